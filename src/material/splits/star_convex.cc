#include <glofrac/material/crack_law.h>
#include <glofrac/material/split.h>

namespace glofrac::material {
namespace {

/// The split of Vicentini, Zolesi, Carrara, Maurini and De Lorenzis 2024:
///   psi+ = mu |dev e|^2 + K/2 (<tr e>+^2 - gamma <tr e>-^2),   psi- = (1 + gamma) K/2 <tr e>-^2.
/// Here gamma is such that a bar has the same psi+ at its two strengths.
template <int dim> class StarConvex final : public Split<dim> {
public:
  explicit StarConvex(const Constants &constants) {
    const auto law = make_crack_law<dim>(constants);
    if (law->damages_diffusely || law->reads_stress)
      constants["Split"].fail("is star-convex, which cannot give Model " + constants["Model"].text() +
                              " its compressive strength. Choose AT1 or threshold.");
    const Moduli moduli = read_moduli(constants);
    const double ratio = law->strength() / read_compressive_strength(constants, law->strength());
    const double three_k = 3 * moduli.bulk_modulus();
    gamma = (three_k - (three_k + moduli.mu) * ratio * ratio) / moduli.mu;
  }

  [[gnu::flatten]] void respond(const Moduli &moduli, const Strain<dim> &strain, const Lanes<dim> &g,
                                SplitResponse<dim> &result, Tangent<dim> &tangent) const override {
    split_off_compression<dim>(1 + gamma, moduli, strain, g, result, tangent);
  }

private:
  double gamma;
};

const bool star_convex_registered = SplitPlugin::add<StarConvex>(
    "star-convex", "star-convex lets pressure hinder a crack, so that a bar has the Compressive strength.");

} // namespace
} // namespace glofrac::material
