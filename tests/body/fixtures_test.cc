// Obstacles, pins and friction, against Hertz and Coulomb.

#include "ranks.h"

#include <glofrac/output/checkpoint.h>

#include <cmath>
#include <fstream>

namespace glofrac::tests {
namespace {

constexpr double indentation_modulus = 210000 / 0.91;

class FixturesWith : public testing::TestWithParam<const char *> {
protected:
  static Result run(const Path &file, const Settings &settings = {}) {
    return solve(file, settings + Settings{GetParam()});
  }
};
INSTANTIATE_TEST_SUITE_P(Methods, FixturesWith,
                         testing::Values("Method=global-local", "Method=single-scale"));

/// The unit square stands on a plane, and another presses it by 1 and is then dragged along.
Settings dragged_block() {
  return {"Fracture/Formulation=corrected",
          "Loading/Obstacles=floor: plane 0, 0, 0, 1; lid: plane 0, 1, 0, -1",
          "Geometry/Size=8, 1",
          "Geometry/Cells=16, 2",
          "Loading/Steps=8 x 1",
          "Loading/Contact friction=0.3",
          "Loading/Force=lid y: -1",
          "Loading/Displacement=lid x: 0.002 * (3 - abs(t - 4))",
          "Loading/Measured at=lid"};
}

/// The model has this fraction of a roller of radius 10.
void expect_hertz_from_row(const Result &roller, std::size_t first, double fraction) {
  for (std::size_t row = first; row < roller.history.size(); ++row) {
    const double half_width =
        std::sqrt(-40 / fraction * roller["force_y"][row] / (M_PI * indentation_modulus));
    EXPECT_NEAR(roller["contact_area"][row] / (2 * fraction * half_width), 1, 0.03) << row;
    EXPECT_NEAR(roller["contact"][row] / (indentation_modulus * half_width / 20), 1, 0.03) << row;
  }
}

TEST_P(FixturesWith, ARollerAndABallFollowHertz) {
  const Result roller = run(source("prm/hertz_roller.prm"));
  EXPECT_NEAR(roller.last("force_y"), -2265.6, 1e-3);
  EXPECT_NEAR(roller.last("contact") / (indentation_modulus * 0.5 / 20), 1, 0.03);
  EXPECT_NEAR(roller.last("contact_area") / 0.5, 1, 0.03);
  const Result ball = run(source("prm/hertz_roller.prm"),
                          {"Material/Plane=axisymmetric", "Loading/Force=roller y: -3846.2 * t"});
  EXPECT_NEAR(ball.last("contact") / (2 * indentation_modulus * 0.5 / (10 * M_PI)), 1, 0.03);
  EXPECT_NEAR(std::sqrt(ball.last("contact_area") / M_PI) / 0.5, 1, 0.03);
}

/// The contact is a twentieth of a global cell wide in the first step that touches, and then widens fivefold.
TEST_P(FixturesWith, TheCellsFollowANarrowContactAfterAGapHasClosed) {
  const Settings approach = {"Loading/Obstacles=roller: circle 0, 20.01, 10",
                             "Loading/Force=", "Loading/Displacement=left x: 0; bottom y: 0; roller y: -t",
                             "Loading/Steps=1 x 0.005; 1 x 0.0052; 1 x 0.004"};
  const Result begun =
      run(source("prm/hertz_roller.prm"), approach + Settings{"Loading/Stop when=step >= 2"});
  const Result roller =
      solve(source("prm/hertz_roller.prm"), approach + Settings{GetParam(), "--resume"}, begun.folder);
  expect_hertz_from_row(roller, 1, 0.5);
}

/// A pressure on the side strains the block from the first step on. The roller touches in the second, and is
/// then drawn back.
Settings late_roller() {
  return {"Loading/Obstacles=roller: circle 0, 20.01, 10", "Loading/Force=", "Loading/Pressure=right: 1",
          "Loading/Displacement=left x: 0; bottom y: 0; roller y: -t",
          "Loading/Steps=3 x 0.006; 3 x -0.0025"};
}

TEST_P(FixturesWith, TheCellsFollowAContactThatBeginsLateAndShrinks) {
  const Result roller = run(source("prm/hertz_roller.prm"), late_roller());
  ASSERT_EQ(roller.history.size(), 6);
  expect_hertz_from_row(roller, 1, 0.5);
  EXPECT_EQ(roller.history.largest("global_factorizations"), roller["global_factorizations"].front());
}

/// Each step moves the roller by the whole width of its contact.
TEST_P(FixturesWith, TheCellsFollowAContactThatTravels) {
  const Result roller =
      run(source("prm/hertz_roller.prm"),
          {"Loading/Obstacles=roller: circle 5, 20, 10", "Loading/Force=roller y: -100",
           "Loading/Displacement=bottom x: 0; bottom y: 0; roller x: t", "Loading/Steps=3 x 0.15"});
  expect_hertz_from_row(roller, 0, 1);
}

/// The last step asks for finer cells, on which the plastic steps before it are solved again.
TEST_P(FixturesWith, ABodyKeepsItsPlasticStrainWhenItsContactIsRegraded) {
  const Settings soft =
      late_roller() + Settings{GetParam(), "Material/Yield stress=600", "Material/Hardening modulus=20000",
                               "Loading/Contact friction=0.3", "Loading/Steps=3 x 0.006; 3 x -0.0022"};
  const Result begun = solve(source("prm/hertz_roller.prm"), soft + Settings{"Loading/Stop when=step >= 4"});
  const Result roller = solve(source("prm/hertz_roller.prm"), soft + Settings{"--resume"}, begun.folder);
  EXPECT_GT(roller.last("local_dofs"), roller["local_dofs"].at(3));
  EXPECT_GT(roller["plastic_energy"][3], 0.01 * roller.history.largest("elastic_energy"));
  EXPECT_NEAR(roller.last("plastic_energy") / roller["plastic_energy"][3], 1, 0.02);
}

TEST_P(FixturesWith, AQuarterOfABallOnASolidFollowsHertz) {
  const Result ball = run(
      source("prm/hertz_roller.prm"),
      {"Dimension=3", "Geometry/Size=10, 10, 10", "Geometry/Cells=5, 5, 5",
       "Geometry/Places=mirror: z < 1e-6", "Loading/Obstacles=roller: sphere 0, 20, 0, 10",
       "Loading/Displacement=left x: 0; bottom y: 0; mirror z: 0", "Loading/Force=roller y: -961.55 * t"});
  EXPECT_NEAR(ball.last("contact") / (2 * indentation_modulus * 0.5 / (10 * M_PI)), 1, 0.03);
  EXPECT_NEAR(std::sqrt(4 * ball.last("contact_area") / M_PI) / 0.5, 1, 0.03);
}

/// The handbooks have 365 to 440, from a pressure that they assume. CalculiX's own contact with a pin without
/// play, on quadratic elements, gives 344.5 from the compliances of two crack lengths.
TEST_P(FixturesWith, ACrackedLugHasTheKOfAContactSolution) {
  const double intensity = run(source("prm/cracked_lug.prm")).last("K_max");
  EXPECT_NEAR(intensity / 344.5, 1, 0.02);
  EXPECT_GT(intensity, 0.9 * 365);
}

TEST_P(FixturesWith, FrictionOpposesTheSlidingEitherWay) {
  const Result block = run(square(), dragged_block());
  EXPECT_NEAR(block["force_x"][3], 0.3, 1e-3);
  EXPECT_NEAR(block.last("force_x"), -0.3, 1e-3);
  EXPECT_NEAR(block.last("force_y"), -1, 1e-6);
  EXPECT_NEAR(block["external_work"][7] - block["external_work"][6], 0.3 * 0.002, 2e-5);
}

TEST_P(FixturesWith, AShutCrackSlidesByWhatFrictionLeavesOrLocks) {
  const Path crack = source("tests/cases/laboratory/shut_crack.prm");
  const auto sliding = [&](const char *friction) {
    const output::History tips = output::History::read(run(crack, {friction}).folder / "tips.csv");
    EXPECT_EQ(tips.last("K_I"), 0);
    return std::abs(tips.last("K_II")) / std::sqrt(M_PI);
  };
  EXPECT_NEAR(sliding("Fracture/Friction=0.4") / (0.48 - 0.4 * 0.64), 1, 0.03);
  EXPECT_LT(sliding("Fracture/Friction=0.8"), 0.03 * 0.48);
}

TEST(Fixtures, RanksAndResumedRunsAgree) {
  const Result whole = solve(square(), dragged_block());
  const Result begun = solve_on(2, square(), dragged_block() + Settings{"Loading/Stop when=step >= 4"});
  const Result resumed = solve_on(2, square(), dragged_block() + Settings{"--resume"}, begun.folder);
  for (std::size_t row = 0; row < whole.history.size(); ++row)
    EXPECT_NEAR(resumed["force_x"].at(row), whole["force_x"][row], 1e-3);
}

/// The first checkpoints of format 5 lack the list of the steps that the body remembers.
TEST(Fixtures, ACheckpointWithoutItsStepsGoesOn) {
  const Result begun =
      solve(source("prm/hertz_roller.prm"), late_roller() + Settings{"Loading/Stop when=step >= 3"});
  const Path file = output::checkpoint_files(begun.folder).front();
  output::Checkpoint checkpoint = output::read_checkpoint(file).value_or(output::Checkpoint());
  ASSERT_EQ(checkpoint.state.erase("fronts/steps"), 1);
  std::ofstream(file, std::ios::binary) << checkpoint.serialize();
  const Result roller =
      solve(source("prm/hertz_roller.prm"), late_roller() + Settings{"--resume"}, begun.folder);
  EXPECT_TRUE(mentions(roller.messages, "Resuming after step 3"));
  ASSERT_EQ(roller.history.size(), 6);
  expect_hertz_from_row(roller, 1, 0.5);
}

TEST(Fixtures, RanksRegradeALateContact) {
  expect_hertz_from_row(solve_on(2, source("prm/hertz_roller.prm"), late_roller()), 1, 0.5);
}

TEST(Fixtures, BadOnesAreRefusedByName) {
  for (const auto &[setting, reason] : std::map<std::string, std::string>{
           {"Loading/Obstacles=ball: circle 0.5, 1.4, 0.5", "starts inside the body"},
           {"Loading/Obstacles=ball: circle 0.5, 0.5, 0.1", "inside the body"},
           {"Loading/Obstacles=floor: plane 0, 0, 0, -1", "inside"},
           {"Loading/Obstacles=ball: sphere 0.5, 2, 0, 1", "circle x, y, r"},
           {"Loading/Pins=pin", "no area"},
           {"Loading/Contact friction=0.2", "there are none"},
           {"Output/Probes=p: pressure top", "Obstacles"}})
    EXPECT_TRUE(refused(execute(square(), {setting}), {reason})) << setting;
}

TEST(Fixtures, ABondedPinThatACrackReachesIsWarnedOf) {
  EXPECT_TRUE(mentions(
      solve(source("prm/cracked_lug.prm"), {"Loading/Pins=", "Loading/Rigid=hole1", "--check"}).messages,
      "Loading/Pins"));
}

} // namespace
} // namespace glofrac::tests
