#include <glofrac/growth/growth_law.h>

namespace glofrac::growth {
namespace {

/// da/dN = C (dK / (1 - R)^(1 - gamma))^m.
class Walker final : public GrowthLaw {
public:
  explicit Walker(const LawInput &input)
      : GrowthLaw(input.constants), coefficient(input.constants.number("Coefficient")),
        exponent(input.constants.number("Exponent")), gamma(input.constants.number("Walker exponent")) {}

private:
  double stable_rate(const Cycle &cycle) const override {
    return coefficient * std::pow(cycle.range() / std::pow(1 - cycle.ratio(), 1 - gamma), exponent);
  }

  double coefficient, exponent, gamma;
};

const bool walker_registered =
    GrowthLawPlugin::add<Walker>("walker", "walker takes the Walker exponent too.",
                                 {{"Crack growth/Walker exponent", "", input::Pattern::between(0, 1),
                                   "With this gamma at 1, the load ratio has no effect."}});

} // namespace
} // namespace glofrac::growth
