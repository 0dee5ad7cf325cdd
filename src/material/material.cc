#include <glofrac/material/material.h>

#include <algorithm>

namespace glofrac::material {

template <int dim> Material<dim> average(const std::vector<const Material<dim> *> &samples, Mean kind) {
  using Sample = const Material<dim> *;
  const auto mean = [&](auto quantity) {
    double sum = 0;
    for (const Sample sample : samples)
      sum += quantity(*sample);
    return sum / static_cast<double>(samples.size());
  };
  const auto mixed = [&](auto modulus) {
    const double harmonic = 1 / mean([&](const auto &sample) { return 1 / modulus(sample); });
    return kind == Mean::harmonic ? harmonic : (mean(modulus) + harmonic) / 2;
  };

  Material<dim> result = **std::min_element(samples.begin(), samples.end(), [](Sample a, Sample b) {
    return a->critical_stress < b->critical_stress;
  });
  Elasticity<dim> &elasticity = result.elasticity;
  elasticity.mu = mixed([](const auto &sample) { return sample.elasticity.mu; });
  elasticity.lambda =
      mixed([](const auto &sample) { return sample.elasticity.bulk_modulus(); }) - 2 * elasticity.mu / 3;
  elasticity.fibers.setZero();
  for (const Sample sample : samples) {
    elasticity.fibers += sample->elasticity.fibers / static_cast<double>(samples.size());
    elasticity.has_fibers |= sample->elasticity.has_fibers;
  }

  // Elastic particles do not stop a plastic matrix from flowing, so the plastic samples alone set the law.
  std::vector<Plasticity> laws;
  for (const Sample sample : samples)
    if (sample->plasticity)
      laws.push_back(*sample->plasticity);
  if (!laws.empty()) {
    result.plasticity = Plasticity();
    for (const auto constant :
         {&Plasticity::yield_stress, &Plasticity::hardening_modulus, &Plasticity::saturation_stress,
          &Plasticity::saturation_exponent, &Plasticity::viscosity})
      for (const Plasticity &law : laws)
        (*result.plasticity).*constant += law.*constant / static_cast<double>(laws.size());
  }
  return result;
}

template Material<2> average(const std::vector<const Material<2> *> &, Mean);
template Material<3> average(const std::vector<const Material<3> *> &, Mean);

} // namespace glofrac::material
