#include "ranks.h"

#include <glofrac/solvers/condensation.h>

#include <Eigen/Cholesky>

#include <random>

namespace glofrac::tests {
namespace {

TEST(Condensation, GivesTheSchurComplementOfRandomMatrices) {
  constexpr int side = 12;
  constexpr int size = 2 * side * side;
  std::mt19937 random(4);
  std::uniform_real_distribution<double> number(-1, 1);
  solvers::Nodes nodes{solvers::DenseMatrix(2, side * side), 2};
  for (int trial = 0; trial < 3; ++trial) {
    solvers::DenseMatrix matrix = 1e-3 * solvers::DenseMatrix::Identity(size, size);
    solvers::SchurComplement complement;
    std::vector<int> kept;
    std::vector<int> rest;
    for (int node = 0; node < side * side; ++node) {
      const int row = node / side;
      nodes.positions.col(node) << node % side, row;
      for (const int other : {node + 1, node + side})
        if (other < side * side) {
          const Eigen::Matrix4d root = Eigen::Matrix4d::NullaryExpr([&] { return number(random); });
          const std::vector<int> dofs = {2 * node, 2 * node + 1, 2 * other, 2 * other + 1};
          matrix(dofs, dofs) += root * root.transpose();
        }
      const bool keeps = number(random) > 0.7;
      if (keeps)
        complement.nodes.push_back(node);
      (keeps ? kept : rest).insert((keeps ? kept : rest).end(), {2 * node, 2 * node + 1});
    }
    const auto factor = solvers::make_multifrontal(nodes, complement);
    ASSERT_TRUE(factor->factorize(solvers::DenseMatrix(matrix.triangularView<Eigen::Upper>()).sparseView()));
    const solvers::DenseMatrix through =
        solvers::DenseMatrix(matrix(rest, rest)).llt().solve(matrix(rest, kept));
    EXPECT_TRUE(complement.matrix.isApprox(matrix(kept, kept) - matrix(kept, rest) * through, 1e-10));

    const solvers::Vector load = solvers::Vector::NullaryExpr(size, [&] { return number(random); });
    solvers::Vector solution = load;
    factor->precondition(solution);
    EXPECT_TRUE(
        (complement.spring * solution(kept)).isApprox(load(kept) - through.transpose() * load(rest), 1e-4));
    EXPECT_TRUE((matrix * solution)(rest).isApprox(load(rest), 1e-3));
  }
}

/// The rows of iterations.csv that belong to a loop.
int count_iterations(const Result &run, const std::string &loop) {
  const std::string log = run.file("iterations.csv");
  int count = 0;
  for (auto place = log.find(loop); place != std::string::npos; place = log.find(loop, place + 1))
    ++count;
  return count;
}

/// A crack that runs through some 35 length scales in the second step.
Settings running_crack() {
  return {"Method=single-scale",
          "Geometry/Cells=20, 20",
          "Geometry/Refinements=2",
          "Fracture/Length scale=0.016",
          "Loading/Steps=1 x 4e-3; 1 x 3e-3",
          "Loading/Displacement=bottom x: 0; bottom y: 0; top x: t / 5; top y: t",
          "Output/Iteration log=true"};
}

TEST(Windows, ChangeTheCostOfAStepAndNotItsSolution) {
  for (const Settings &model : {Settings(), Settings{"Fracture/Model=AT1"}}) {
    const Result windowed = solve(source("prm/long_shear.prm"), running_crack() + model);
    const Result plain =
        solve(source("prm/long_shear.prm"), running_crack() + model + Settings{"Solver/Windows=false"});
    EXPECT_TRUE(follows(windowed, plain.history, 0.002, 0.002));
    EXPECT_NEAR(windowed.last("fracture_energy") / plain.last("fracture_energy"), 1, 1e-4);
    EXPECT_EQ(count_iterations(plain, "window"), 0);
    EXPECT_LT(count_iterations(windowed, "staggered"), 0.5 * count_iterations(plain, "staggered"));
    const std::string log = windowed.file("iterations.csv");
    EXPECT_LT(log.rfind("window"), log.rfind("staggered"));
  }
}

Settings opened_crack() {
  return running_crack() + Settings{"Output/Probes=mouth: opening 0.01, 0.4, 0.01, 0.6",
                                    "Loading/Control=mouth", "Loading/Steps=1 x 5e-3; 1 x 2e-3",
                                    "Solver/Peak tolerance=0"};
}

TEST(Windows, FollowAControlledQuantityAndAdaptiveSteps) {
  const Settings at_energies = {"Fracture/Model=AT1", "Loading/Control=fracture_energy",
                                "Loading/Steps=1 x 1e-4; 1 x 5e-4"};
  for (const Settings &control : {opened_crack(), opened_crack() + at_energies,
                                  running_crack() + Settings{"Loading/Steps=adaptive to 7e-3"}}) {
    const Result windowed = solve(source("prm/long_shear.prm"), control);
    const Result plain = solve(source("prm/long_shear.prm"), control + Settings{"Solver/Windows=false"});
    EXPECT_NEAR(windowed.last("t") / plain.last("t"), 1, 0.005);
    EXPECT_NEAR(windowed.last("fracture_energy") / plain.last("fracture_energy"), 1, 0.005);
    EXPECT_LT(count_iterations(windowed, "staggered"), count_iterations(plain, "staggered"));
  }
}

/// The load factors of a window's first sweeps are those that sweeps over everything find, since the rest's
/// part of the quantity is condensed exactly.
TEST(Windows, FindTheLoadsOfTheWholeProblem) {
  const auto load_of_sweep = [](const Result &run, std::size_t row) {
    const std::string log = run.file("iterations.csv");
    std::size_t start = 0;
    while (row-- > 0)
      start = log.find('\n', start) + 1;
    return std::stod(log.substr(log.find(',', start) + 1));
  };
  const Settings plain = opened_crack() + Settings{"Solver/Acceleration=none"};
  const Result whole = solve(source("prm/long_shear.prm"), plain + Settings{"Solver/Windows=false"});
  for (const Result &run :
       {solve(source("prm/long_shear.prm"), plain), solve_on(2, source("prm/long_shear.prm"), plain)}) {
    const std::string log = run.file("iterations.csv");
    ASSERT_NE(log.find("window"), std::string::npos);
    const auto first = static_cast<std::size_t>(
        std::count(log.begin(), log.begin() + static_cast<std::ptrdiff_t>(log.find("window")), '\n'));
    EXPECT_NEAR(load_of_sweep(run, first + 3) / load_of_sweep(whole, first + 3), 1, 1e-3);
  }
}

TEST(Windows, WorkBesideMultigrid) {
  const Settings wide = running_crack() + Settings{"Geometry/Refinements=3", "Fracture/Length scale=0.0125",
                                                   "Solver/Peak tolerance=0"};
  const Result run = solve(source("prm/long_shear.prm"), wide + Settings{"Solver/Linear solver=multigrid"});
  EXPECT_GT(count_iterations(run, "window"), count_iterations(run, "staggered"));
  EXPECT_NEAR(run.last("fracture_energy") / solve(source("prm/long_shear.prm"), wide).last("fracture_energy"),
              1, 0.002);
}

TEST(Windows, FollowACrackThroughAPlasticZone) {
  const Settings ductile =
      running_crack() + Settings{"Fracture/Split=volumetric-deviatoric", "Material/Yield stress=2",
                                 "Material/Hardening modulus=50"};
  const Result windowed = solve(source("prm/long_shear.prm"), ductile);
  const Result plain = solve(source("prm/long_shear.prm"), ductile + Settings{"Solver/Windows=false"});
  EXPECT_GT(plain["plastic_energy"].front(), 0);
  EXPECT_TRUE(follows(windowed, plain.history, 0.002, 0.02));
  // The width of a plastic band, and the cell in which it ends, hang on the path of the iteration.
  EXPECT_NEAR(windowed.last("fracture_energy") / plain.last("fracture_energy"), 1, 0.01);
  EXPECT_LT(count_iterations(windowed, "staggered"), 0.5 * count_iterations(plain, "staggered"));
}

void expect_the_same_without_windows(const Settings &settings) {
  const Settings all = Settings{"Method=single-scale", "Geometry/Refinements=2"} + settings;
  const Result windowed = solve(square(), all);
  const Result plain = solve(square(), all + Settings{"Solver/Windows=false"});
  EXPECT_TRUE(follows(windowed, plain.history, 0.002, 0.002));
  EXPECT_NEAR(windowed.last("fracture_energy") / plain.last("fracture_energy"), 1, 0.002);
}

/// The tangent of an open crack lets its lips pass through each other, which looked like a collapse under the
/// force.
TEST(Windows, AreThrownAwayWhenACrackShutsOutsideThem) {
  const std::string slits =
      "0, 0.546304, 0.241833, 0.781192; 0.443954, 0.292177, 0.72488, 0.599051; 0, 0.5, 0.45, 0.5";
  expect_the_same_without_windows(
      {"Geometry/Size=1.2, 1.4", "Geometry/Cells=12, 14", "Geometry/Slits=" + slits,
       "Material/Young modulus=5538.64", "Material/Poisson ratio=0", "Fracture/Model=AT1",
       "Fracture/Length scale=0.05", "Fracture/Toughness=0.000421391", "Fracture/Split=volumetric-deviatoric",
       "Loading/Displacement=bottom x: 0; bottom y: 0; top x: 0; top y: t",
       "Loading/Traction=right x: 133.539 * t", "Loading/Steps=24 x 5.72838e-05"});
}

/// A clamped corner softens slowly at first, and then overtakes the tip of the slit.
TEST(Windows, HoldEveryPlaceThatMayWinARace) {
  expect_the_same_without_windows(
      {"Geometry/Size=1, 1.4", "Geometry/Cells=10, 14", "Geometry/Slits=0, 0.89815, 0.17157, 0.776013",
       "Material/Young modulus=57.5986", "Material/Plane=stress", "Fracture/Model=AT2",
       "Fracture/Length scale=0.0375", "Fracture/Toughness=0.00124712", "Fracture/Split=none",
       "Loading/Displacement=bottom x: 0; bottom y: 0; top x: 0; top y: -t", "Loading/Steps=6 x 0.00273126"});
}

TEST(Windows, WorkOnRanksAndThreads) {
  const Result alone = solve(source("prm/long_shear.prm"), running_crack());
  for (const Result &run :
       {solve_on(3, source("prm/long_shear.prm"), running_crack()),
        solve(source("prm/long_shear.prm"), running_crack() + Settings{"Solver/Threads=2"})}) {
    EXPECT_TRUE(follows(run, alone.history, 0.002, 0.002));
    EXPECT_GT(count_iterations(run, "window"), count_iterations(run, "staggered"));
  }
}

} // namespace
} // namespace glofrac::tests
