#include "ranks.h"
#include "solutions.h"

#include <cmath>

namespace glofrac::tests {
namespace {

const std::vector<Settings> couplings = {{"Method=single-scale"},
                                         {},
                                         {"Coupling/Robin stiffness=approximate"},
                                         {"Coupling/Condition=dirichlet-neumann"}};

/// Without lateral contraction, beam theory is exact for a bar that is pulled and bent by its ends.
const Settings gripped_bar = {"Geometry/Size=1, 4", "Geometry/Cells=8, 16", "Material/Poisson ratio=0",
                              "Loading/Steps=1 x 1", "Loading/Rigid=top"};

TEST(Rigid, AGripMovesByAForceOrADisplacementAtItsCentre) {
  for (const Settings &coupling : couplings) {
    const Settings bar = gripped_bar + coupling + Settings{"Geometry/Thickness=2"};
    const Result pulled = solve(
        square(), bar + Settings{"Loading/Displacement=bottom x: 0; bottom y: 0", "Loading/Force=top y: 3"});
    EXPECT_NEAR(pulled.last("displacement_y") / (3 * 4 / 420.0), 1, 1e-5);
    EXPECT_NEAR(pulled.last("force_y"), 3, 1e-5);
    // The expression counts at the centre only.
    const Result moved =
        solve(square(), bar + Settings{"Loading/Displacement=bottom x: 0; bottom y: 0; top y: 0.02 * x"});
    EXPECT_NEAR(moved.last("force_y") / (420 * 0.01 / 4), 1, 1e-5);
  }
}

TEST(Rigid, AGripTurnsUnlessItsRotationIsPrescribed) {
  const double bending = 210.0 / 12;
  const double shear = 4 / (105 * 5.0 / 6);
  const auto with = [](const std::string &supports) {
    return gripped_bar +
           Settings{"Geometry/Cells=16, 64", "Loading/Displacement=bottom x: 0; bottom y: 0; " + supports};
  };
  for (const Settings &method : {couplings[0], couplings[1]}) {
    EXPECT_NEAR(solve(square(), method + with("top x: 1")).last("force_x") * (64 / (3 * bending) + shear), 1,
                0.005);
    EXPECT_NEAR(solve(square(), method + with("top x: 1; top rotation: 0")).last("force_x") *
                    (64 / (12 * bending) + shear),
                1, 0.01);
    const Result turned = solve(square(), method + with("top rotation: 0.01"));
    EXPECT_NEAR(turned.last("displacement_x") / (-0.01 * 4 / 2), 1, 1e-4);
    EXPECT_NEAR(turned.last("elastic_energy") / (bending * 1e-4 / 8), 1, 0.005);
  }
}

TEST(Rigid, RotationsInThreeDimensionsFollowTheRightHand) {
  const Settings prism = gripped_bar + Settings{"Dimension=3", "Geometry/Size=1, 4, 1",
                                                "Geometry/Cells=4, 16, 4", "Geometry/Places="};
  const auto turned = [&](const Settings &method, const std::string &axis) {
    return solve(square(),
                 prism + method +
                     Settings{"Loading/Displacement=bottom x: 0; bottom y: 0; bottom z: 0; top rotation_" +
                              axis + ": 0.01"});
  };
  for (const Settings &method : {couplings[0], couplings[1]}) {
    EXPECT_NEAR(turned(method, "x").last("displacement_z"), 0.02, 2e-4);
    EXPECT_NEAR(turned(method, "z").last("displacement_x"), -0.02, 2e-4);
    // A square has the torsion constant 0.141 a^4. Held ends and few cells make it 2% stiffer.
    EXPECT_NEAR(turned(method, "y").last("elastic_energy") / (105 * 0.141 * 1e-4 / 8), 1.02, 0.01);
  }
}

TEST(Rigid, ASupportOnSomeOfItsNodesHoldsTheWholeBody) {
  // Half of a bar, whose plane of symmetry meets the grip.
  const Settings whole = {"Geometry/Size=2, 1", "Geometry/Cells=8, 4", "Loading/Rigid=top",
                          "Method=single-scale", "Loading/Displacement=bottom x: 0; bottom y: 0; top y: t"};
  const Settings half = {
      "Geometry/Size=1, 1", "Geometry/Cells=4, 4",
      "Loading/Displacement=bottom x: 0; bottom y: 0; left x: 0; top y: t; top rotation: 0"};
  EXPECT_NEAR(2 * solve(square(), whole + half).last("force_y") / solve(square(), whole).last("force_y"), 1,
              1e-8);
}

/// The pins are offset, since rounding errors would choose the path of a symmetric crack.
const Settings pinned_notch = {"Geometry/Holes=0.2, 0.2, 0.08; 0.3, 0.8, 0.08",
                               "Geometry/Cells=24, 24",
                               "Geometry/Refinements=1",
                               "Loading/Rigid=hole1; hole2",
                               "Loading/Measured at=hole2",
                               "Loading/Displacement=hole1 x: 0; hole1 y: 0; hole2 x: 0; hole2 y: t",
                               "Loading/Steps=12 x 1.5e-3"};

TEST(Rigid, PinsBreakASpecimenAlikeWithBothMethodsOnRanksAndAcrossAResume) {
  const Result whole = solve(small_notch(), pinned_notch + couplings[0]);
  const Result run = solve(small_notch(), pinned_notch);
  EXPECT_GT(whole.last("max_phase_field"), 0.95);
  // Pins that turn freely pass a force only along the line between them.
  EXPECT_NEAR(run.last("force_x") / run.last("force_y"), 0.1 / 0.6, 1e-3);
  EXPECT_TRUE(follows(run, whole.history, 0.02, 0.02));
  EXPECT_TRUE(follows(solve_on(2, small_notch(), pinned_notch), run.history, 1e-3, 1e-3));
  EXPECT_TRUE(
      follows(solve(small_notch(), pinned_notch + Settings{"Solver/Threads=2"}), run.history, 1e-3, 1e-3));
  const Result first = solve(small_notch(), pinned_notch + Settings{"Loading/Steps=7 x 1.5e-3"});
  EXPECT_TRUE(follows(solve(small_notch(), pinned_notch + Settings{"--resume"}, first.folder), run.history,
                      1e-9, 1e-9));
}

TEST(Rigid, UnsoundUsesAreRefused) {
  EXPECT_TRUE(refused(execute(square(), {"Loading/Rigid=pin"}), {"Rigid", "pin", "mere point"}));
  EXPECT_TRUE(refused(execute(square(), {"Loading/Rigid=top; left"}), {"Rigid", "share the node at (0, 1)"}));
  EXPECT_TRUE(refused(execute(square(), {"Loading/Rigid=tops"}), {"Rigid", "tops"}));
  EXPECT_TRUE(refused(execute(square(), {"Loading/Displacement=top rotation: 0"}), {"top", "not rigid"}));
  EXPECT_TRUE(refused(execute(square(), {"Loading/Rigid=top", "Loading/Displacement=top x: 0; top y: 0"}),
                      {"free to slide or turn"}));
  const std::string local = write("local.inp", grid_file({0, 0, 0.5, 0.5}, 3, 3));
  EXPECT_TRUE(refused(execute(square(), {"Loading/Rigid=top", "Local domain/Mesh file=" + local}),
                      {"top", "does not cover"}));
}

} // namespace
} // namespace glofrac::tests
