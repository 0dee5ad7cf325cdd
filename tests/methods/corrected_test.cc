// The default formulation, end to end. The headers of the cases give the closed forms.

#include "process.h"
#include "ranks.h"

#include <fmt/format.h>

namespace glofrac::tests {
namespace {

Path crack_case(const std::string &name) {
  return source("tests/cases/cracks/" + name + ".prm");
}

class Corrected : public testing::TestWithParam<std::string> {
protected:
  static Result run(const std::string &name, const Settings &settings = {}) {
    return solve(crack_case(name), Settings{"Method=" + GetParam(), "Output/Field interval=0"} + settings);
  }
  static double peak(const Result &result) { return summary_number(result.folder, "/peak_force"); }
};

TEST_P(Corrected, TheTensileStrengthHoldsUnderAnyLateralStress) {
  EXPECT_NEAR(peak(run("tensile_strength")), 50, 0.25);
  EXPECT_NEAR(peak(run("cohesive_lateral_compression")), 15, 0.1);
}

TEST_P(Corrected, StiffFibersLeaveTheStrengthAsItIsGiven) {
  const Settings fibers = {"Material/Fiber angle=90", "Material/Fiber chi=30000"};
  EXPECT_NEAR(peak(run("tensile_strength", fibers)), 50, 1);
  EXPECT_LT(run("tensile_strength", fibers + Settings{"Loading/Steps=2 x -0.02", "Loading/Stop when="})
                .last("max_phase_field"),
            1e-6);
}

TEST_P(Corrected, ATornBarSlidesFreelyAndShutsWithItsStiffness) {
  const Result torn = run("torn_bar");
  const auto force = [&](std::size_t row) { return std::hypot(torn["force_x"][row], torn["force_y"][row]); };
  for (std::size_t row = 10; row < 18; ++row)
    EXPECT_LT(force(row), 0.001 * peak(torn)) << row;
  EXPECT_NEAR(force(torn.history.size() - 1) / force(0), 1, 0.03);
}

TEST_P(Corrected, AGrownCrackHasFacesWithEveryModel) {
  const Result slid = run("open_crack_carries_shear");
  EXPECT_LT(std::hypot(slid.last("force_x"), slid.last("force_y")), 1e-4 * peak(slid));
  EXPECT_NEAR(run("grown_crack_no_contact").last("force_y"), -50, 0.25);
}

TEST_P(Corrected, ACrackOnASupportPaysItsWholeToughness) {
  EXPECT_NEAR(run("crack_on_support").last("external_work"), 1, 0.01);
  const Result bar = run("uniform_bar");
  EXPECT_LE(bar.last("external_work"), 0.125);
  EXPECT_LT(bar.last("force_x"), 0.03);
}

TEST_P(Corrected, AGripThatTearsOffReportsItsForce) {
  const Result grip = execute(crack_case("force_at_broken_grip"), {"Method=" + GetParam()});
  ASSERT_GT(grip.history.size(), 2U);
  for (std::size_t row = 1; row < grip.history.size(); ++row)
    EXPECT_NEAR(grip["force_x"][row], 20, 0.05);
}

TEST_P(Corrected, ANotchedBeamHasThePeakOfADiscreteCohesiveCrack) {
  for (const std::string flaw : {"Cracks", "Slits"})
    EXPECT_NEAR(peak(run("cohesive_notch", {"Geometry/Cracks=", "Geometry/" + flaw + "=38.1, 0, 38.1, 5.08",
                                            "Geometry/Refined region=abs(x - 38.1) < 6",
                                            "Loading/Stop when=abs(force_y) < 0.99 * peak_force"})),
                239, 0.04 * 239)
        << flaw;
}

TEST_P(Corrected, AShortCrackGrowsAtGriffithsLoadWithAT1) {
  for (const std::string flaw : {"Cracks", "Slits"}) {
    const Result edge =
        execute(crack_case("short_crack"),
                {"Method=" + GetParam(), "Fracture/Model=AT1", "Geometry/Refinements=automatic",
                 "Geometry/Cracks=", "Geometry/" + flaw + "=0, 150, 37.5, 150",
                 "Geometry/Refined region=abs(y - 150) < 13"});
    EXPECT_NEAR(summary_number(edge.folder, "/peak_t"), 1.265, 0.06 * 1.265) << flaw;
    EXPECT_FALSE(mentions(edge.file("summary.json"), "is not small beside"));
  }
}

TEST_P(Corrected, TheLipsOfASlitCarryPressureButNoShear) {
  const Settings slit = {"Method=" + GetParam(), "Fracture/Formulation=corrected", "Fracture/Model=none",
                         "Geometry/Slits=0, 0.5, 0.75, 0.5"};
  EXPECT_NEAR(solve(square(), slit + Settings{"Loading/Steps=1 x -1e-3"}).last("force_y"), -square_force,
              0.01 * square_force);
  EXPECT_LT(solve(square(), slit).last("force_y"), 0.5 * square_force);
}

INSTANTIATE_TEST_SUITE_P(Methods, Corrected, testing::Values("global-local", "single-scale"));

/// Small steps break it at 1,330 N. On the global cells, its point supports would be 60% too stiff.
TEST(Seeds, DoNotRunInAFirstStepBelowTheirLoadAndCountTheirWholeLength) {
  const Result run =
      solve(source("prm/pmma_half_disc.prm"), {"Loading/Steps=1 x 0.57", "Output/Field interval=0"});
  EXPECT_LT(run.last("force_y"), -1150);
  EXPECT_NEAR(run.last("crack_size"), 15, 0.5);
}

TEST(LengthScaleEffect, IsWarnedOfWithTheLengthScaleThatServes) {
  const Result coarse = execute(crack_case("short_crack"));
  const std::string summary = coarse.file("summary.json");
  const auto number_after = [&](const std::string &words) {
    return std::stod(summary.substr(summary.find(words) + words.size()));
  };
  ASSERT_TRUE(mentions(summary, "is not small beside crack 1"));
  EXPECT_NEAR(number_after("grows by about "), 100 * (1 - summary_number(coarse.folder, "/peak_t") / 1.265),
              4);

  const Result fine = execute(crack_case("short_crack"),
                              {fmt::format("Fracture/Length scale={}", number_after("A length scale of ")),
                               "Geometry/Refinements=automatic", "--check"});
  EXPECT_TRUE(mentions(fine.printed + fine.messages, "The length scale changes the load"));
}

TEST(Faces, AreTheSameOnTwoRanksAndAcrossAResume) {
  const Result whole = solve(crack_case("torn_bar"));
  const double shut = whole.last("force_y");
  EXPECT_NEAR(solve_on(2, crack_case("torn_bar")).last("force_y"), shut, 0.01 * std::abs(shut));
  const Result first = solve(crack_case("torn_bar"), {"Loading/Steps=10 x 0.1; 2 x 0.25"});
  EXPECT_NEAR(solve(crack_case("torn_bar"), {"--resume"}, first.folder).last("force_y"), shut,
              1e-6 * std::abs(shut));
}

TEST(Faces, OfASlitShutOnTwoRanks) {
  EXPECT_NEAR(solve_on(2, square(),
                       {"Fracture/Formulation=corrected", "Fracture/Model=none",
                        "Geometry/Slits=0, 0.5, 0.75, 0.5", "Loading/Steps=1 x -1e-3"})
                  .last("force_y"),
              -square_force, 0.01 * square_force);
}

TEST(Faces, LetACubeSplitNearItsTensileStrength) {
  const Result cube = solve(source("prm/splitting_cube.prm"), {"Output/Field interval=0"});
  EXPECT_NEAR(summary_number(cube.folder, "/peak_force"), 707, 0.08 * 707);
}

} // namespace
} // namespace glofrac::tests
