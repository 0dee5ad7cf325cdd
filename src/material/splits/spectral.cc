#include <glofrac/material/principal_axes.h>
#include <glofrac/material/split.h>

namespace glofrac::material {
namespace {

/// Adds the term mu (g tr(e+^2) + tr(e-^2)) to the tangent, and returns tr(e+^2).
template <int dim>
Lanes<dim> add_spectral_shear(const Voigt<dim> &strain, double mu, const Lanes<dim> &g,
                              Tangent<dim> &tangent) {
  const Lanes<dim> one = Lanes<dim>::Ones();
  const PrincipalAxes<dim> axes = principal_axes(strain);
  const auto &e = axes.strains;
  Lanes<dim> tensile_square = Lanes<dim>::Zero();
#pragma GCC unroll 3
  for (int a = 0; a < dim; ++a) {
    tangent.add_dyad(2 * mu * where_positive(e[a], g, one), axes.dyads[a]);
    tensile_square += e[a].max(0).square();
  }
  // Rotating the axes adds the divided difference of the stress, whose tensile fraction is e_a+ / (e_a+ -
  // e_b-).
  for (int pair = dim; pair < n_components<dim>; ++pair) {
    const auto [a, b] = indices_of<dim>(pair);
    const Lanes<dim> tensile = e[a].max(0);
    const Lanes<dim> compressive = 1e-300 - e[b].min(0);
    tangent.add_dyad(4 * mu * (g * tensile + compressive) / (tensile + compressive), axes.dyads[pair]);
  }
  return tensile_square;
}

/// Miehe's split: psi+- = lambda/2 <tr e>+-^2 + mu tr(e+-^2), where e+ holds the positive principal strains.
template <int dim> class Spectral final : public Split<dim> {
public:
  explicit Spectral(const Constants &constants) {
    if (read_moduli(constants).lambda < 0)
      constants["Split"].fail("is spectral, which is not convex when Poisson's ratio is negative. Use "
                              "volumetric-deviatoric.");
  }

  [[gnu::flatten]] void respond(const Moduli &moduli, const Strain<dim> &strain, const Lanes<dim> &g,
                                SplitResponse<dim> &__restrict result,
                                Tangent<dim> &__restrict tangent) const override {
    const Lanes<dim> one = Lanes<dim>::Ones();
    // In plane stress, the normal strain has the opposite sign to the dilatation.
    const Lanes<dim> normal_sign =
        moduli.plane_stress ? Lanes<dim>(-trace<dim>(strain.voigt)) : strain.normal;
    const Lanes<dim> normal =
        result.set_secants(moduli, strain, moduli.lambda * where_positive(strain.dilatation(), g, one),
                           2 * moduli.mu * where_positive(normal_sign, g, one));
    tangent.set_isotropic(result.lambda, Lanes<dim>::Zero());
    const Lanes<dim> tensile_square = add_spectral_shear<dim>(strain.voigt, moduli.mu, g, tangent);
    result.driving_energy = moduli.lambda / 2 * (trace<dim>(strain.voigt) + normal).max(0).square() +
                            moduli.mu * (tensile_square + normal.max(0).square());
  }
};

const bool spectral_registered = SplitPlugin::add<Spectral>(
    "spectral", "spectral degrades the positive principal strains and a positive dilatation.");

} // namespace
} // namespace glofrac::material
