#include <glofrac/material/crack_law.h>

#include <fmt/format.h>

namespace glofrac::material {
namespace {

/// The constants of Wu's degradation that give a bar one law of stress and opening.
struct Softening {
  /// The exponent p is 2.5 if this is true, and 2 otherwise.
  bool endless_tail;
  double a2, a3;
};

Softening softening_named(const std::string &name) {
  if (name == "linear")
    return {false, -0.5, 0};
  if (name == "exponential")
    return {true, std::pow(2, 5.0 / 3) - 3, 0};
  return {false, 1.3868, 0.6567};
}

/// Wu's phase-field cohesive zone model. The crack energy is Gc ((2 d - d^2) / l + l |grad d|^2) / pi, and
///   g = (1 - d)^p / ((1 - d)^p + a1 d (1 + a2 d + a2 a3 d^2)),   a1 = 4 E Gc / (pi l ft^2).
/// A bar then has the strength ft and the chosen softening, whatever l is.
template <int dim> class Cohesive final : public CrackLaw<dim> {
public:
  using Values = Lanes<dim>;

  explicit Cohesive(const Constants &constants) : softening(softening_named(constants["Softening"].text())) {
    this->read_toughness(constants, 1 / M_PI);
    const double l = this->length_scale;
    const double strength = constants.number("Tensile strength");
    this->critical_energy = strength * strength / (2 * read_drive_modulus(constants));
    modulus = this->toughness / (M_PI * l);
    a1 = 2 * modulus / this->critical_energy;
    if (a1 < least_a1 && constants["Breakable"].boolean())
      constants["Length scale"].fail(fmt::format(
          "is {:g}, too large for the cohesive model. It must be at most {:.4g}, which is 0.85 E Gc "
          "/ ft^2.",
          l, l * a1 / least_a1));
    this->reads_stress = true;
    this->cells_per_length = 5;
    this->cohesive_half_width = M_PI / 2 * l;
    // A cohesive crack starts to open at once, so its cap counts as it is at rest.
    this->cap_length = 0.7;
    this->size_effect = 0.045;
    this->complete(constants, 2 * modulus * l * l, this->toughness / l);
  }

  Derivatives<dim> degradation(const Values &d) const override {
    const auto [endless_tail, a2, a3] = softening;
    const Values z = (1 - d).max(0);
    const double p = endless_tail ? 2.5 : 2;
    const Values root = endless_tail ? z.sqrt().eval() : Values::Ones();
    const Derivatives<dim> top{root * z * z, -p * root * z, p * (p - 1) * root};
    const Derivatives<dim> bottom{top.value + a1 * d * (1 + a2 * d * (1 + a3 * d)),
                                  top.slope + a1 * (1 + a2 * d * (2 + 3 * a3 * d)),
                                  top.curvature + a1 * a2 * (2 + 6 * a3 * d)};
    const Values inverse = bottom.value.inverse();
    const Values g = top.value * inverse;
    const Values slope = (top.slope - g * bottom.slope) * inverse;
    return {g, slope, (top.curvature - 2 * slope * bottom.slope - g * bottom.curvature) * inverse};
  }

  Derivatives<dim> resistance(const Values &d) const override {
    return {modulus * d * (2 - d), 2 * modulus * (1 - d), Values::Constant(-2 * modulus)};
  }

  /// Rankine's criterion: the largest principal stress of intact material drives the crack. Only the bound on
  /// d remembers, since the largest past stress would widen the band and spoil the softening law by 4%.
  void advance(const Drive<dim> &drive, ConstStateView<dim> /*accepted*/,
               StateView<dim> trial) const override {
    trial[this->driving_force] =
        this->directions.breaking_stress(*drive.intact).max(0).square() / (2 * this->drive_modulus);
  }

  /// A stress below the strength counts as the strength, less a margin that keeps rounding from starting d.
  CrackTerms<dim> terms(const Values &d, ConstStateView<dim> state) const override {
    const Values force = state[this->driving_force].max((1 - 1e-9) * this->critical_energy);
    return CrackLaw<dim>::terms(d, &force);
  }

  Values criticality(const Response<dim> &intact, ConstStateView<dim> /*state*/) const override {
    return this->directions.breaking_stress(intact) / this->strength();
  }

private:
  /// Below this, g is not convex.
  static constexpr double least_a1 = 1.5;

  Softening softening;
  double modulus, a1;
};

const bool cohesive_registered = CrackLawPlugin::add<Cohesive>(
    "cohesive",
    "cohesive takes Toughness, Tensile strength, Softening and a Length scale that is only numerical, and "
    "suits concrete.",
    {{"Fracture/Softening",
      "linear",
      input::Pattern::text(),
      "How the stress across a cohesive crack falls as it opens. cornelissen is the law of concrete.",
      {"linear", "exponential", "cornelissen"}},
     {"Fracture/Split", "hybrid", input::Pattern::text(), ""}});

} // namespace
} // namespace glofrac::material
