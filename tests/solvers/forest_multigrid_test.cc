// Multigrid on the forest, against a factor and across cracks.

#include "ranks.h"

namespace glofrac::tests {
namespace {

/// A slab with a slanted crack, which grows in the last steps.
Result cracking_slab(const Settings &settings, int ranks = 1, const Path &folder = {}) {
  const Path file = source("tests/cases/slanted_slab.prm");
  return ranks == 1 ? solve(file, settings, folder) : solve_on(ranks, file, settings, folder);
}

TEST(ForestMultigrid, FollowsTheFactorWhileACrackGrows) {
  const Result direct = cracking_slab({"Solver/Linear solver=multifrontal"});
  EXPECT_GT(direct.last("new_crack_size"), 0.02);
  EXPECT_TRUE(follows(cracking_slab({"Solver/Linear solver=multigrid", "Solver/Threads=2"}), direct.history,
                      5e-3, 5e-3));
  EXPECT_TRUE(follows(cracking_slab({"Solver/Linear solver=multigrid"}, 2), direct.history, 5e-3, 5e-3));
}

TEST(ForestMultigrid, AResumedRunRepeatsItsRows) {
  const Settings multigrid = {"Solver/Linear solver=multigrid"};
  const Result whole = cracking_slab(multigrid);
  const Result begun = cracking_slab(multigrid + Settings{"Loading/Stop when=step >= 2"});
  EXPECT_EQ(cracking_slab(multigrid + Settings{"--resume"}, 1, begun.folder).force(), whole.force());
}

/// An open band of any angle must not slow it down, however fine the cells are.
TEST(ForestMultigrid, ItsIterationsDoNotGrowWithTheRefinement) {
  for (const std::string refinements : {"1", "2", "3"}) {
    const Result run =
        solve(square(), {"Method=single-scale", "Solver/Linear solver=multigrid", "Fracture/Model=AT1",
                         "Fracture/Toughness=1e3", "Fracture/Length scale=0.05", "Fracture/Split=none",
                         "Geometry/Cells=16, 16", "Geometry/Cracks=0.2, 0.35, 0.7, 0.62",
                         "Geometry/Refinements=" + refinements});
    EXPECT_LT(run.total("linear_iterations"), 14 * run.total("newton_iterations")) << refinements;
  }
}

/// Beside a hole, nodes are tied to others that they would in turn interpolate.
TEST(ForestMultigrid, FindsTheStressAroundASphericalHole) {
  const Result run = solve(square(), {"Dimension=3", "Geometry/Size=8, 8, 8", "Geometry/Cells=16, 16, 16",
                                      "Geometry/Places=", "Geometry/Refinements=2",
                                      "Geometry/Holes=sphere 0, 0, 0, 1", "Solver/Linear solver=multigrid",
                                      "Loading/Displacement=left x: 0; bottom y: 0; front z: 0",
                                      "Loading/Traction=top y: 1", "Output/Probes=rim: stress at 1, 0, 0"});
  EXPECT_NEAR(run.last("rim_yy") / ((27 - 15 * 0.3) / (14 - 10 * 0.3)), 1, 0.07);
}

/// Rubber locks the coarse levels, and the answer must not depend on that.
TEST(ForestMultigrid, ANearlyIncompressibleSolidIsSolvedByDefault) {
  const Settings rubber = {"Method=single-scale", "Material/Poisson ratio=0.49999", "Loading/Steps=1 x 1e-4"};
  EXPECT_TRUE(follows(cracking_slab(rubber),
                      cracking_slab(rubber + Settings{"Solver/Linear solver=multifrontal"}).history, 1e-4,
                      1e-4));
}

} // namespace
} // namespace glofrac::tests
