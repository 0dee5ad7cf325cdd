#include "support.h"

#include <glofrac/solvers/accelerator.h>

namespace glofrac::tests {
namespace {

const Settings dirichlet_neumann = {"Coupling/Condition=dirichlet-neumann"};
const Settings approximate_robin = {"Coupling/Robin stiffness=approximate"};

class Combinations : public testing::TestWithParam<std::tuple<const char *, const char *>> {};

TEST_P(Combinations, OfAcceleratorAndCouplingGiveTheSameCurve) {
  const Settings model = {std::string("Fracture/Irreversibility=") + std::get<0>(GetParam()),
                          "Output/Field interval=0", "Output/Checkpoint interval=0"};
  const Settings scheme = {std::string("Solver/Scheme=") + std::get<1>(GetParam()),
                           "Solver/L displacement=1e-2", "Solver/L phase field=1e-3"};
  const Result expected =
      solve(small_notch(), model + Settings{"Method=single-scale", "Solver/Acceleration=none"});
  for (const std::string &name : solvers::AcceleratorPlugin::choice("", "", "").choices)
    for (const Settings &coupling :
         {Settings{"Method=single-scale"}, Settings(), approximate_robin, dirichlet_neumann}) {
      const Settings settings = model + scheme + coupling +
                                Settings{"Solver/Acceleration=" + name, "Coupling/Acceleration=" + name};
      const Result run = solve(small_notch(), settings);
      EXPECT_TRUE(follows(run, expected.history, 0.01, 0.02)) << testing::PrintToString(settings);
      EXPECT_EQ(run.total("step_cuts"), 0);
    }
}

INSTANTIATE_TEST_SUITE_P(Scheme, Combinations,
                         testing::Combine(testing::Values("history", "augmented-lagrangian"),
                                          testing::Values("staggered", "l-scheme")));

TEST(Bar, PlainDirichletNeumannShrinksTheErrorByFiveNinths) {
  const Result run = solve(source("prm/bar.prm"), {"Output/Iteration log=true"});
  EXPECT_NEAR(run.last("displacement_x"), 0.035, 1e-11);
  EXPECT_NEAR(run.last("coupling_iterations"), 39, 2);
  std::vector<double> gaps;
  std::istringstream log(run.file("iterations.csv"));
  for (std::string line; std::getline(log, line);)
    if (line.rfind("1,1,coupling,", 0) == 0)
      gaps.push_back(std::stod(line.substr(line.find(',', 13) + 1)));
  ASSERT_EQ(gaps.size(), run.last("coupling_iterations"));
  EXPECT_NEAR(gaps[21] / gaps[20], 5.0 / 9, 1e-4);
}

TEST(Bar, SecantMethodsNeedAtMostEightIterationsAndRobinOne) {
  for (const std::string name : {"aitken", "sr1", "broyden", "anderson"}) {
    const Result run = solve(source("prm/bar.prm"), {"Coupling/Acceleration=" + name});
    EXPECT_NEAR(run.last("displacement_x"), 0.035, 1e-11);
    EXPECT_LE(run.last("coupling_iterations"), 8) << name;
  }
  EXPECT_EQ(solve(source("prm/bar.prm"), {"Coupling/Condition=robin"}).last("coupling_iterations"), 1);
}

TEST(Bar, AStiffPatchDefeatsPlainDirichletNeumannButNotAitken) {
  const Settings stiff = {"Material/Young modulus=30; first: 300; second: 300"};
  const Result plain =
      execute(source("prm/bar.prm"), stiff + Settings{"Solver/Step cuts=0", "Coupling/Max iterations=200"});
  EXPECT_EQ(plain.status, 3);
  EXPECT_TRUE(mentions(plain.messages, "coupling diverges"));
  const Result run = solve(source("prm/bar.prm"), stiff + Settings{"Coupling/Acceleration=aitken"});
  EXPECT_NEAR(run.last("displacement_x"), 0.1 * (2.0 / 300 + 6.0 / 30), 1e-11);
}

TEST(DirichletNeumann, AccelerationCarriesANotchToFailureInFewerIterations) {
  const Result plain = solve(small_notch(), dirichlet_neumann);
  for (const std::string name : {"aitken", "sr1", "broyden"}) {
    const Result run = solve(small_notch(), dirichlet_neumann + Settings{"Coupling/Acceleration=" + name});
    EXPECT_LT(run.last("force_y"), 0.05 * run.history.peak_force());
    EXPECT_LT(run.total("coupling_iterations"), 0.5 * plain.total("coupling_iterations")) << name;
    EXPECT_EQ(run.total("global_factorizations"), 1);
  }
}

TEST(LScheme, ALargeStabilizationIsSlowButNeverWrong) {
  const Result expected = solve(small_notch());
  const Settings large = {"Solver/Scheme=l-scheme", "Solver/L displacement=0", "Solver/L phase field=1",
                          "Solver/Acceleration=none"};
  const Result run = solve(small_notch(), large);
  EXPECT_TRUE(follows(run, expected.history, 0.01, 0.02));
  EXPECT_GT(run.total("staggered_iterations"), 5 * expected.total("staggered_iterations"));
  const Result springs =
      solve(small_notch(), large + Settings{"Solver/L displacement=3e3", "Solver/L phase field=0"});
  EXPECT_TRUE(follows(springs, expected.history, 0.01, 0.02));
  EXPECT_GT(springs.total("staggered_iterations"), 2 * expected.total("staggered_iterations"));
}

TEST(LScheme, TruncatedStepsAreMarked) {
  const Result run = solve(small_notch(), {"Method=single-scale", "Solver/Scheme=l-scheme",
                                           "Solver/Truncate after=12", "Solver/Acceleration=none"});
  EXPECT_GT(run.total("truncated"), 0);
  EXPECT_EQ(run["truncated"].front(), 0);
  for (std::size_t step = 0; step < run.history.size(); ++step)
    EXPECT_TRUE(run["truncated"][step] == 1 ? run["staggered_iterations"][step] == 12
                                            : run["staggered_iterations"][step] <= 12);
  EXPECT_TRUE(mentions(run.messages, "truncated"));
  EXPECT_TRUE(mentions(run.file("summary.json"),
                       "\"truncated_steps\": " + std::to_string(static_cast<int>(run.total("truncated")))));
}

TEST(Staggered, EachOfStorviksCriteriaStopsTheSweepsAlone) {
  const Result expected = solve(small_notch(), {"Solver/Tolerance=1e-7"});
  const Result loose = solve(small_notch(), {"Solver/Tolerance=1"});
  EXPECT_FALSE(follows(loose, expected.history, 0.01, 0.02));
  for (const char *criterion :
       {"Solver/Residual tolerance=1e-7", "Solver/Relative residual tolerance=1e-6",
        "Solver/Increment tolerance=1e-6", "Solver/Relative increment tolerance=1e-5"})
    EXPECT_TRUE(
        follows(solve(small_notch(), {"Solver/Tolerance=1", criterion}), expected.history, 1e-3, 0.02))
        << criterion;
}

TEST(Staggered, TheAcceleratorsOptionsChangeTheWorkAndNotTheCurve) {
  const std::vector<std::pair<std::string, std::string>> options = {{"anderson", "Depth=1"},
                                                                    {"switching", "Omega=1.2"},
                                                                    {"switching", "Switch count=1"},
                                                                    {"broyden", "Memory=1"},
                                                                    {"sr1", "Skip threshold=0.9"}};
  for (const auto &[name, option] : options) {
    const Result usual = solve(small_notch(), {"Solver/Acceleration=" + name});
    const Result run = solve(small_notch(), {"Solver/Acceleration=" + name, "Solver/" + option});
    EXPECT_NE(run["staggered_iterations"], usual["staggered_iterations"]) << option;
    EXPECT_TRUE(follows(run, usual.history, 1e-3, 0.02)) << option;
  }
}

} // namespace
} // namespace glofrac::tests
