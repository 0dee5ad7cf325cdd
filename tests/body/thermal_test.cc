#include "ranks.h"
#include "solutions.h"

#include <cmath>

namespace glofrac::tests {
namespace {

const std::vector<Settings> heated_meshes = {
    {"Method=single-scale"},
    {},
    {"Local domain/Adaptive=false", "Local domain/Initial=abs(x - y) < 0.3"},
    {"Local domain/Initial=x + y < 0.8", "Coupling/Condition=dirichlet-neumann", "Coupling/Tolerance=1e-11"}};
const Settings cooled_bar = {"Material/Thermal expansion=1e-5", "Loading/Temperature=-100 * t",
                             "Loading/Steps=2 x 0.5",
                             "Loading/Displacement=bottom y: 0; left x: 0; top y: 0"};

TEST(Temperature, ARestrainedCooledBarHasItsClosedForm) {
  const Settings cube = {"Dimension=3", "Geometry/Size=1, 1, 1", "Geometry/Cells=3, 3, 2", "Geometry/Places=",
                         "Loading/Displacement=bottom y: 0; left x: 0; front z: 0; top y: 0"};
  for (const Settings &meshes : heated_meshes)
    for (const auto &[body, force] :
         std::vector<std::pair<Settings, double>>{{{"Material/Plane=stress"}, 0.21},
                                                  {{}, 0.21 / 0.7},
                                                  {{"Material/Poisson ratio=0.499"}, 0.21 / 0.501},
                                                  {{"Material/Plane=axisymmetric"}, 0.21 * M_PI},
                                                  {cube, 0.21}}) {
      const Result run = solve(square(), meshes + cooled_bar + body);
      EXPECT_NEAR(run["force_y"][0] / force, 0.5, 1e-8) << testing::PrintToString(meshes + body);
      EXPECT_NEAR(run["force_y"][1] / force, 1, 1e-8) << testing::PrintToString(meshes + body);
    }
}

TEST(Temperature, AFreeBodyExpandsWithoutStressOrWarning) {
  for (const Settings &meshes : heated_meshes) {
    const Result run =
        solve(square(), meshes + cooled_bar +
                            Settings{"Material/Plane=stress", "Loading/Displacement=bottom y: 0; left x: 0"});
    EXPECT_NEAR(run.last("displacement_y"), -1e-3, 1e-12);
    EXPECT_LT(run.last("elastic_energy"), 1e-18);
    EXPECT_FALSE(mentions(run.messages, "warning:"));
  }
}

TEST(Temperature, ALargeRingExpandsFreely) {
  const Settings tank = {"Material/Plane=axisymmetric", "Geometry/Size=1e6, 1e6",
                         "Loading/Displacement=bottom y: 0"};
  for (const Settings &meshes : {heated_meshes[0], heated_meshes[1]})
    EXPECT_NEAR(solve(square(), meshes + cooled_bar + tank).last("displacement_y"), -1e3, 1e-6);
}

TEST(Temperature, NeedNotBeFiniteWithinAHole) {
  const Settings pipe =
      cooled_bar + Settings{"Geometry/Cells=9, 9", "Geometry/Holes=0.5, 0.5, 0.1",
                            "Loading/Temperature=100 * log((x - 0.5)^2 + (y - 0.5)^2 - 0.005)"};
  EXPECT_NEAR(solve(square(), pipe).last("force_y") /
                  solve(square(), pipe + heated_meshes[0]).last("force_y"),
              1, 0.005);
}

TEST(Temperature, ARestrainedBarYields) {
  for (const Settings &meshes : {heated_meshes[0], heated_meshes[1]})
    EXPECT_NEAR(solve(square(), meshes + cooled_bar +
                                    Settings{"Material/Plane=axisymmetric", "Material/Yield stress=0.15"})
                    .last("force_y"),
                0.15 * M_PI, 1e-6);
}

TEST(Temperature, AThinColdLayerIsSeenByCoarseCells) {
  // Between two walls the stress is -E alpha T, and the integral of erfc(x / a) is a / sqrt(pi).
  const Settings layer = cooled_bar + Settings{"Material/Poisson ratio=0", "Geometry/Refinements=4",
                                               "Loading/Temperature=-100 * erfc(x / 0.03)"};
  for (const Settings &meshes : heated_meshes)
    EXPECT_NEAR(solve(square(), meshes + layer).last("force_y") / (0.21 * 0.03 / std::sqrt(M_PI)), 1, 1e-3);
  EXPECT_NEAR(solve(square(), layer).last("elastic_energy") /
                  solve(square(), layer + heated_meshes[0]).last("elastic_energy"),
              1, 1e-3);
}

TEST(Temperature, CracksStartByThemselvesAlikeOnRanksAndAcrossAResume) {
  // The crack runs and is arrested. With an accelerator, rounding errors would decide just where.
  const Settings quenched = {"Solver/Acceleration=none",
                             "Geometry/Size=1, 2",
                             "Geometry/Cells=4, 8",
                             "Geometry/Refinements=2",
                             "Material/Plane=stress",
                             "Material/Thermal expansion=1e-5",
                             "Fracture/Model=AT1",
                             "Fracture/Toughness=2.7e-3",
                             "Fracture/Length scale=0.125",
                             "Loading/Displacement=bottom y: 0; pin x: 0; top y: 0",
                             "Loading/Steps=12 x 100",
                             "Loading/Temperature=-t * (1 - erf(x)) * (1 + exp(-20 * (y - 1.03)^2)) / 1.2"};
  const Result whole = solve(square(), quenched + heated_meshes[0]);
  const Result run = solve(square(), quenched);
  EXPECT_GT(run.last("max_phase_field"), 0.95);
  EXPECT_LT(run["local_dofs"][0], run.last("local_dofs"));
  EXPECT_TRUE(follows(run, whole.history, 0.02, 0.03));
  EXPECT_TRUE(follows(solve_on(2, square(), quenched), run.history, 1e-3, 1e-3));
  const Result first = solve(square(), quenched + Settings{"Loading/Steps=7 x 100"});
  EXPECT_TRUE(
      follows(solve(square(), quenched + Settings{"--resume"}, first.folder), run.history, 1e-9, 1e-9));
}

TEST(Temperature, AQuenchedStripFormsLongAndShortCracks) {
  const Settings piece = {"Fracture/Formulation=plain", "Geometry/Size=3, 1.5",
                          "Geometry/Cells=12, 6",       "Geometry/Places=",
                          "Loading/Measured at=right",  "Loading/Steps=4 x 2.5e-4; 4 x 1e-3; 6 x 2.5e-3"};
  for (const Settings &method : {heated_meshes[0], heated_meshes[1]}) {
    const Solution strip = solve_fields(source("prm/quenched_strip.prm"), piece + method).back();
    const auto cracks_at = [&](double depth) {
      int count = 0;
      bool broken = false;
      for (int column = 0; column <= 96; ++column) {
        const bool before =
            std::exchange(broken, strip.largest("phase_field", 0, column / 32.0, depth, 0.02) > 0.85);
        count += broken && !before ? 1 : 0;
      }
      return count;
    };
    EXPECT_GE(cracks_at(0.125), 3);
    EXPECT_GE(cracks_at(0.625), 1);
    EXPECT_LT(cracks_at(0.625), cracks_at(0.125));
  }
}

TEST(Temperature, WithoutAnExpansionItIsWarnedOf) {
  EXPECT_TRUE(mentions(solve(square(), {"Loading/Temperature=t"}).messages, "Material/Thermal expansion"));
}

} // namespace
} // namespace glofrac::tests
