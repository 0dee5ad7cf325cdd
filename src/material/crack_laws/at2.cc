#include <glofrac/material/crack_law.h>

namespace glofrac::material {
namespace {

/// The crack energy is Gc (d^2 / l + l |grad d|^2) / 2. The material is slightly damaged under any load.
template <int dim> class At2 final : public CrackLaw<dim> {
public:
  explicit At2(const Constants &constants) {
    this->read_toughness(constants, 0.5, 27.0 / 256);
    const double l = this->length_scale;
    const double gc = this->toughness;
    modulus = gc / l;
    this->quadratic = true;
    // Diffuse damage softens the whole body around a flaw.
    this->size_effect = 0.22;
    this->bounds = CrackLaw<dim>::Bounds::none;
    this->peak_damage = 0.25;
    this->critical_energy = 27 * gc / (512 * l);
    this->complete(constants, gc * l, gc / l);
  }

  Derivatives<dim> resistance(const Lanes<dim> &d) const override {
    return {modulus / 2 * d.square(), modulus * d, Lanes<dim>::Constant(modulus)};
  }

private:
  double modulus;
};

const bool at2_registered = CrackLawPlugin::add<At2>(
    "AT2", "AT2 takes Toughness, and Length scale or Tensile strength, and has no elastic range.");

} // namespace
} // namespace glofrac::material
