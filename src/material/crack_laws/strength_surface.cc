#include <glofrac/material/crack_law.h>

#include <fmt/format.h>

namespace glofrac::material {
namespace {

/// The model of Kumar, Bourdin, Francfort and Lopez-Pamies: AT1 with a further driving force, so that uniform
/// stress breaks the material on Drucker and Prager's surface F = 1, and a long crack still grows at
/// Griffith's load. With z = 1 - d, and the energy W and F of intact material,
///   3 Gc (1 / l - 2 l lap d) / 8 = 3 Gc z^2 F / (8 l) + 2 s z W (1 - z / F) / delta.
/// The fraction s is 1 under tension and 0 under compression. The papers have a function that is linear in
/// the stress in place of W / F. It is the same in uniaxial and hydrostatic tension, but elsewhere reaches
/// the surface only as l goes to 0.
template <int dim> class StrengthSurface final : public CrackLaw<dim> {
public:
  using Values = Lanes<dim>;

  explicit StrengthSurface(const Constants &constants) {
    const double l = this->length_scale = read_numerical_length_scale(constants);
    const double gc = this->toughness = constants.number("Toughness");
    const double tensile = constants.number("Tensile strength");
    const double compressive = read_compressive_strength(constants, tensile);
    const double hydrostatic = 2 * tensile * compressive / (3 * (compressive - tensile));
    by_pressure = 1 / (3 * hydrostatic);
    by_shear = std::sqrt(3.0) * (1 / tensile - by_pressure);

    this->critical_energy = tensile * tensile / (2 * read_moduli(constants).young_modulus());
    const double longest = 3 * gc / (16 * this->critical_energy);
    if (l > longest && constants["Breakable"].boolean())
      constants["Length scale"].fail(fmt::format(
          "is {:g}, too large for the strength-surface model. It must be at most {:.4g}, which is 3 "
          "E Gc / (8 ft^2).",
          l, longest));
    // The first two terms are the fit of Kamarei, Kumar and Lopez-Pamies 2024, with its correction for the
    // mesh. The last makes up for W / F, and is fitted so that a crack in a split beam takes as much energy
    // as with AT1.
    const double k = 1 + 3 * constants.cell_size() / (8 * l);
    const double shape =
        (tensile + (1 + 2 * std::sqrt(3.0)) * hydrostatic) / ((8 + 3 * std::sqrt(3.0)) * hydrostatic);
    delta = shape * longest / (l * k * k) + 2 / (5 * k) + 0.3;
    slope = 3 * gc / (8 * l);
    this->widening_factor = 3.0 / 8;
    this->reads_stress = true;
    this->complete(constants, 0.75 * gc * l, gc / l);
  }

  Derivatives<dim> resistance(const Values &d) const override {
    return {slope * d, Values::Constant(slope), Values::Zero()};
  }

  std::vector<StateField> state() const override { return {{"strength_force", StateField::Kind::internal}}; }

  /// The two variables are the factors of 2 z and of z^2 in the equation. Only the bound on d remembers.
  void advance(const Drive<dim> &drive, ConstStateView<dim> /*accepted*/,
               StateView<dim> trial) const override {
    const auto [first, shear] = invariants(*drive.intact);
    const Values surface = (by_pressure * first + by_shear * shear).max(1e-100);
    // A ramp stands in for the sign of I1, at whose jump the sweeps would never settle.
    const Values tensile_fraction = (0.5 + first / (shear + 1e-100)).max(0).min(1);
    trial[this->driving_force] = tensile_fraction * drive.intact->elastic_energy / delta;
    trial[this->first_own] = slope * surface - 2 * trial[this->driving_force] / surface;
  }

  CrackTerms<dim> terms(const Values &d, ConstStateView<dim> state) const override {
    const Values z = 1 - d;
    const Values &energy = state[this->driving_force];
    const Values &force = state[this->first_own];
    return {slope - z * (2 * energy + z * force), 2 * (energy + z * force)};
  }

  Values criticality(const Response<dim> &intact, ConstStateView<dim> /*state*/) const override {
    const auto [first, shear] = invariants(intact);
    return by_pressure * first + by_shear * shear;
  }

private:
  /// Gives I1 and the root of J2.
  static std::pair<Values, Values> invariants(const Response<dim> &response) {
    const Values first = trace<dim>(response.stress) + (dim == 2 ? response.normal_stress : Values::Zero());
    Values second = dim == 2 ? ((response.normal_stress - first / 3).square() / 2).eval() : Values::Zero();
    for (int k = 0; k < dim; ++k)
      second += (response.stress[k] - first / 3).square() / 2;
    for (int k = dim; k < n_components<dim>; ++k)
      second += response.stress[k].square();
    return {first, second.sqrt()};
  }

  /// F = by_pressure I1 + by_shear sqrt(J2).
  double by_pressure, by_shear;
  double delta, slope;
};

const bool strength_surface_registered =
    CrackLawPlugin::add<StrengthSurface>("strength-surface",
                                         "strength-surface takes Toughness, Tensile strength, Compressive "
                                         "strength and Length scale, and suits glass "
                                         "and rock under any stress.",
                                         {{"Fracture/Split", "none", input::Pattern::text(), ""}});

} // namespace
} // namespace glofrac::material
