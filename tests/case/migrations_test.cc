#include "ranks.h"

#include <glofrac/output/checkpoint.h>

namespace glofrac::tests {
namespace {

/// Resumes a copy of a stored run, which has stopped after step 12.
Result resume_stored(const std::string &name, int ranks = 1) {
  const Path folder = scratch(name + std::to_string(ranks));
  std::filesystem::copy(source("tests/" + name), folder);
  Result run = ranks == 1 ? solve(folder / "case.prm", {"--resume"}, folder)
                          : solve_on(ranks, folder / "case.prm", {"--resume"}, folder);
  EXPECT_TRUE(mentions(run.messages, "Resuming after step 12")) << name;
  return run;
}

TEST(Migrations, ACheckpointOfEveryFormatGoesOnWithItsOwnModel) {
  for (int format = 1; format <= output::Checkpoint::format_version; ++format) {
    const std::string name = "format_" + std::to_string(format);
    const Result run = resume_stored(name);
    EXPECT_TRUE(
        follows(run, solve(run.folder / "case.prm", {"Fracture/Formulation=plain"}).history, 1e-3, 1e-3))
        << name;
  }
}

/// The stored run has plastic strain in its global and its fictitious cells, viscous damage, and by default
/// degree 1. It goes on by unloading, which shows that strain.
TEST(Migrations, AYieldingRunOnTrianglesKeepsItsDegreeAndItsPlasticStrain) {
  const output::History unbroken = output::History::read(source("tests/format_4_plastic/unbroken.csv"));
  for (const int ranks : {1, 2}) {
    const Result run = resume_stored("format_4_plastic", ranks);
    EXPECT_TRUE(follows(run, unbroken, 1e-5, 1e-5));
    EXPECT_NEAR(run.last("fracture_energy") / unbroken.last("fracture_energy"), 1, 1e-4);
    EXPECT_TRUE(mentions(solve(run.folder / "case.prm", {"--resume"}, run.folder).messages,
                         "Resuming after step 16"));
  }
}

} // namespace
} // namespace glofrac::tests
