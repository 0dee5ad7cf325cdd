#include "decks.h"
#include "ranks.h"

#include <cmath>

namespace glofrac::tests {
namespace {

/// This program has the files of tests/extension linked in.
constexpr const char *extended_program = GLOFRAC_BINARY_DIR "/tests/glofrac_extended";

TEST(Extension, ANewLawGivesItsStrengthAndANewColumnItsHistory) {
  // The strength is sqrt(3 E Gc / (16 l)), here 0.21 at t = 1e-3. The bar is loaded half way and let go
  // first.
  const Result run = solve_on(1, square(),
                              {"Fracture/Model=quartic", "Fracture/Memory=0", "Fracture/Toughness=2.24e-3",
                               "Fracture/Length scale=2", "Material/Poisson ratio=0",
                               "Loading/Steps=1 x 5e-4; 1 x -5e-4; 12 x 1e-4"},
                              {}, extended_program);
  EXPECT_NEAR(run["travel"][1], 210 * 5e-4 * 5e-4, 1e-10);
  EXPECT_NEAR(run.history.peak_force(), 0.21, 1e-4);
  // Beyond it, (1 - d)^3 falls with the square of the strain.
  EXPECT_NEAR(run.last("max_phase_field"), 1 - std::pow(1.2, -2.0 / 3), 1e-3);
}

TEST(Extension, WithThemACaseGrowsRunsOnTwoRanksAndResumes) {
  const std::string cycle = "Loading/Steps=4 x 5e-4; 2 x -1e-3; ";
  const Settings whole = {"Fracture/Model=quartic", cycle + "20 x 5e-4"};
  const Result alone = solve_on(1, small_notch(), whole, {}, extended_program);
  EXPECT_GT(alone.last("local_dofs"), 2 * alone["local_dofs"].front());
  EXPECT_LT(alone.last("force_y"), 0.5 * alone.history.peak_force());

  const Result begun = solve_on(2, small_notch(), whole + Settings{cycle + "6 x 5e-4"}, {}, extended_program);
  const Result run = solve_on(2, small_notch(), whole + Settings{"--resume"}, begun.folder, extended_program);
  EXPECT_TRUE(mentions(run.messages, "Resuming after step 12"));
  EXPECT_TRUE(follows(run, alone.history, 0.002, 0.005));
  for (const int row : {5, 12, 13})
    EXPECT_NEAR(run["travel"][row] / alone["travel"][row], 1, 0.002) << row;
}

/// Quadrilaterals and triangles, both distorted.
std::vector<Settings> plywood_on_each_shape(int cells) {
  const Settings plywood = {"Material/Veneer modulus=600", "Material/Veneer angle=30"};
  return {plywood + mesh_file(grid_deck({cells, cells, 0}, Cut::whole, wobble)),
          plywood + mesh_file(grid_deck({cells * 2 / 3, cells * 2 / 3, 0}, Cut::simplices, wobble))};
}

TEST(Extension, AnAnisotropicBulkLawGivesItsOffAxisModulusThroughTheInterface) {
  // With the isotropic compliance S and m = a a^T, Sherman and Morrison give S - k S m m S / (1 + k m S m).
  const double along_load = (0.25 - 0.3 * 0.75) / 210;
  const double compliance = 1.0 / 210 - 600 * along_load * along_load / (1 + 600.0 / 210);
  const double lateral = -0.3 / 210 - 600 * along_load * (0.75 - 0.3 * 0.25) / 210 / (1 + 600.0 / 210);
  for (const Settings &plywood : plywood_on_each_shape(6)) {
    const Result run =
        solve_on(1, square(),
                 plywood + Settings{"Material/Plane=stress", "Geometry/Places=a: point 0, 0; b: point 0, 1",
                                    "Loading/Displacement=a x: 0; a y: 0; b x: 0",
                                    "Loading/Traction=top y: t; bottom y: -t", "Loading/Steps=1 x 1",
                                    "Local domain/Initial=abs(x - 0.5) < 0.2 && abs(y - 0.5) < 0.2",
                                    "Output/Probes=u: displacement at 1, 0"},
                 {}, extended_program);
    EXPECT_NEAR(2 * run.last("elastic_energy") / compliance, 1, 1e-8);
    EXPECT_NEAR(run.last("u_x") / lateral, 1, 1e-6);
    EXPECT_LT(run.last("complement_error"), 1e-9);
  }
}

TEST(Extension, WithAnAnisotropicBulkLawGlobalLocalEqualsSingleScale) {
  for (const Settings &plywood : plywood_on_each_shape(18)) {
    const Settings notched = plywood + Settings{"Geometry/Slits=", "Geometry/Cracks=0, 0.5, 0.4, 0.5",
                                                "Geometry/Refinements=1", "Loading/Steps=16 x 4e-4"};
    const Result whole =
        solve_on(1, small_notch(), notched + Settings{"Method=single-scale"}, {}, extended_program);
    const Result run = solve_on(1, small_notch(), notched, {}, extended_program);
    EXPECT_LT(whole.last("force_y"), 0.5 * whole.history.peak_force());
    EXPECT_LT(run["local_dofs"].front(), 0.6 * whole.last("local_dofs"));
    EXPECT_TRUE(follows(run, whole.history, 0.01, 0.02));
    // The three K of an isotropic material do not hold here.
    EXPECT_TRUE(mentions(run.file("tips.csv"), "nan"));
  }
}

} // namespace
} // namespace glofrac::tests
