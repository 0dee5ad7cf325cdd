#include <glofrac/material/crack_law.h>

#include <fmt/format.h>

namespace glofrac::material {

std::vector<input::Declaration> shared_crack_parameters() {
  using input::Pattern;
  return {
      {"Fracture/Toughness", "", Pattern::positive(),
       "The energy Gc that a crack takes for each unit of its area. Unit: force / length."},
      {"Fracture/Length scale", "", Pattern::positive(),
       "The width l of the crack. Fine cells should be at most l / 2. With cohesive and strength-surface it "
       "may be left out. Unit: length."},
      {"Fracture/Tensile strength", "", Pattern::positive(),
       "The stress ft at which a bar breaks. With AT1 and AT2 it may stand in place of Length scale. Unit: "
       "stress."},
      {"Fracture/Compressive strength", "", Pattern::positive(),
       "The magnitude of the stress at which a bar is crushed, for strength-surface and star-convex. Unit: "
       "stress."},
      {"Fracture/Mesh correction", "true", Pattern::flag(),
       "If this is true, the toughness is divided by the factor by which fine cells of size h raise it: 1 + "
       "h "
       "/ (2 l) for AT2, 1 + 3 h / (8 l) for AT1, and 1 + h / (pi l) for cohesive. With the plain "
       "formulation the default is false."},
      {"Fracture/Residual stiffness", "1e-10", Pattern::between(0, 0.999),
       "The fraction kappa of its stiffness that broken material keeps. It has no unit."},
      {"Fracture/Anisotropy", "0", Pattern::number(),
       "The factor alpha in the crack's gradient term grad d . (I + alpha M) grad d. It must be above -1, "
       "and has no unit. With Orthotropic the default is 4 (r - 3) or 0, where r is the ratio of the two "
       "largest stiffnesses, so that a crack in wood or a ply follows the grain."},
      {"Fracture/Friction", "0", Pattern::non_negative(),
       "Coulomb's coefficient on the faces of all cracks and slits, where they are shut. It has no unit."},
      {"Fracture/Viscosity", "0", Pattern::non_negative(),
       "The viscosity eta in eta d' + d - l^2 lap d = (1 - d) D. Time passes with |dt|. Unit: that of t."},
      {"Fracture/Breakable", "true", Pattern::flag(),
       "Where this is false, d stays 0. It keeps supports and load points whole, as in \"true; grip: "
       "false\"."}};
}

double read_drive_modulus(const Constants &constants) {
  const Moduli moduli = read_moduli(constants);
  return constants["Split"].text() == "directional" ? moduli.constrained_modulus() : moduli.young_modulus();
}

double read_numerical_length_scale(const Constants &constants) {
  return constants.has("Length scale") || !constants.has("Tensile strength")
             ? constants.number("Length scale")
             : constants.numerical_length_scale(read_moduli(constants).young_modulus() *
                                                constants.number("Toughness") /
                                                std::pow(constants.number("Tensile strength"), 2));
}

double read_compressive_strength(const Constants &constants, double tensile_strength) {
  const double strength = constants.number("Compressive strength");
  if (strength <= tensile_strength)
    constants["Compressive strength"].fail(
        fmt::format("is {:g}. It must be above the tensile strength, {:g}.", strength, tensile_strength));
  return strength;
}

template <int dim>
void CrackLaw<dim>::read_toughness(const Constants &constants, double cell_factor, double strength_factor) {
  widening_factor = cell_factor;
  toughness = constants.number("Toughness");
  const double widening = constants["Mesh correction"].boolean() ? cell_factor * constants.cell_size() : 0;
  // Of the two, a region's own value overrules that of the base.
  const auto counts = [&](const char *name, const char *other) {
    return constants.has(name) && (constants.is_regional(name) || !constants.is_regional(other));
  };
  if (strength_factor > 0 && counts("Tensile strength", "Length scale")) {
    const input::Entry entry = constants["Tensile strength"];
    const double product = strength_factor * read_drive_modulus(constants) * toughness;
    const double strength = entry.number();
    // The corrected toughness is Gc l / (l + widening), and the strength is to hold with it.
    length_scale = product / (strength * strength) - widening;
    if (counts("Length scale", "Tensile strength")) {
      const double given = constants.number("Length scale");
      if (std::abs(given - length_scale) > 0.01 * given)
        entry.fail(fmt::format("is {:g}, but Length scale makes it {:g} with {}. Give only one of the two.",
                               strength, std::sqrt(product / (given + widening)), constants["Model"].text()));
      length_scale = given;
    }
    if (length_scale <= 0)
      entry.fail(
          fmt::format("is {:g}. With Mesh correction, cells of {:g} allow less than {:g}. Refine them.",
                      strength, constants.cell_size(), std::sqrt(product / widening)));
  } else {
    if (strength_factor > 0 && !constants.has("Length scale"))
      constants["Length scale"].fail(
          "has no value. Give a positive length, or Tensile strength in its place.");
    length_scale =
        strength_factor > 0 ? constants.number("Length scale") : read_numerical_length_scale(constants);
  }
  toughness /= 1 + widening / length_scale;
}

template <int dim>
void CrackLaw<dim>::complete(const Constants &constants, double gradient_modulus, double viscous_scale) {
  directions = StrengthTensor<dim>(constants);

  diffusion =
      gradient_modulus * (Diffusion::Identity() + read_crack_anisotropy(constants).topLeftCorner<dim, dim>());
  viscosity = viscous_scale * constants.number("Viscosity");
  residual_stiffness = constants.number("Residual stiffness");
  breakable = constants["Breakable"].boolean();
  drive_modulus = read_drive_modulus(constants);
  has_fibers = constants.number("Fiber chi") != 0 || constants.number("Fiber xi") != 0;
  damage_scale = std::min(1.0, 2 / std::abs(degradation(Values::Zero()).slope[0]));
  if (critical_energy == 0)
    find_peak();
  has_elastic_range = resistance(Values::Zero()).slope[0] > 0;
  damages_diffusely = peak_damage > 0;
}

/// A uniform bar has the damage d under the driving force H = -w' / g', and its stress is then g sqrt(2 M H).
template <int dim> void CrackLaw<dim>::find_peak() {
  constexpr int samples = 1024;
  for (int first = 0; first < samples; first += Values::SizeAtCompileTime) {
    const Values d = Values::LinSpaced(first, first + Values::SizeAtCompileTime - 1) / samples;
    const Derivatives<dim> g = degradation(d);
    int q = 0;
    if (const double energy = (-g.value.square() * resistance(d).slope / g.slope).maxCoeff(&q);
        energy > critical_energy) {
      critical_energy = energy;
      peak_damage = d[q];
    }
  }
}

template <int dim> Derivatives<dim> CrackLaw<dim>::degradation(const Values &d) const {
  return {(1 - d).square(), -2 * (1 - d), Values::Constant(2)};
}

template <int dim> Lanes<dim> CrackLaw<dim>::stiffness(const Values &d) const {
  // The floor keeps the stiffness invertible when the residual stiffness is set to zero. An unbounded d may
  // pass 1, where g would rise again.
  return ((1 - residual_stiffness) * degradation(d.min(1)).value + residual_stiffness).max(1e-15);
}

template <int dim>
void CrackLaw<dim>::advance(const Drive<dim> &drive, ConstStateView<dim> accepted,
                            StateView<dim> trial) const {
  trial[driving_force] = drive.remembers ? accepted[driving_force].max(drive.energy).eval() : drive.energy;
}

template <int dim> CrackTerms<dim> CrackLaw<dim>::terms(const Values &d, ConstStateView<dim> state) const {
  const Derivatives<dim> g = degradation(d);
  const Derivatives<dim> w = resistance(d);
  const Values force = (1 - residual_stiffness) * state[driving_force];
  return {g.slope * force + w.slope, g.curvature * force + w.curvature};
}

template <int dim>
Lanes<dim> CrackLaw<dim>::criticality(const Response<dim> &intact, ConstStateView<dim> /*state*/) const {
  // The energy also sees what the largest stress does not: shear, compression and plastic work. With fibers
  // the strength depends on the direction of the load, and only the energy holds for all of them.
  const Values by_energy = (intact.driving_energy / critical_energy).sqrt();
  return has_fibers ? by_energy : by_energy.max(directions.breaking_stress(intact) / strength()).eval();
}

template <int dim>
Lanes<dim> CrackLaw<dim>::uniform_damage(ConstStateView<dim> state, const Values &before,
                                         double time_step) const {
  if (!breakable)
    return Values::Zero();
  const double damping = viscosity / std::max(time_step, 1e-100);
  const CrackTerms<dim> at_zero = terms(Values::Zero(), state);
  Values force = (damping * before - at_zero.slope).max(0);
  if (quadratic)
    return force / (at_zero.curvature + damping + 1e-300);
  if (force.maxCoeff() == 0)
    return force;
  // The energy need not be convex, so the root of its slope is found by bisection.
  Values d = Values::Zero();
  for (int halving = 1; halving <= 30; ++halving) {
    const Values further = d + std::ldexp(1.0, -halving);
    d = where_positive<Values>(terms(further, state).slope + damping * (further - before), d, further);
  }
  return where_positive<Values>(force, d, Values::Zero());
}

template class CrackLaw<2>;
template class CrackLaw<3>;

} // namespace glofrac::material
