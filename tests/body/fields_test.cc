// Fields from files, and the loads that come with real parts: initial stress, spin, slanted supports and
// moments.

#include "calculix.h"
#include "solutions.h"

#include <fmt/format.h>

#include <cmath>
#include <random>

namespace glofrac::tests {
namespace {

/// The unit square, held at its top and bottom, expands by a temperature that has a mean of 2.
Result heated_by(const std::string &fields, const std::string &temperature = "heat") {
  return execute(square(),
                 {"Loading/Fields=" + fields, "Loading/Temperature=t * " + temperature, "Loading/Steps=1 x 1",
                  "Material/Thermal expansion=1e-3", "Material/Poisson ratio=0",
                  "Loading/Displacement=bottom y: 0; top y: 0; left x: 0"});
}

TEST(Fields, ALinearOneIsExactFromAnyPoints) {
  std::mt19937 generator(5);
  std::uniform_real_distribution<double> coordinate(-0.1, 1.1);
  std::string cloud = "Node,X (mm),Y (mm),Temperature\n";
  for (int k = 0; k < 300; ++k) {
    const double x = coordinate(generator);
    const double y = coordinate(generator);
    cloud += fmt::format("{},{},{},{}\n", k, x, y, 1 + 3 * x - y);
  }
  const double expected = heated_by("", "(1 + 3 * x - y)").last("force_y");
  EXPECT_NEAR(expected, -0.42, 0.01);
  for (const std::string &table :
       {cloud, std::string("x;y;T;Remarks\n0;0;1;a\n1;0;4;b\n0;1;0;c\n1;1;3,0;d\n")})
    EXPECT_NEAR(heated_by("heat: " + write("heat.csv", table).string()).last("force_y"), expected, 1e-6);
  EXPECT_NEAR(heated_by("heat: " + source("tests/cases/fields/heat.vtu").string()).last("force_y"), expected,
              1e-6);
  EXPECT_NEAR(heated_by("heat: " + source("tests/cases/fields/heat.frd").string()).last("force_y"), expected,
              1e-6);
}

TEST(Fields, OneThatDoesNotCoverTheBodyIsRefusedWithAPosition) {
  const Path half = write("half.csv", "x,y,T\n0,0,1\n0.5,0,1\n0,1,1\n0.5,1,1\n");
  EXPECT_TRUE(refused(heated_by("heat: " + half.string()), {"heat", "at ("}));
  EXPECT_TRUE(refused(heated_by("heat: " + half.string() + ", pressure"), {"half.csv", "Pick one"}));
}

TEST(InitialStress, GivesTheKOfACrackAcrossAWeld) {
  const Result run = solve(
      square(), {"Geometry/Size=840, 840", "Geometry/Cells=21, 21", "Geometry/Cracks=410, 423, 430, 423",
                 "Geometry/Places=pin: point 0, 0", "Loading/Displacement=bottom y: 0; top y: 0; pin x: 0",
                 "Loading/Steps=1 x 1", "Geometry/Refinements=automatic", "Fracture/Formulation=corrected",
                 "Loading/Initial stress=yy: (1 - ((x - 420) / 10)^2) / (1 + ((x - 420) / 10)^4)"});
  EXPECT_NEAR(run.last("K_max") / std::sqrt(10 * M_PI), 0.4551, 0.02 * 0.4551);
}

TEST(InitialStress, IsBroughtToEquilibrium) {
  const Result run =
      solve(square(), {"Loading/Displacement=bottom y: 0; left x: 0", "Loading/Initial stress=yy: 5; xx: 2",
                       "Output/Probes=s: stress at 0.4, 0.4"});
  EXPECT_NEAR(run.last("s_yy"), 0, 1e-8);
  EXPECT_NEAR(run.last("s_xx"), 0, 1e-8);
}

TEST(InitialStress, ComesFromTheResultsOfCalculix) {
  if (!has_calculix())
    GTEST_SKIP() << "CalculiX is not installed";
  CalculixModel deck(2);
  deck.add_block("CPE8", {0, 0, 0}, {1, 1, 0}, {3, 3, 1}, [](const Position &) { return "ZONE"; });
  deck.add_node_set("BASE", [](const Position &x) { return x[1] == 0; });
  deck.add_node_set("LID", [](const Position &x) { return x[1] == 1; });
  deck.solved("*BOUNDARY\nBASE,2,2\n1,1,1\nLID,2,2,0.001\n");
  const Result run = solve(
      square(), {"Loading/Fields=old: " + scratch("static.frd").string(), "Loading/Initial stress=old"});
  EXPECT_NEAR(run.last("force_y"), 2 * square_force, 1e-4 * square_force);
}

TEST(Rotation, PullsABladeAtItsRoot) {
  const Result run = solve(square(), {"Material/Density=3", "Loading/Rotation=2 about 0, -1, 0, 0, 0, 1",
                                      "Loading/Displacement=bottom x: 0; bottom y: 0",
                                      "Output/Probes=root: reaction bottom"});
  EXPECT_NEAR(run.last("root_y"), -3 * 4 * 1.5, 1e-8);
  EXPECT_NEAR(run.last("root_x"), -3 * 4 * 0.5, 1e-8);
}

TEST(SlantedSupport, IsAPlaneOfSymmetry) {
  const Path wedge = grid_deck({4, 4, 0}, Cut::simplices, [](Position x) {
    return Position{1 + x[0], x[1] * (1 + x[0]), 0};
  });
  for (const char *method : {"Method=global-local", "Method=single-scale"}) {
    const Result run =
        solve(square(), mesh_file(wedge) +
                            Settings{method, "Geometry/Places=cut: abs(x - y) < 1e-6", "Loading/Steps=1 x 1",
                                     "Loading/Displacement=bottom y: 0; cut normal: 0",
                                     "Loading/Pressure=left: t; right: t", "Loading/Measured at=right",
                                     "Output/Probes=s: stress at 1.6, 1.4"});
    EXPECT_NEAR(run.last("s_xx"), -1, 1e-3);
    EXPECT_NEAR(run.last("s_yy"), -1, 1e-3);
    EXPECT_NEAR(run.last("s_xy"), 0, 1e-3);
  }
}

TEST(Moment, BendsABeamByItsClosedForm) {
  const Result run = solve(square(), {"Geometry/Size=1, 4", "Geometry/Cells=4, 16", "Global problem/Degree=2",
                                      "Material/Poisson ratio=0", "Loading/Steps=1 x 1",
                                      "Loading/Displacement=bottom x: 0; bottom y: 0", "Loading/Rigid=top",
                                      "Loading/Force=top rotation: 0.01 * t"});
  const double deflection = 0.01 * 16 / (2 * 210.0 / 12);
  EXPECT_NEAR(run.last("displacement_x"), -deflection, 0.01 * deflection);
}

} // namespace
} // namespace glofrac::tests
