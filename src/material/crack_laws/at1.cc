#include <glofrac/material/crack_law.h>

namespace glofrac::material {
namespace {

/// The crack energy is 3 Gc (d / l + l |grad d|^2) / 8. The material is elastic up to its strength.
template <int dim> class At1 final : public CrackLaw<dim> {
public:
  explicit At1(const Constants &constants) {
    this->read_toughness(constants, 3.0 / 8, 3.0 / 8);
    const double l = this->length_scale;
    const double gc = this->toughness;
    slope = 3 * gc / (8 * l);
    this->quadratic = true;

    this->bounds = CrackLaw<dim>::Bounds::unit;
    this->critical_energy = slope / 2;
    this->complete(constants, 0.75 * gc * l, gc / l);
  }

  Derivatives<dim> resistance(const Lanes<dim> &d) const override {
    return {slope * d, Lanes<dim>::Constant(slope), Lanes<dim>::Zero()};
  }

private:
  double slope;
};

const bool at1_registered =
    CrackLawPlugin::add<At1>("AT1", "AT1 takes the same as AT2, and is elastic up to its strength.");

} // namespace
} // namespace glofrac::material
