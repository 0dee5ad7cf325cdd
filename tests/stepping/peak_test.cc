// The peak force, whatever the steps. The expected values are those of fine steps without any search.

#include "process.h"
#include "ranks.h"

#include <fmt/format.h>

namespace glofrac::tests {
namespace {

const std::string no_search = "Solver/Peak tolerance=0";

double found_peak(const Result &run) {
  return summary_number(run.folder, "/peak_force");
}

TEST(PeakForce, IsFoundWithinAnyStep) {
  for (const char *steps : {"5 x 0.1", "1 x 0.5", "2 x 0.27", "1 x 1.5"})
    EXPECT_NEAR(found_peak(solve(fault("peak_between_steps"), {std::string("Loading/Steps=") + steps})) /
                    212.6,
                1, 0.02)
        << steps;
}

TEST(PeakForce, IsFoundByEitherMethodInEitherDirectionAndOnRanks) {
  const double expected = found_peak(solve(small_notch(), {"Loading/Steps=8 x 5e-4; 80 x 5e-5", no_search}));
  const Settings two_steps = {"Loading/Steps=2 x 4e-3"};
  ASSERT_LT(found_peak(solve(small_notch(), two_steps + Settings{no_search})), 0.9 * expected);
  EXPECT_NEAR(found_peak(solve(small_notch(), two_steps + Settings{"Method=single-scale"})) / expected, 1,
              0.02);
  EXPECT_NEAR(found_peak(solve(small_notch(), two_steps + Settings{"Loading/Measured at=bottom"})) / expected,
              1, 0.02);
  EXPECT_NEAR(found_peak(solve_on(2, small_notch(), two_steps)) / expected, 1, 0.02);
}

TEST(PeakForce, OfACohesiveCrackIsFoundAfterThePatchHasGrown) {
  const Settings beside_a_hole = {"Geometry/Size=20, 20",        "Geometry/Cells=8, 8",
                                  "Geometry/Refinements=2",      "Geometry/Holes=10.56, 10.83, 1.31",
                                  "Material/Young modulus=3000", "Material/Poisson ratio=0",
                                  "Fracture/Model=cohesive",     "Fracture/Length scale=1.25",
                                  "Fracture/Toughness=0.0035",   "Fracture/Tensile strength=1.19",
                                  "Local domain/Graded=true"};
  const double expected =
      found_peak(solve(square(), beside_a_hole + Settings{"Loading/Steps=80 x 1e-4", no_search}));
  EXPECT_NEAR(found_peak(solve(square(), beside_a_hole + Settings{"Loading/Steps=3 x 2.6e-3"})) / expected, 1,
              0.02);
}

TEST(PeakForce, ItsSearchFindsTheOnsetToo) {
  EXPECT_NEAR(
      summary_number(solve(fault("peak_between_steps"), {"Loading/Steps=1 x 0.5"}).folder, "/onset_t"), 0.295,
      0.01);
}

TEST(PeakForce, IsNotJumpedOverByAFirstAdaptiveStep) {
  const Result run = solve(fault("adaptive_overshoot"));
  EXPECT_NEAR(found_peak(run) / 160.1, 1, 0.01);
  EXPECT_NEAR(run.history.largest("force_y") / 160.1, 1, 0.02);
}

TEST(PeakForce, ItsSearchChangesNoRow) {
  const Result searched = solve(fault("peak_between_steps"));
  const Result plain = solve(fault("peak_between_steps"), {no_search});
  EXPECT_EQ(searched["t"], plain["t"]);
  EXPECT_TRUE(follows(plain, output::History::read(searched.folder / "history.csv"), 1e-3, 1e-3));
  EXPECT_NEAR(summary_number(searched.folder, "/peak_between_rows/force_y"), found_peak(searched), 1e-9);
}

TEST(PeakForce, CostsNothingWithFineSteps) {
  EXPECT_EQ(summary_number(solve(small_notch(), {"Loading/Steps=140 x 5e-5"}).folder, "/peak_search_sweeps"),
            0);
}

TEST(PeakForce, BetweenRowsReachesAResumedRunAndASweep) {
  const Result first = solve(fault("peak_between_steps"), {"Loading/Stop when=force_y < 0.5 * peak_force"});
  const Result resumed =
      solve(fault("peak_between_steps"), {"--resume", "Loading/Steps=7 x 0.1"}, first.folder);
  EXPECT_NEAR(found_peak(resumed) / 212.6, 1, 0.02);
  const Result sweep = solve(fault("peak_between_steps"), {"--sweep=Geometry/Thickness=1|2"});
  EXPECT_TRUE(
      mentions(sweep.file("sweep.csv"), fmt::format(",done,5,{:.0f}.", std::floor(found_peak(resumed)))));
}

} // namespace
} // namespace glofrac::tests
