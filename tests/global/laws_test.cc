#include "decks.h"
#include "ranks.h"

namespace glofrac::tests {
namespace {

/// A plate of 4 x 1 x 0.25 in tetrahedra, two across and one through its thickness.
Settings tetrahedral_plate() {
  const auto stretched = [](Position point) {
    point = wobble(point);
    return Position{point[0], 4 * point[1], point[2] / 4};
  };
  return mesh_file(grid_deck({2, 8, 1}, Cut::simplices, stretched)) +
         Settings{"Dimension=3", "Geometry/Places=", "Geometry/Refinements=1"};
}

TEST(YieldingAtDegreeTwo, APlateOfTetrahedraFollowsItsHardeningAndUnloads) {
  const Settings pulled =
      tetrahedral_plate() + Settings{"Material/Yield stress=0.42", "Material/Hardening modulus=21",
                                     "Loading/Displacement=bottom y: 0; left x: 0; front z: 0; top y: 4 * t",
                                     "Loading/Steps=5 x 1e-3; 1 x -1e-3"};
  const Settings partly_fine =
      pulled + Settings{"Local domain/Adaptive=false", "Local domain/Initial=abs(y - 2) < 0.5"};
  const Result coarse = solve(square(), partly_fine);
  EXPECT_TRUE(mentions(coarse.messages, "elements of degree 2"));
  const double flow_stress = 0.42 + 3e-3 * 210 * 21 / (210 + 21);
  for (const Result &run : {coarse, solve_on(3, square(), partly_fine), solve(square(), pulled),
                            solve(square(), pulled + Settings{"Method=single-scale"})}) {
    EXPECT_NEAR(4 * run["force_y"][4] / flow_stress, 1, 1e-4);
    EXPECT_NEAR(4 * run["force_y"][5] / (flow_stress - 0.21), 1, 1e-4);
  }
}

/// With the mean dilatation that Q1 cells need, one element through the thickness would be much too soft.
TEST(YieldingAtDegreeTwo, BendsLikeAnElasticPlateBelowTheYieldStress) {
  const Settings bent =
      tetrahedral_plate() + Settings{"Loading/Displacement=bottom x: 0; bottom y: 0; bottom z: 0; top z: t",
                                     "Local domain/Adaptive=false"};
  EXPECT_NEAR(solve(square(), bent + Settings{"Material/Yield stress=100"}).last("force_z") /
                  solve(square(), bent).last("force_z"),
              1, 1e-7);
}

TEST(YieldingAtDegreeTwo, APlateThatYieldsAtItsClampAgreesWithSingleScale) {
  const Settings bent =
      tetrahedral_plate() + Settings{"Material/Yield stress=0.42", "Material/Hardening modulus=21",
                                     "Loading/Displacement=bottom x: 0; bottom y: 0; bottom z: 0; top x: t",
                                     "Loading/Steps=6 x 0.015; 2 x -0.03"};
  const Result run = solve(square(), bent);
  const Result whole = solve(square(), bent + Settings{"Method=single-scale"});
  EXPECT_LT(run.last("local_dofs"), 0.9 * whole.last("local_dofs"));
  EXPECT_GT(run.last("plastic_energy"), run.last("elastic_energy"));
  EXPECT_TRUE(follows(run, whole.history, 0.01, 0.01));
}

/// The concrete cracks through, and the bar of width 2 then carries its flow stress in plane strain.
TEST(LawsByRegion, CohesiveConcreteCracksAndLeavesTheLoadToItsYieldingBar) {
  const Path tie = source("tests/cases/reinforced_tie.prm");
  const Result run = solve(tie);
  const Result whole = solve(tie, {"Method=single-scale"});
  EXPECT_TRUE(follows(run, whole.history, 0.005, 0.01));
  for (const Result &result : {run, whole}) {
    EXPECT_NEAR(result.last("force_y") / (2 / std::sqrt(3.0) * 25 * 2), 1, 0.015);
    // That force works on the stretch of 0.045, less the bar's elastic one.
    EXPECT_NEAR(result.last("plastic_energy") / (57.7 * (0.045 - 40 * 28.9 * 0.91 / 200000)), 1, 0.06);
    // There is one crack through the concrete's width of 18, and no second one.
    EXPECT_GT(result.last("fracture_energy"), 0.01 * 18);
    EXPECT_LT(result.last("fracture_energy"), 1.2 * 0.01 * 18);
  }
}

TEST(LawsByRegion, NameAnUnknownModelOrRegion) {
  const Path tie = source("tests/cases/reinforced_tie.prm");
  EXPECT_TRUE(refused(execute(tie, {"Fracture/Model=cohesive; steel: brittle"}), {"Model", "brittle"}));
  EXPECT_TRUE(refused(execute(tie, {"Fracture/Split=spectral; wood: none"}), {"Split", "wood"}));
}

} // namespace
} // namespace glofrac::tests
