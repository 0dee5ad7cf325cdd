#include <glofrac/material/crack_law.h>

namespace glofrac::material {
namespace {

/// Miehe's model, eta d' = (1 - d) zeta <H / psi_c - 1> - (d - l^2 lap d), multiplied by 2 psi_c / zeta. Its
/// crack energy is psi_c (2 d - d^2) + psi_c (d^2 + l^2 |grad d|^2) / zeta.
template <int dim> class Threshold final : public CrackLaw<dim> {
public:
  using Values = Lanes<dim>;

  explicit Threshold(const Constants &constants) {
    if (constants["Mesh correction"].boolean())
      constants["Mesh correction"].fail(
          "is true, but the threshold model has no toughness to correct. Remove it.");
    const double l = this->length_scale = constants.number("Length scale");
    const double psi_c = this->critical_energy = constants.number("Critical energy");
    modulus = 2 * psi_c / constants.number("Zeta");
    this->quadratic = true;
    this->least_driving_force = psi_c;
    this->bounds = CrackLaw<dim>::Bounds::none;
    // This is the energy of the profile exp(-|x| / l).
    this->toughness = (3 * psi_c + modulus) * l;
    this->complete(constants, modulus * l * l, modulus);
  }

  Derivatives<dim> resistance(const Values &d) const override {
    const double psi_c = this->critical_energy;
    return {(modulus / 2 * d + psi_c * (2 - d)) * d, modulus * d + 2 * psi_c * (1 - d),
            Values::Constant(modulus - 2 * psi_c)};
  }

  /// A driving force below the threshold counts as the threshold, which keeps d from falling below 0.
  CrackTerms<dim> terms(const Values &d, ConstStateView<dim> state) const override {
    const Values excess = 2 * (state[this->driving_force] - this->critical_energy).max(0);
    return {modulus * d - excess * (1 - d), modulus + excess};
  }

private:
  double modulus;
};

const bool threshold_registered = CrackLawPlugin::add<Threshold>(
    "threshold", "threshold takes Critical energy, Zeta and Length scale, and suits ductile fracture.",
    {{"Fracture/Critical energy", "", input::Pattern::positive(),
      "The energy density psi_c at which the threshold model starts damage. Unit: stress."},
     {"Fracture/Zeta", "1", input::Pattern::positive(),
      "The factor in the threshold model's driving force zeta <psi / psi_c - 1>. It has no unit."},
     {"Fracture/Mesh correction", "false", input::Pattern::flag(), ""}});

} // namespace
} // namespace glofrac::material
