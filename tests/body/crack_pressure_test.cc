#include "ranks.h"
#include "solutions.h"

#include <cmath>

namespace glofrac::tests {
namespace {

const std::vector<Settings> fluid_methods = {
    {"Method=single-scale", "Geometry/Refined region=abs(y - 8) < 0.3 && x < 1.5"}, {}};
/// Half of a crack with a = 1, in a block that is large beside it. E' is 1.
const Settings filled_crack = {"Geometry/Size=8, 16",
                               "Geometry/Cells=32, 64",
                               "Geometry/Refinements=4",
                               "Geometry/Cracks=0, 8, 1, 8",
                               "Material/Young modulus=0.91",
                               "Loading/Steps=1 x 1",
                               "Loading/Displacement=left x: 0; pin y: 0",
                               "Loading/Crack pressure=t"};
const Settings tough_rock = {"Fracture/Model=AT1", "Fracture/Toughness=100", "Fracture/Length scale=0.03"};
const Settings as_slit = {"Geometry/Cracks=", "Geometry/Slits=0, 8, 1, 8"};

TEST(CrackPressure, FillsSneddonsVolumeAndLeavesTheSupportsUnloaded) {
  for (const Settings &method : fluid_methods)
    for (const Settings &crack : {tough_rock, Settings{}, as_slit, as_slit + tough_rock}) {
      const Result plane =
          solve(square(), method + filled_crack + crack + Settings{"Loading/Measured at=pin"});
      // A band of broken cells is a little longer than its crack.
      EXPECT_NEAR(plane.last("crack_volume") / M_PI, 1, crack == tough_rock ? 0.05 : 0.015)
          << testing::PrintToString(method + crack);
      EXPECT_NEAR(plane.last("force_y"), 0, 1e-5);
      EXPECT_NEAR(plane.last("elastic_energy") / plane.last("crack_volume"), 0.5, 1e-3);
    }
}

/// The faces of an edge crack are pressed and free along their length, so they flow at p = 2 Y / sqrt(3).
TEST(CrackPressure, BreaksNoSurfaceOfAToughBodyBeforeThatYields) {
  for (const char *method : {"Method=global-local", "Method=single-scale"}) {
    const Result run =
        solve(square(),
              {method, "Geometry/Size=20, 20", "Geometry/Cells=10, 10", "Geometry/Refinements=3",
               "Geometry/Cracks=0, 10, 6, 10", "Material/Young modulus=210000", "Material/Yield stress=300",
               "Material/Hardening modulus=2000", "Fracture/Formulation=corrected", "Fracture/Model=AT1",
               "Fracture/Toughness=10", "Fracture/Length scale=0.5", "Loading/Steps=12 x 27.5",
               "Loading/Displacement=bottom x: 0; bottom y: 0; top y: 0", "Loading/Crack pressure=t"});
    EXPECT_GT(run.last("t"), 0.95 * 600 / std::sqrt(3));
    EXPECT_EQ(run.last("new_crack_size"), 0);
  }
}

TEST(CrackPressure, FindsNoVolumeInABodyThatShrinksFreely) {
  const Settings sheet =
      filled_crack + tough_rock + Settings{"Material/Plane=stress", "Material/Thermal expansion=1"};
  EXPECT_NEAR(solve(square(), sheet + Settings{"Loading/Temperature=-10 * t"}).last("crack_volume") /
                  solve(square(), sheet).last("crack_volume"),
              1, 0.01);
}

TEST(CrackPressure, FillsAPenny) {
  for (const Settings &method : fluid_methods)
    EXPECT_NEAR(solve(square(), method + filled_crack + tough_rock + Settings{"Material/Plane=axisymmetric"})
                        .last("crack_volume") /
                    (16.0 / 3),
                1, 0.02);
}

TEST(CrackPressure, PeaksAtSneddonsPressureAndFallsAsTheCrackGrows) {
  // With Gc = pi the critical pressure is 1. Beyond it, the pressure falls with the cube root of the volume.
  const Settings injected = filled_crack + Settings{"Geometry/Refinements=3",
                                                    "Fracture/Model=AT1",
                                                    "Fracture/Toughness=3.14159",
                                                    "Fracture/Length scale=0.0625",
                                                    "Fracture/Mesh correction=true",
                                                    "Loading/Control=crack_volume",
                                                    "Loading/Steps=1 x 3; 5 x 0.2; 2 x 0.4"};
  for (const Settings &method : fluid_methods) {
    const Result run =
        solve(square(), method + injected + Settings{"Geometry/Refined region=abs(y - 8) < 0.3 && x < 2"});
    // With the plain formulation, the damaged cap makes the crack 1.5 l longer.
    EXPECT_NEAR(run.history.largest("t") * std::sqrt(1 + 1.5 * 0.0625), 1, 0.025);
    EXPECT_NEAR(run.last("crack_volume"), 4.8, 1e-2);
    EXPECT_NEAR(run.last("t") / run["t"][5] / std::cbrt(4 / 4.8), 1, 0.015);
  }
}

TEST(CrackPressure, IsTheSameInASlabOnRanksAndAcrossAResume) {
  const Settings small =
      filled_crack + tough_rock + Settings{"Geometry/Size=2, 4",         "Geometry/Cells=4, 8",
                                           "Geometry/Refinements=2",     "Geometry/Cracks=0, 2, 1, 2",
                                           "Fracture/Length scale=0.25", "Loading/Steps=2 x 0.5"};
  const Result plane = solve(square(), small);
  const double volume = plane.last("crack_volume");
  EXPECT_NEAR(solve_on(2, square(), small).last("crack_volume") / volume, 1, 1e-4);
  const Result first = solve(square(), small + Settings{"Loading/Steps=1 x 0.5"});
  EXPECT_NEAR(solve(square(), small + Settings{"--resume"}, first.folder).last("crack_volume") / volume, 1,
              1e-9);
  const Settings slab = {"Dimension=3",
                         "Geometry/Size=2, 4, 0.5",
                         "Geometry/Cells=4, 8, 1",
                         "Geometry/Places=pin: x < 1e-6 && y < 1e-6",
                         "Loading/Displacement=left x: 0; pin y: 0; front z: 0; back z: 0",
                         "Loading/Steps=1 x 1",
                         fluid_methods[0][0]};
  EXPECT_NEAR(solve(square(), small + slab).last("crack_volume") /
                  solve(square(), small + Settings{fluid_methods[0][0]}).last("crack_volume"),
              0.5, 1e-3);
}

} // namespace
} // namespace glofrac::tests
