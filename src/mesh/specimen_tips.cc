#include <glofrac/mesh/crack_fronts.h>

namespace glofrac::mesh {
namespace {

/// The lips of a sharp slit are seeded between so many length scales behind its tip. The first is the length
/// of a cap at rest. At the second, the damage of a tip has died away.
constexpr double first_seed = 0.7;
constexpr double last_seed = 3.7;
/// Lips lack the broken core of a band, so their seed ends at least so many length scales nearer the tip.
constexpr double missing_core = 0.1;
/// No end is set back by more than this fraction of its flaw, so that a small one keeps a band.
constexpr double longest_set_back = 1.0 / 3;

} // namespace

template <int dim>
void Specimen<dim>::set_back_tips(const std::function<Cap(const Point<dim> &position, int cell)> &cap_at) {
  if (slits.empty() && cracks.empty())
    return;
  std::vector<Slit> slit_list = slits.all();
  std::vector<Crack> crack_list = cracks.all();
  for (const Front &front : fronts().fronts) {
    Cap cap{0, 0};
    for (const FrontPoint &sample : front.samples)
      if (const Point<dim> position = sample.position.head<dim>(); mesh.locate(position) >= 0)
        if (const Cap own = cap_at(position, mesh.locate(position)); own.length > cap.length)
          cap = own;
    if (cap.length == 0 || fronts().is_meshed(front.flaw))
      continue;
    if (front.flaw < static_cast<int>(slits.size())) {
      Slit &slit = slit_list[front.flaw];
      const int end = front.samples.front().ahead.template head<2>().dot(slit.to - slit.from) > 0 ? 1 : 0;
      slit.set_backs[end] = std::min(cap.length, longest_set_back * slit.length());
      slit.seeded_lips[end] = {
          std::min({first_seed * cap.length_scale, cap.length - missing_core * cap.length_scale,
                    longest_set_back * slit.length()}),
          std::min(last_seed * cap.length_scale, slit.length() / 2)};
    } else {
      Crack &crack = crack_list[front.flaw - slits.size()];
      crack.set_backs.emplace_back(front, std::min(cap.length, longest_set_back * crack.width()));
    }
  }
  slits = FlawList(std::move(slit_list));
  cracks = FlawList(std::move(crack_list));
}

template <int dim> double Specimen<dim>::least_extent() const {
  double least = (mesh.highest - mesh.lowest).template head<2>().minCoeff();
  for (const Slit &slit : slits)
    least = std::min(least, 8 * slit.length());
  for (const Crack &crack : cracks)
    least = std::min(least, 8 * crack.width());
  return least;
}

template void Specimen<2>::set_back_tips(const std::function<Cap(const Point<2> &, int)> &);
template void Specimen<3>::set_back_tips(const std::function<Cap(const Point<3> &, int)> &);
template double Specimen<2>::least_extent() const;
template double Specimen<3>::least_extent() const;

} // namespace glofrac::mesh
