#include "ranks.h"
#include "solutions.h"

#include <cmath>

namespace glofrac::tests {
namespace {

const std::vector<Settings> ring_meshes = {
    {"Method=single-scale"}, {}, {"Local domain/Adaptive=false", "Local domain/Initial=abs(x - y) < 0.3"}};
const Settings rod = {"Material/Plane=axisymmetric", "Loading/Displacement=bottom y: 0; top y: t"};

TEST(Axisymmetric, ForcesAndEnergiesAreThoseOfTheWholeRod) {
  const Settings distorted = mesh_file(write("global.inp", grid_file({0, 0, 1, 1}, 5, 4, 0.2)));
  for (const Settings &meshes : ring_meshes)
    for (const Settings &variant : {Settings{}, distorted, Settings{"Material/Poisson ratio=0.4999"}}) {
      const Result run = solve(square(), meshes + rod + variant);
      EXPECT_NEAR(run.last("force_y") / (0.21 * M_PI), 1, 1e-8);
      EXPECT_NEAR(run.last("elastic_energy") / (0.21e-3 * M_PI / 2), 1, 1e-8);
    }
}

TEST(Axisymmetric, LoadsActOnTheWholeRing) {
  const Settings standing = rod + Settings{"Loading/Displacement=bottom y: 0", "Loading/Measured at=bottom"};
  for (const Settings &meshes : ring_meshes) {
    EXPECT_NEAR(solve(square(), meshes + standing + Settings{"Loading/Body force=y: -6 * x * (y > 0.5)"})
                    .last("force_y"),
                2 * M_PI, 1e-7);
    const Settings pulled = meshes + standing + Settings{"Loading/Force=top y: 2", "Loading/Measured at=top"};
    EXPECT_NEAR(solve(square(), pulled).last("displacement_y") * 210 * M_PI, 2, 1e-7);
    EXPECT_NEAR(solve(square(), pulled + Settings{"Material/Poisson ratio=0", "Loading/Rigid=top"})
                        .last("displacement_y") *
                    210 * M_PI,
                2, 1e-7);
  }
}

/// The bore of a cylinder in plane strain with the radii 1 and 2 widens by this for a unit pressure.
double lame_widening(double nu) {
  return (1 + nu) * (1 - 2 * nu + 4) / (3 * 210);
}

TEST(Axisymmetric, LamesCylinderWidensAsItShould) {
  const Settings tube = rod + Settings{"Geometry/Size=2, 0.25",
                                       "Geometry/Cells=32, 2",
                                       "Geometry/Cut out=x < 1",
                                       "Geometry/Places=",
                                       "Loading/Displacement=bottom y: 0; top y: 0",
                                       "Loading/Pressure=left: 1",
                                       "Loading/Measured at=left"};
  for (const Settings &meshes : {ring_meshes[0], ring_meshes[1], Settings{"Local domain/Initial=x < 1.3"}})
    for (const double nu : {0.3, 0.4999})
      EXPECT_NEAR(solve(square(), meshes + tube + Settings{"Material/Poisson ratio=" + std::to_string(nu)})
                          .last("displacement_x") /
                      lame_widening(nu),
                  1, 0.005);
  EXPECT_NEAR(solve_on(2, square(), tube + ring_meshes[0]).last("displacement_x") / lame_widening(0.3), 1,
              0.005);
}

TEST(Axisymmetric, APlasticTubeCarriesItsLimitPressure) {
  const Settings tube =
      rod + Settings{"Geometry/Size=2, 0.25",     "Geometry/Cells=16, 1",
                     "Geometry/Cut out=x < 1",    "Geometry/Places=",
                     "Material/Yield stress=0.2", "Loading/Displacement=bottom y: 0; top y: 0; left x: t",
                     "Loading/Steps=10 x 2e-3",   "Loading/Measured at=left"};
  for (const Settings &meshes : {ring_meshes[0], ring_meshes[1]})
    EXPECT_NEAR(solve(square(), meshes + tube).last("force_x") / (2 * M_PI * 0.25) /
                    (0.4 / std::sqrt(3) * std::log(2)),
                1, 0.005);
}

TEST(Axisymmetric, UnsoundCasesAreRefused) {
  const Settings across_axis = mesh_file(write("global.inp", grid_file({-0.5, 0, 1, 1}, 3, 2)));
  EXPECT_TRUE(refused(execute(square(), rod + across_axis), {"Plane", "negative radius x = -0.5"}));
  EXPECT_TRUE(
      refused(execute(square(), rod + Settings{"Geometry/Thickness=2"}), {"Thickness", "whole ring"}));
  EXPECT_TRUE(refused(execute(square(), rod + Settings{"Loading/Pressure=left: 1"}), {"left", "no area"}));
  EXPECT_TRUE(
      refused(execute(square(), rod + Settings{"Loading/Displacement=right x: 0"}), {"free to slide"}));
  EXPECT_TRUE(refused(execute(square(), rod + Settings{"Dimension=3", "Geometry/Size=1, 1, 1",
                                                       "Geometry/Cells=1, 1, 1", "Geometry/Places="}),
                      {"Plane", "3D"}));
}

} // namespace
} // namespace glofrac::tests
