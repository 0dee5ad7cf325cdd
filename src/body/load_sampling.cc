#include <glofrac/body/load_sampling.h>

namespace glofrac {
namespace {

/// One load is evaluated at no more points than this, which takes about a tenth of a second.
constexpr double most_load_samples = 4e6;
/// One face or cell has at most two to this power of parts.
constexpr int most_part_bits = 12;

} // namespace

template <int k, int dim>
LoadSampler<k, dim>::LoadSampler(const input::Expression &load, int bisections, std::size_t count)
    : load(load) {
  if (!load.varies_in_space())
    return;
  bisections = std::min(bisections, most_part_bits / k);
  while (bisections > 0 && std::ldexp(static_cast<double>(count), k * (bisections + 1)) >
                               most_load_samples / (load.uses_fields() ? 20 : 1))
    --bisections;
  const int n = 1 << bisections;
  samples.resize(mesh::power(2 * n, k));
  shapes.resize(1 << k, samples.size());
  lagrange.resize(1 << k, samples.size());
  for (int sample = 0; sample < samples.size(); ++sample) {
    const mesh::Point<k> point =
        (mesh::lattice_point<k>(sample >> k, n) + gauss_point<k>(sample % (1 << k))) / n;
    shapes.col(sample) = mesh::shape_values<k>(point);
    lagrange.col(sample) = mesh::shape_values<k>(0.5 + (point.array() - 0.5) * std::sqrt(3.0));
  }
}

/// The shape functions of the Gauss points are orthogonal, so each coefficient is a weighted mean.
template <int k, int dim>
typename LoadSampler<k, dim>::Values LoadSampler<k, dim>::values(const Corners &corners, double t) const {
  if (samples.size() == 0)
    return Values::Constant(load(corners.col(0), t));
  for (int sample = 0; sample < samples.size(); ++sample)
    samples[sample] = load(mesh::Point<dim>(corners * shapes.col(sample)), t);
  if (samples.size() == 1 << k)
    return samples;
  return lagrange.lazyProduct(samples) * ((1 << k) / static_cast<double>(samples.size()));
}

template <int k, int dim>
typename LoadSampler<k, dim>::Fit LoadSampler<k, dim>::fit(const Corners &corners, double t) const {
  const Values nearest = values(corners, t);
  if (samples.size() == 0)
    return {std::abs(nearest[0]), 0};
  return {samples.cwiseAbs().mean(),
          (samples - lagrange.transpose().lazyProduct(nearest.matrix())).cwiseAbs().mean()};
}

template class LoadSampler<1, 2>;
template class LoadSampler<2, 2>;
template class LoadSampler<2, 3>;
template class LoadSampler<3, 3>;

} // namespace glofrac
