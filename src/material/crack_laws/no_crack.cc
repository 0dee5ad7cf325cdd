#include <glofrac/material/crack_law.h>

namespace glofrac::material {
namespace {

template <int dim> class NoCrack final : public CrackLaw<dim> {
public:
  explicit NoCrack(const Constants &constants) {
    this->quadratic = true;
    // Where other regions break, d on the border is theirs, and says nothing of this material.
    if (constants.body_breaks())
      this->levels.cracked = this->levels.broken = std::numeric_limits<double>::infinity();
  }

  Derivatives<dim> degradation(const Lanes<dim> & /*d*/) const override {
    return {Lanes<dim>::Ones(), Lanes<dim>::Zero(), Lanes<dim>::Zero()};
  }
  Derivatives<dim> resistance(const Lanes<dim> & /*d*/) const override {
    return {Lanes<dim>::Zero(), Lanes<dim>::Zero(), Lanes<dim>::Zero()};
  }
};

const bool no_crack_registered = CrackLawPlugin::add<NoCrack>("none", "none lets nothing break.");

} // namespace
} // namespace glofrac::material
