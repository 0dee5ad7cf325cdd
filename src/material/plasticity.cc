#include <glofrac/material/plasticity.h>

#include <cmath>
#include <limits>

namespace glofrac::material {
namespace {

bool saturates(const Plasticity &law) {
  return law.saturation_exponent > 0 && law.saturation_stress != law.yield_stress;
}

} // namespace

double Plasticity::energy(double alpha) const {
  double result = (yield_stress + hardening_modulus / 2 * alpha) * alpha;
  if (saturates(*this))
    result += (saturation_stress - yield_stress) *
              (alpha + std::expm1(-saturation_exponent * alpha) / saturation_exponent);
  return result;
}

double Plasticity::flow_stress(double alpha) const {
  double result = yield_stress + hardening_modulus * alpha;
  if (saturates(*this))
    result -= (saturation_stress - yield_stress) * std::expm1(-saturation_exponent * alpha);
  return result;
}

double Plasticity::hardening(double alpha) const {
  double result = hardening_modulus;
  if (saturates(*this))
    result +=
        (saturation_stress - yield_stress) * saturation_exponent * std::exp(-saturation_exponent * alpha);
  return result;
}

double Plasticity::plastic_increment(double trial_stress, double alpha, double mu,
                                     double viscous_modulus) const {
  // The overstress is convex and falling in the increment, so Newton's method rises to its root from zero.
  double increment = 0;
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double overstress =
        trial_stress - (3 * mu + viscous_modulus) * increment - flow_stress(alpha + increment);
    if (overstress <= 1e-13 * trial_stress && std::isfinite(trial_stress))
      return increment;
    increment += overstress / (3 * mu + viscous_modulus + hardening(alpha + increment));
  }
  return std::numeric_limits<double>::quiet_NaN();
}

template <int dim>
[[gnu::flatten]] void Plasticity::respond(const Elasticity<dim> &elasticity, const Voigt<dim> &strain,
                                          const Lanes<dim> &g, const Lanes<dim> &weights, double time_step,
                                          const PlasticState<dim> &old_state, PlasticState<dim> &state,
                                          Response<dim> &response, Tangent<dim> &tangent) const {
  using Values = Lanes<dim>;
  const double mu = elasticity.mu;
  const double viscous_modulus = viscosity / std::max(time_step, 1e-100);

  Voigt<dim> elastic_strain = deviator<dim>(strain);
  Voigt<dim> trial;
  for (int k = 0; k < n_components<dim>; ++k) {
    elastic_strain[k] -= old_state.strain[k];
    trial[k] = (k < dim ? 2 * mu : mu) * elastic_strain[k];
  }
  // In 2D the deviator has a normal component, minus the trace of the others. In 3D that trace is zero.
  const Values normal_trial = -trace<dim>(trial);
  const Values square = 2 * mu * work<dim>(trial, elastic_strain) + normal_trial.square();
  const Values von_mises = (1.5 * square).sqrt() + 1e-100;

  Values increment;
  Values stored;
  Values slope;
  if (saturates(*this)) {
    for (int q = 0; q < increment.size(); ++q) {
      increment[q] = plastic_increment(von_mises[q], old_state.alpha[q], mu, viscous_modulus);
      stored[q] = energy(old_state.alpha[q] + increment[q]);
      slope[q] = hardening(old_state.alpha[q] + increment[q]);
    }
  } else {
    const Values overstress = von_mises - yield_stress - hardening_modulus * old_state.alpha;
    increment = where_positive<Values>(overstress - 1e-13 * von_mises, overstress, Values::Zero()) /
                (3 * mu + viscous_modulus + hardening_modulus);
    const Values alpha = old_state.alpha + increment;
    stored = (yield_stress + hardening_modulus / 2 * alpha) * alpha;
    slope.setConstant(hardening_modulus);
  }
  const Values returned = 3 * mu * increment / von_mises;
  const Values kept = 1 - returned;
  state.alpha = old_state.alpha + increment;

  const double dilatation = (weights * trace<dim>(strain)).sum();
  const bool degraded = dilatation > 0 || elasticity.split == Split::none;
  const double bulk = elasticity.bulk_modulus() * (degraded ? (weights * g).sum() : 1);
  for (int k = 0; k < n_components<dim>; ++k) {
    state.strain[k] = old_state.strain[k] + returned * elastic_strain[k];
    response.stress[k] = g * kept * trial[k] + (k < dim ? bulk * dilatation : 0);
  }
  response.normal_stress = g * kept * normal_trial + bulk * dilatation;

  const Values shear_energy = kept.square() * square * (0.25 / mu);
  response.elastic_energy = g * shear_energy + bulk / 2 * dilatation * dilatation;
  response.plastic_energy = g * stored;
  response.potential =
      response.elastic_energy + response.plastic_energy + viscous_modulus / 2 * g * increment.square();
  response.driving_energy =
      shear_energy + stored + (degraded ? elasticity.bulk_modulus() / 2 * dilatation * dilatation : 0);

  // Along the flow direction only hardening and viscosity resist; across it, the modulus is the secant one.
  const Values shear = mu * g * kept;
  tangent.set_isotropic(-2.0 / 3 * shear, shear);
  const auto softening = where_positive<Values>(
      increment, 3 * mu / (3 * mu + viscous_modulus + slope) - returned, Values::Zero());
  tangent.add_dyad(-3 * mu * g * softening / von_mises.square(), trial);
  tangent.mean_bulk = bulk;
}

template void Plasticity::respond<2>(const Elasticity<2> &, const Voigt<2> &, const Lanes<2> &,
                                     const Lanes<2> &, double, const PlasticState<2> &, PlasticState<2> &,
                                     Response<2> &, Tangent<2> &) const;
template void Plasticity::respond<3>(const Elasticity<3> &, const Voigt<3> &, const Lanes<3> &,
                                     const Lanes<3> &, double, const PlasticState<3> &, PlasticState<3> &,
                                     Response<3> &, Tangent<3> &) const;

} // namespace glofrac::material
