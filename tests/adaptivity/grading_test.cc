#include "ranks.h"

#include <glofrac/output/checkpoint.h>

#include <numeric>

namespace glofrac::tests {
namespace {

/// Notched shear with a crack of some 25 length scales, on global cells of eight.
Result sheared(const Settings &settings = {}, const Path &folder = {}, int ranks = 1) {
  const Settings small =
      Settings{"Geometry/Cells=8, 8", "Geometry/Refinements=4", "Fracture/Length scale=0.015625",
               "Loading/Steps=3 x 3e-3; 4 x 1e-3", "Output/Field interval=0"} +
      settings;
  const Path file = source("prm/long_shear.prm");
  return ranks == 1 ? solve(file, small, folder) : solve_on(ranks, file, small, folder);
}

TEST(Grading, FewerCellsGiveTheSameCurveOnAnyGlobalMesh) {
  const Result uniform = sheared({"Local domain/Graded=false", "Local domain/Initial=y < 0.65"});
  for (const Settings &mesh : {Settings{"Geometry/Cells=4, 4", "Geometry/Refinements=5"}, Settings(),
                               Settings{"Geometry/Cells=32, 32", "Geometry/Refinements=2"}}) {
    const Result graded = sheared(mesh);
    EXPECT_TRUE(follows(graded, uniform.history, 0.01, 0.01));
    EXPECT_NEAR(graded.last("crack_size") / uniform.last("crack_size"), 1, 0.05);
    EXPECT_LT(graded.last("local_dofs"), 0.25 * uniform.last("local_dofs"));
  }
}

TEST(Grading, CellsAreGivenBackOnceTheTipHasPassed) {
  const Path folder = sheared({"Loading/Steps=3 x 3e-3; 1 x 1e-3"}).folder;
  const auto branches = [&] {
    return output::read_checkpoint(output::checkpoint_files(folder).front())
        .value()
        .state.at("coupling/trees");
  };
  const std::vector<double> before = branches();
  sheared({"--resume"}, folder);
  const std::vector<double> after = branches();
  std::vector<double> joined;
  std::set_difference(before.begin(), before.end(), after.begin(), after.end(), std::back_inserter(joined));
  EXPECT_GT(joined.size(), before.size() / 20);
}

/// The border crosses the patch beside the slit, and the crack runs into it at last.
TEST(Grading, TheBorderOfAnUnbreakableRegionStaysCoarseUntilDamageIsNear) {
  const Settings guarded = {"Fracture/Model=AT1", "Geometry/Regions=guard: y < 0.383",
                            "Fracture/Breakable=true; guard: false"};
  const Result graded = sheared(guarded);
  const Result stiffer = sheared(guarded + Settings{"Material/Lame mu=80.77; guard: 80.78"});
  EXPECT_LT(graded["local_dofs"].front(), 0.85 * stiffer["local_dofs"].front());
  EXPECT_TRUE(follows(graded, stiffer.history, 0.01, 0.01));
  EXPECT_NEAR(graded.last("crack_size") / stiffer.last("crack_size"), 1, 0.02);
}

TEST(Grading, ARunResumesToTheLastDigit) {
  const Result whole = sheared();
  const Result resumed = sheared({"--resume"}, sheared({"Loading/Steps=3 x 3e-3; 2 x 1e-3"}).folder);
  EXPECT_TRUE(mentions(resumed.messages, "Resuming after step 5"));
  for (const char *column : {"force_x", "fracture_energy", "local_dofs", "staggered_iterations"})
    EXPECT_EQ(resumed[column], whole[column]) << column;
}

TEST(Grading, RanksShareTheGradedPatchAndItsWindows) {
  const Result begun = sheared({"Loading/Steps=3 x 3e-3; 2 x 1e-3"}, {}, 2);
  const Result run = sheared({"--resume"}, begun.folder, 3);
  const Result alone = sheared();
  EXPECT_TRUE(follows(run, alone.history, 0.002, 0.002));
  EXPECT_EQ(run["local_dofs"].front(), alone["local_dofs"].front());
}

TEST(Grading, AMeshThatIsFineAlreadyIsTakenInWhole) {
  const Settings fine = {"Geometry/Cells=64, 64", "Geometry/Refinements=0", "Fracture/Length scale=0.1",
                         "Loading/Steps=2 x 2e-3"};
  const Result run = solve(small_notch(), fine);
  const Result single = solve(small_notch(), fine + Settings{"Method=single-scale"});
  EXPECT_EQ(run.last("local_dofs"), single.last("local_dofs"));
  EXPECT_TRUE(follows(run, single.history, 1e-4, 1e-4));
  // Growth by one layer of cells at a time would need a coupling iteration for each of some twenty layers.
  EXPECT_LE(run.total("coupling_iterations"), 4);
}

/// The first, thin layer of a quench asks for finest cells all along the edge. They must stay once it has
/// spread.
TEST(Grading, CracksKeepTheirCellsWhenANarrowLoadHasSpread) {
  const Settings strip = {"Geometry/Size=1, 3",       "Geometry/Cells=4, 12",
                          "Local domain/Graded=true", "Geometry/Places=end: x > 0.999 && y < 2.751",
                          "Output/Field interval=0",  "Loading/Steps=10 x 1e-4; 10 x 4e-4; 15 x 1e-3"};
  const Result graded = solve(source("prm/quenched_strip.prm"), strip);
  const Result single = solve(source("prm/quenched_strip.prm"), strip + Settings{"Method=single-scale"});
  // Rounding decides the pattern of cracks, but in any pattern they grow smoothly. A band that is joined
  // widens at once.
  const auto largest_late_rise = [](const Result &run) {
    std::vector<double> rises = run["fracture_energy"];
    std::adjacent_difference(rises.begin(), rises.end(), rises.begin());
    return *std::max_element(rises.begin() + 20, rises.end());
  };
  EXPECT_LT(largest_late_rise(graded), 1.3 * largest_late_rise(single));
}

TEST(Grading, AFrontInASlabFollowsTheUniformPatch) {
  const Settings small = {"Geometry/Cells=4, 4, 1",     "Geometry/Size=1, 1, 0.25",
                          "Local domain/Graded=true",   "Geometry/Refinements=3",
                          "Fracture/Length scale=0.04", "Loading/Steps=2 x 2.6e-3; 1 x 6e-4",
                          "Output/Field interval=0"};
  const Result graded = solve(source("prm/notched_slab.prm"), small);
  const Result uniform = solve(source("prm/notched_slab.prm"), small + Settings{"Local domain/Graded=false"});
  EXPECT_TRUE(follows(graded, uniform.history, 0.01, 0.02));
  EXPECT_LT(graded.last("local_dofs"), 0.7 * uniform.last("local_dofs"));
}

} // namespace
} // namespace glofrac::tests
