#include "ranks.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <random>

namespace glofrac::tests {
namespace {

nlohmann::json summary_of_steps(const Result &run) {
  return nlohmann::json::parse(run.file("summary.json"));
}

/// All that does not measure time must agree.
void expect_same_path(const Result &run, const Result &expected, double tolerance) {
  ASSERT_EQ(run.history.size(), expected.history.size());
  for (const char *column : {"t", "force_y", "fracture_energy", "external_work", "crack_size"})
    for (std::size_t row = 0; row < run.history.size(); ++row)
      EXPECT_NEAR(run[column][row], expected[column][row], tolerance * expected.history.largest(column))
          << column << " in row " << row;
}

const Settings by_energy = {"Loading/Control=fracture_energy", "Loading/Steps=4 x 1e-5; 40 x 8e-5",
                            "Fracture/Irreversibility=augmented-lagrangian",
                            "Loading/Stop when=force_y < 0.2 * peak_force"};
const Settings pulled_by_force = {"Loading/Displacement=bottom x: 0; bottom y: 0",
                                  "Loading/Traction=top y: t", "Fracture/Split=none"};
const Settings by_opening = {"Output/Probes=CMOD: opening 0, 0.45, 0, 0.55", "Loading/Control=CMOD",
                             "Loading/Steps=24 x 1e-3"};

class Stepping : public testing::TestWithParam<const char *> {
protected:
  const Settings method = {std::string("Method=") + GetParam()};
};

TEST_P(Stepping, TheEnergyBalancesThroughASnapBack) {
  const Result run = solve(small_notch(), method + by_energy);
  const std::vector<double> &t = run["t"];
  const auto peak = static_cast<std::ptrdiff_t>(run.history.peak_row());
  EXPECT_LT(*std::min_element(t.begin() + peak, t.end()), 0.9 * t[peak]);
  EXPECT_LT(run.last("force_y"), 0.2 * run.history.peak_force());
  EXPECT_GT(run["force_y"][t.size() - 2], 0.2 * run.history.peak_force());
  for (std::size_t row = 4; row < t.size(); ++row) {
    EXPECT_NEAR(run["fracture_energy"][row] - run["fracture_energy"][row - 1], 8e-5, 1e-7);
    EXPECT_NEAR((run["elastic_energy"][row] + run["fracture_energy"][row]) / run["external_work"][row], 1,
                0.03);
  }
  EXPECT_EQ(run.total("global_factorizations"), GetParam() == std::string("global-local") ? 1 : 0);
  EXPECT_EQ(summary_of_steps(run)["peak_reached"], true);
}

TEST_P(Stepping, TheEnergyControlCrossesAnElasticRange) {
  const Settings at1 =
      method + Settings{"Fracture/Model=AT1", "Geometry/Slits=", "Geometry/Holes=0.5, 0.5, 0.15"};
  const double peak = solve(small_notch(), at1 + Settings{"Loading/Steps=adaptive to 0.02",
                                                          "Loading/Stop when=force_y < 0.9 * peak_force"})
                          .history.peak_force();
  const Result run =
      solve(small_notch(), at1 + Settings{"Loading/Control=fracture_energy", "Loading/Steps=40 x 3e-5",
                                          "Loading/Stop when=force_y < 0.9 * peak_force"});
  EXPECT_NEAR(run.history.peak_force() / peak, 1, 0.01);
}

TEST_P(Stepping, AnOpeningLeadsAForcePastTheLimitLoad) {
  const Result limit = execute(small_notch(), method + pulled_by_force + Settings{"Loading/Steps=12 x 0.05"});
  EXPECT_EQ(limit.status, 3);
  EXPECT_TRUE(mentions(limit.messages, "limit load"));
  EXPECT_EQ(summary_of_steps(limit)["peak_reached"], true);
  EXPECT_DOUBLE_EQ(summary_of_steps(limit)["peak_t"].get<double>(), limit.last("t"));

  const Result run = solve(small_notch(), method + pulled_by_force + by_opening);
  for (std::size_t row = 0; row < run.history.size(); ++row)
    EXPECT_NEAR(run["CMOD"][row], 1e-3 * (row + 1), 1e-6);
  EXPECT_NEAR(limit.history.peak_force() / run.history.peak_force(), 1, 0.01);
  EXPECT_LT(run.last("t"), 0.8 * run.history.largest("t"));
}

TEST_P(Stepping, TheLimitLoadDoesNotDependOnTheResidualStiffness) {
  const auto limit_with = [&](const std::string &residual) {
    const Result run = execute(
        small_notch(), method + pulled_by_force +
                           Settings{"Loading/Steps=2 x 0.3", "Fracture/Residual stiffness=" + residual});
    EXPECT_TRUE(mentions(run.messages, "limit load")) << residual;
    return run.history.peak_force();
  };
  const double peak = limit_with("0");
  EXPECT_NEAR(limit_with("1e-3") / peak, 1, 0.02);
}

TEST_P(Stepping, APerfectlyPlasticBarCollapsesAtItsYieldStress) {
  const Result run =
      execute(square(), method + Settings{"Material/Plane=strain", "Material/Yield stress=0.3",
                                          "Loading/Displacement=bottom y: 0; left x: 0",
                                          "Loading/Traction=top y: t", "Loading/Steps=5 x 0.1"});
  EXPECT_TRUE(mentions(run.messages, "limit load"));
  EXPECT_NEAR(run.history.peak_force(), 0.3 * 2 / std::sqrt(3), 0.003);
}

TEST_P(Stepping, AdaptiveStepsFindThePeakOfManyEqualOnes) {
  const Result equal =
      solve(small_notch(), method + Settings{"Loading/Steps=10 x 5e-4; 200 x 1e-5",
                                             "Loading/Stop when=force_y < 0.5 * peak_force"});
  for (const double end : {7e-3, 0.1}) {
    const Result run =
        solve(small_notch(), method + Settings{fmt::format("Loading/Steps=adaptive to {}", end)});
    EXPECT_NEAR(run.history.peak_force() / equal.history.peak_force(), 1, 0.005);
    EXPECT_LE(run.history.size(), 70);
    EXPECT_EQ(run.last("t"), end);
  }
}

TEST_P(Stepping, APathIsTheSameOnTwoRanksAndAfterAResume) {
  for (const Settings &steps :
       {by_energy, pulled_by_force + by_opening, Settings{"Loading/Steps=adaptive to 7e-3"}}) {
    const Settings stop = {"Loading/Stop when=step == 16"};
    const Result expected = solve(small_notch(), method + steps + stop);
    const Path folder = solve(small_notch(), method + steps + Settings{"Loading/Stop when=step == 9"}).folder;
    const Result resumed = solve(small_notch(), method + steps + stop + Settings{"--resume"}, folder);
    EXPECT_TRUE(mentions(resumed.messages, "Resuming after step 9"));
    expect_same_path(resumed, expected, 1e-12);
    EXPECT_EQ(resumed.file("tips.csv"), expected.file("tips.csv"));
    if (steps == by_energy)
      expect_same_path(solve_on(2, small_notch(), method + steps + stop), expected, 0.005);
  }
}

TEST_P(Stepping, AControlledProbeMeetsItsValuesUnderAnyAffineLoad) {
  std::mt19937 generator(18);
  std::uniform_real_distribution<double> exponent(-6, 6);
  for (int trial = 0; trial < 6; ++trial) {
    const double factor = (trial % 2 == 0 ? 1 : -1) * std::pow(10, exponent(generator));
    const Result run =
        solve(square(), method + Settings{"Loading/Displacement=bottom y: 0; left x: 0",
                                          fmt::format("Loading/Traction=top y: 0.5 + {} * t", factor),
                                          "Output/Probes=s: stress at 0.3, 0.4", "Loading/Control=s_yy",
                                          "Local domain/Initial=x < 0.5", "Loading/Steps=2 x 0.1; 1 x -0.5"});
    EXPECT_NEAR(run["t"][1] * factor, 0.2, 1e-5);
    EXPECT_NEAR(run["t"][2] * factor, -0.3, 1e-5);
  }
}

TEST_P(Stepping, APeakThatIsOnlyTheLargestLoadIsMarked) {
  for (const char *steps : {"4 x 1e-3", "4 x 1e-3; 2 x -1e-3"}) {
    const nlohmann::json summary =
        summary_of_steps(solve(small_notch(), method + Settings{std::string("Loading/Steps=") + steps}));
    EXPECT_EQ(summary["peak_reached"], false);
    EXPECT_DOUBLE_EQ(summary["peak_t"].get<double>(), 4e-3);
    EXPECT_TRUE(summary["onset_t"].is_null());
  }
  const nlohmann::json broken = summary_of_steps(solve(small_notch(), method));
  EXPECT_EQ(broken["peak_reached"], true);
  EXPECT_NEAR(broken["onset_t"].get<double>() / broken["peak_t"].get<double>(), 1.05, 0.1);
}

TEST_P(Stepping, AControlThatTheLoadCannotMoveIsRefused) {
  const Settings probe = method + Settings{"Output/Probes=p: displacement at 0.5, 0", "Loading/Control=p_y"};
  EXPECT_TRUE(refused(execute(small_notch(), probe), {"Loading/Control", "p_y", "cannot move"}));
  EXPECT_TRUE(refused(
      execute(small_notch(), method + by_energy + Settings{"Loading/Displacement=bottom x: 0; bottom y: 0"}),
      {"Loading/Control", "fracture_energy", "cannot move"}));
}

INSTANTIATE_TEST_SUITE_P(Methods, Stepping, testing::Values("global-local", "single-scale"));

TEST(SteppingCoupling, EveryInterfaceConditionFollowsTheSamePath) {
  const Settings steps =
      pulled_by_force + by_opening + Settings{"Loading/Steps=10 x 1.2e-3", "Coupling/Complement=intact"};
  const Result expected = solve(small_notch(), steps);
  for (const char *coupling :
       {"Coupling/Condition=dirichlet-neumann", "Coupling/Robin stiffness=approximate"})
    EXPECT_TRUE(follows(solve(small_notch(), steps + Settings{coupling}), expected.history, 0.005, 0.005))
        << coupling;
}

TEST(SteppingInput, UnsoundChoicesAreRefusedByName) {
  const std::vector<std::pair<Settings, std::vector<std::string>>> cases = {
      {{"Loading/Control=cmod"}, {"Loading/Control", "cmod", "fracture_energy"}},
      {{"Loading/Control=fracture_energy", "Fracture/Model=none"}, {"Loading/Control", "Model = none"}},
      {{"Loading/Control=fracture_energy", "Fracture/Viscosity=1e-5"},
       {"Loading/Control", "Fracture/Viscosity"}},
      {{"Loading/Control=fracture_energy", "Loading/Steps=2 x 1e-5; 1 x -1e-6"},
       {"Loading/Steps", "positive"}},
      {{"Loading/Stop when=forse_y < 0"}, {"Loading/Stop when", "forse_y"}},
      {{"Output/Probes=a: displacement at 2, 0.5"}, {"Output/Probes", "outside the body"}},
      {{"Output/Probes=a: stress at 0.8, 0.8", "Geometry/Holes=0.8, 0.8, 0.1"},
       {"Output/Probes", "outside the body"}},
      {{"Output/Probes=a: opening 0, 0.4, 0, 0.4"}, {"Output/Probes", "the same"}},
      {{"Output/Probes=a: strain at 0, 0"}, {"Output/Probes", "stress at x, y"}},
      {{"Output/Probes=a b: stress at 0, 0"}, {"Output/Probes", "a b"}},
      {{"Output/Probes=a: reaction nowhere"}, {"Output/Probes", "nowhere"}},
      {{"Output/Probes=force: reaction top"}, {"Output/Probes", "force_x", "taken"}}};
  for (const auto &[settings, fragments] : cases)
    EXPECT_TRUE(refused(execute(small_notch(), settings + Settings{"--check"}), fragments))
        << settings.front();
}

} // namespace
} // namespace glofrac::tests
