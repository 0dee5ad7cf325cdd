#include <glofrac/growth/growth_law.h>

namespace glofrac::growth {
namespace {

/// da/dN = C ((1 - f) dK / (1 - R))^m (1 - dKth / dK)^p / (1 - Kmax / Kc)^q, where the crack opens at f Kmax
/// (Newman 1984).
class Nasgro final : public GrowthLaw {
public:
  explicit Nasgro(const LawInput &input)
      : GrowthLaw(input.constants), coefficient(input.constants.number("Coefficient")),
        exponent(input.constants.number("Exponent")), p(input.constants.number("Threshold exponent")),
        q(input.constants.number("Instability exponent")) {
    const double alpha = input.constants.number("Constraint");
    const double stress = input.constants.number("Stress ratio");
    if (q > 0)
      input.constants.number("Critical K");
    a[0] = (0.825 - 0.34 * alpha + 0.05 * alpha * alpha) * std::pow(std::cos(M_PI / 2 * stress), 1 / alpha);
    a[1] = (0.415 - 0.071 * alpha) * stress;
    a[3] = 2 * a[0] + a[1] - 1;
    a[2] = 1 - a[0] - a[1] - a[3];
  }

private:
  bool counts_compression() const override { return true; }

  double stable_rate(const Cycle &cycle) const override {
    const double r = cycle.ratio();
    const double opening =
        r < 0 ? a[0] + a[1] * std::max(r, -2.0) : std::max(r, a[0] + r * (a[1] + r * (a[2] + r * a[3])));
    return coefficient * std::pow((1 - opening) * cycle.highest, exponent) *
           std::pow(1 - threshold / cycle.range(), p) / std::pow(1 - cycle.highest / critical, q);
  }

  double coefficient, exponent, p, q;
  /// The coefficients of f in R.
  std::array<double, 4> a{};
};

const bool nasgro_registered = GrowthLawPlugin::add<Nasgro>(
    "nasgro", "nasgro takes those of paris, both other exponents, Constraint, Stress ratio and Critical K.",
    {{"Crack growth/Threshold exponent", "", input::Pattern::non_negative(), "p of NASGRO."},
     {"Crack growth/Instability exponent", "", input::Pattern::non_negative(), "q of NASGRO."},
     {"Crack growth/Constraint", "", input::Pattern::between(1, 3),
      "Its alpha, from 1 in plane stress to 3 in plane strain."},
     {"Crack growth/Stress ratio", "", input::Pattern::between(0, 0.99),
      "Its largest stress over the flow stress."}});

} // namespace
} // namespace glofrac::growth
