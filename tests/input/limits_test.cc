#include "support.h"

#include <fmt/format.h>

namespace glofrac::tests {
namespace {

TEST(Limits, APatchThatCouldNeverGrowIsRefusedBeforeTheFirstStep) {
  const Settings cube = {"Dimension=3",
                         "Geometry/Size=1, 1, 1",
                         "Geometry/Cells=2, 2, 2",
                         "Geometry/Slits=",
                         "Loading/Displacement=bottom x: 0; bottom y: 0; bottom z: 0; top y: t",
                         "--check"};
  for (const char *refinements : {"Geometry/Refinements=9", "Geometry/Refinements=8"})
    EXPECT_TRUE(refused(execute(small_notch(), cube + Settings{refinements}),
                        {"Geometry/Refinements", "Refine less"}));
  // An elastic body never needs its fine cells.
  solve(small_notch(), cube + Settings{"Geometry/Refinements=9", "Fracture/Model=none"});
  EXPECT_TRUE(
      mentions(solve(small_notch(), cube + Settings{"Geometry/Refinements=7", "Geometry/Cells=4, 4, 4",
                                                    "Local domain/Graded=false"})
                   .messages,
               "can take in only 9 of the 64 other global cells"));
}

TEST(Limits, ARegionThatHoldsNoCellIsWarnedOf) {
  const Settings layered = {"Geometry/Regions=layer: abs(y - 0.5) < 0.005",
                            "Material/Young modulus=1000; layer: 10"};
  EXPECT_TRUE(
      mentions(solve(square(), layered).messages, "The region \"layer\" holds the centre of no fine cell"));
}

TEST(Limits, TenThousandRegionsEachHaveTheirConstantsAndFewWarnings) {
  std::string regions = "Geometry/Regions=";
  std::string moduli = "Material/Young modulus=1";
  for (int k = 0; k < 10'000; ++k) {
    regions += fmt::format("r{0}: y >= {0}e-4 && y < {1}e-4;", k, k + 1);
    moduli += fmt::format("; r{}: {}", k, k < 5000 ? 100 : 300);
  }
  const Result run = solve(square(), {regions, moduli, "Material/Poisson ratio=0", "Geometry/Refinements=0"});
  EXPECT_NEAR(run.last("force_y"), 1e-3 * 150, 1e-12);
  EXPECT_LT(run.messages.size(), 5000);
}

TEST(Counts, TheFactorizationsWithinTheGlobalNewtonIterationCount) {
  // With this stiffness the coupling itself factorizes only at the start, so all others are Newton's.
  const Settings yielding = {
      "Material/Yield stress=0.3",   "Material/Hardening modulus=2",
      "Loading/Steps=6 x 1e-3",      "Loading/Displacement=bottom x: 0; bottom y: 0; top x: t; top y: t",
      "Local domain/Adaptive=false", "Coupling/Robin stiffness=approximate"};
  EXPECT_GT(solve(square(), yielding).total("global_factorizations"), 1);
}

} // namespace
} // namespace glofrac::tests
