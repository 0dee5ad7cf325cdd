#include <glofrac/material/principal_axes.h>
#include <glofrac/material/split.h>

namespace glofrac::material {
namespace {

/// Ambati's split: the spectral psi+ drives the crack, and g degrades the whole stress, so a broken band
/// carries no shear. Where psi+ < psi-, the crack is shut and the material as stiff as if it were intact.
template <int dim> class Hybrid final : public Split<dim> {
public:
  explicit Hybrid(const Constants &constants) : has_faces(constants.are_corrected()) {
    if (read_moduli(constants).lambda < 0)
      constants["Split"].fail("is hybrid, whose psi+ has no meaning when Poisson's ratio is negative. Use "
                              "volumetric-deviatoric.");
  }

  [[gnu::flatten]] void respond(const Moduli &moduli, const Strain<dim> &strain, const Lanes<dim> &g,
                                SplitResponse<dim> &result, Tangent<dim> &tangent) const override {
    split_off_compression<dim>(0, moduli, strain, g, result, tangent);
    result.driving_energy = energies(moduli, strain).tensile;
  }

  bool shuts() const override { return !has_faces; }
  bool resists_compression() const override { return !has_faces; }

  /// The switch is spread over 2/3 < psi+ / psi- < 1, since a jump would leave some steps without a solution.
  typename Split<dim>::Shutting shutting(const Moduli &moduli, const Strain<dim> &strain) const override {
    const auto [tensile, compressive] = energies(moduli, strain);
    const Lanes<dim> whole = tensile + compressive;
    return {(5 * (compressive - tensile) / (whole + 1e-300)).max(0).min(1), whole};
  }

private:
  struct Energies {
    Lanes<dim> tensile, compressive;
  };

  static Energies energies(const Moduli &moduli, const Strain<dim> &strain) {
    const Lanes<dim> in_plane = trace<dim>(strain.voigt);
    const Lanes<dim> normal = moduli.plane_stress
                                  ? Lanes<dim>(-moduli.lambda / (moduli.lambda + 2 * moduli.mu) * in_plane)
                                  : strain.normal;
    Energies result{Lanes<dim>::Zero(), Lanes<dim>::Zero()};
    const auto add = [&](double modulus, const Lanes<dim> &stretch) {
      result.tensile += modulus * stretch.max(0).square();
      result.compressive += modulus * stretch.min(0).square();
    };
    add(moduli.lambda / 2, in_plane + normal);
    add(moduli.mu, normal);
    for (const Lanes<dim> &principal : principal_axes(strain.voigt).strains)
      add(moduli.mu, principal);
    return result;
  }

  /// Whether the contact of Faces shuts the crack, in place of Ambati's switch.
  bool has_faces;
};

const bool hybrid_registered = SplitPlugin::add<Hybrid>(
    "hybrid", "hybrid is driven like spectral, but degrades the whole stress unless the crack is shut.");

} // namespace
} // namespace glofrac::material
