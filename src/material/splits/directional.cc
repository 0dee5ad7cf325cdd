#include <glofrac/material/split.h>

namespace glofrac::material {
namespace {

/// The split of Steinke and Kaliske: psi+ is what a frictionless crack with the point's own normal releases.
template <int dim> class Directional final : public Split<dim> {
public:
  explicit Directional(const Constants & /*constants*/) {}

  [[gnu::flatten]] void respond(const Moduli &moduli, const Strain<dim> &strain, const Lanes<dim> &g,
                                SplitResponse<dim> &result, Tangent<dim> &tangent) const override {
    split_off_compression<dim>(0, moduli, strain, g, result, tangent);
  }
  bool is_directional() const override { return true; }
};

const bool directional_registered = SplitPlugin::add<Directional>(
    "directional", "directional is driven by the largest principal stress, and degrades only the tension and "
                   "the shear on the plane of the crack.");

} // namespace

} // namespace glofrac::material
