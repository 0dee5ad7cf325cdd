#include <glofrac/growth/growth_law.h>

namespace glofrac::growth {
namespace {

/// da/dN = C dK^m.
class Paris final : public GrowthLaw {
public:
  explicit Paris(const LawInput &input)
      : GrowthLaw(input.constants), coefficient(input.constants.number("Coefficient")),
        exponent(input.constants.number("Exponent")) {}

private:
  double stable_rate(const Cycle &cycle) const override {
    return coefficient * std::pow(cycle.range(), exponent);
  }

  double coefficient, exponent;
};

const bool paris_registered = GrowthLawPlugin::add<Paris>(
    "paris", "paris takes Coefficient and Exponent.",
    {{"Crack growth/Coefficient", "", input::Pattern::positive(),
      "C of the law, for rates in the case's length and K in its stress times the root of that length."},
     {"Crack growth/Exponent", "", input::Pattern::between(0.5, 50), "m of the law."}});

} // namespace
} // namespace glofrac::growth
