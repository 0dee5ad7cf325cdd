#include "ranks.h"
#include "solutions.h"

#include <glofrac/output/checkpoint.h>
#include <glofrac/solvers/accelerator.h>

#include <fmt/format.h>

#include <csignal>

namespace glofrac::tests {
namespace {

Path small_ductile() {
  return source("tests/specimens/ductile_double_notch.prm");
}

const Settings multigrid = {"Solver/Linear solver=amg"};

class RanksWithMethod : public testing::TestWithParam<const char *> {
protected:
  const Settings method = {std::string("Method=") + GetParam()};
};

TEST_P(RanksWithMethod, OneTwoAndThreeGiveTheSameCurve) {
  for (const Settings &solver : {Settings{}, multigrid}) {
    const Result alone = solve(small_notch(), method + solver);
    for (int count = 1; count <= 3; ++count) {
      const Result run = solve_on(count, small_notch(), method + solver);
      EXPECT_TRUE(follows(run, alone.history, 0.002, 0.002)) << count;
      EXPECT_NEAR(run.last("fracture_energy") / alone.last("fracture_energy"), 1, 0.002);
      EXPECT_EQ(run["local_dofs"].front(), alone["local_dofs"].front());
      EXPECT_EQ(run["local_domains"], alone["local_domains"]);
    }
  }
}

TEST_P(RanksWithMethod, ASlabGivesThePlaneStrainCurveTimesItsDepth) {
  const Settings slab = {
      "Dimension=3", "Geometry/Size=1, 1, 0.08", "Geometry/Cells=12, 12, 1",
      "Loading/Displacement=bottom x: 0; bottom y: 0; top x: t / 20; top y: t; front z: 0; back z: 0"};
  EXPECT_TRUE(follows(solve_on(2, small_notch(), method + slab + multigrid),
                      solve(small_notch(), method + Settings{"Geometry/Thickness=0.08"}).history, 0.002,
                      0.002));
}

TEST_P(RanksWithMethod, TheIntactSquareIsExactWithAPatchOnItsLoadedEdge) {
  const Settings patch = method + Settings{"Local domain/Initial=y > 0.5 && x < 0.5"};
  for (const Settings &solver : {Settings{}, multigrid})
    EXPECT_NEAR(solve_on(2, square(), patch + solver).last("force_y"), square_force, 1e-6);
}

TEST_P(RanksWithMethod, ThereMayBeMoreRanksThanCells) {
  const Settings one_cell = {"Geometry/Cells=1, 1", "Geometry/Refinements=0", "Local domain/Initial=1"};
  for (const Settings &solver : {Settings{}, multigrid})
    EXPECT_NEAR(solve_on(3, square(), method + one_cell + solver).last("force_y"), square_force, 1e-6);
}

TEST_P(RanksWithMethod, ARunResumesOnAnotherNumberOfRanks) {
  const Path folder = solve(small_notch(), method + Settings{"Loading/Steps=10 x 2.5e-4"}).folder;
  const Settings resumed = method + Settings{"--resume"};
  solve_on(3, small_notch(), resumed + Settings{"Loading/Steps=20 x 2.5e-4"}, folder);
  solve_on(2, small_notch(), resumed + Settings{"Loading/Steps=28 x 2.5e-4"}, folder);
  const Result run = solve(small_notch(), resumed, folder);
  EXPECT_TRUE(mentions(run.messages, "Resuming after step 28"));
  EXPECT_TRUE(follows(run, solve(small_notch(), method).history, 0.002, 0.002));
}

INSTANTIATE_TEST_SUITE_P(Both, RanksWithMethod, testing::Values("single-scale", "global-local"),
                         [](const auto &info) { return info.index == 0 ? "single_scale" : "global_local"; });

TEST(Ranks, EveryAcceleratorSchemeAndModelWorks) {
  std::vector<Settings> variants = {{"Solver/Scheme=l-scheme"},
                                    {"Fracture/Model=AT1"},
                                    {"Fracture/Irreversibility=augmented-lagrangian"},
                                    {"Coupling/Condition=dirichlet-neumann"},
                                    {"Coupling/Robin stiffness=approximate"},
                                    {"Solver/Threads=2", "Solver/Increment tolerance=1e-5"}};
  for (const std::string &name : solvers::AcceleratorPlugin::choice("", "", "").choices)
    variants.push_back({"Solver/Acceleration=" + name});
  for (const Settings &variant : variants)
    EXPECT_TRUE(
        follows(solve_on(2, small_notch(), variant), solve(small_notch(), variant).history, 0.002, 0.002))
        << variant.front();
}

TEST(Ranks, PlasticStateMovesWithItsCellsAndThroughACheckpoint) {
  for (const Settings &levels : {Settings{"Local domain/Levels=1"}, Settings{"Local domain/Levels=2"}}) {
    const Result alone = solve(small_ductile(), levels);
    const Path folder = solve_on(2, small_ductile(), levels).folder;
    std::filesystem::remove(output::checkpoint_files(folder).front());
    const Result run = solve_on(3, small_ductile(), levels + Settings{"--resume"}, folder);
    EXPECT_TRUE(mentions(run.messages, "Resuming after step"));
    EXPECT_TRUE(follows(run, alone.history, 0.002, 0.002));
  }
}

TEST(Ranks, APlasticRunThatResumesBeforeItsBreakKeepsEveryRowUpToIt) {
  // What its two cracks leave between them hangs on rounding errors, so rows are compared up to the break.
  constexpr int rows_before_break = 44;
  for (const Settings &levels : {Settings{"Local domain/Levels=1"}, Settings{"Local domain/Levels=2"}}) {
    const Result alone = solve(small_ductile(), levels);
    const Result begun = solve_on(2, small_ductile(), levels + Settings{"Loading/Steps=30 x 0.0075"});
    EXPECT_GT(begun.last("local_dofs"), begun["local_dofs"].front());
    const Result run = solve_on(3, small_ductile(), levels + Settings{"--resume"}, begun.folder);
    EXPECT_TRUE(mentions(run.messages, "Resuming after step 30"));
    for (const char *column : {"force_y", "plastic_energy"})
      for (int row = 0; row < rows_before_break; ++row)
        EXPECT_NEAR(run[column][row], alone[column][row], 1e-4 * alone[column][row]) << column << row;
    EXPECT_LT(run.last("force_y"), 0.01 * run.history.peak_force());
    EXPECT_NEAR(run.last("fracture_energy") / alone.last("fracture_energy"), 1, 0.005);
  }
}

TEST(Ranks, HolesAndANonNestedLocalMeshWork) {
  for (const std::string name : {"two_holes", "fiber_plus30_b"}) {
    const Path file = source("tests/specimens/" + name + ".prm");
    EXPECT_TRUE(follows(solve_on(2, file), solve(file).history, 0.002, 0.002)) << name;
  }
}

int cells_in(const std::string &vtu) {
  const std::string key = "NumberOfCells=\"";
  return std::stoi(vtu.substr(vtu.find(key) + key.size()));
}

TEST(Ranks, EachWritesAnEqualShareOfAPatchThatHasGrown) {
  const Settings finer = {"Geometry/Refinements=2"};
  const int cells = cells_in(solve(small_notch(), finer).file("local-00032.vtu"));
  const Result run = solve_on(3, small_notch(), finer);
  EXPECT_GT(run.last("local_dofs"), 2 * run["local_dofs"].front());
  EXPECT_TRUE(mentions(run.file("solution.pvd"), "local-00032.pvtu"));
  for (int rank = 0; rank < 3; ++rank) {
    const std::string piece = fmt::format("local-00032.{}.vtu", rank);
    EXPECT_TRUE(mentions(run.file("local-00032.pvtu"), piece));
    EXPECT_NEAR(cells_in(run.file(piece)), cells / 3.0, 0.05 * cells);
  }
  EXPECT_TRUE(mentions(run.file("report.html"), "step 32"));
}

TEST(Ranks, AMissingPartOfACheckpointSendsTheRunToTheOneBefore) {
  const Path folder = solve_on(2, small_notch(), {"Loading/Steps=20 x 2.5e-4"}).folder;
  std::filesystem::resize_file(folder / "checkpoint-00000020.1.bin", 100);
  const Result run = solve_on(2, small_notch(), {"--resume"}, folder);
  EXPECT_TRUE(said_once(run, 0, "Resuming after step 10"));
  EXPECT_TRUE(follows(run, solve(small_notch()).history, 0.002, 0.002));
}

TEST(Ranks, TheSignalOfAQueueWritesACheckpoint) {
  const Settings settings = {"Geometry/Refinements=2", "Loading/Steps=640 x 1.25e-5",
                             "Output/Checkpoint interval=0", "Output/Field interval=0"};
  const Path folder = scratch("stopped");
  const Ranks ranks(2, small_notch(), settings, folder);
  wait_for_rows(folder, 20);
  EXPECT_TRUE(said_once(ranks.finish(SIGUSR1), 1, "a signal stopped the run"));
  const Result run = solve(small_notch(), settings + Settings{"--resume"}, folder);
  EXPECT_TRUE(mentions(run.messages, "Resuming after step"));
  EXPECT_TRUE(follows(run, solve(small_notch(), settings).history, 0.002, 0.002));
}

TEST(Ranks, ARefusalIsPrintedOnce) {
  EXPECT_TRUE(
      said_once(Ranks(3, square(), {"Material/Poisson ratio=0.5"}).finish(), 2, "Material/Poisson ratio "));
  EXPECT_TRUE(said_once(Ranks(2, square(), {}, write("file", "") / "below").finish(), 2, "cannot write"));
  EXPECT_TRUE(
      said_once(Ranks(2, square(), {"--sweep=Geometry/Thickness=1|2", "--jobs=2"}).finish(), 2, "--jobs"));
}

TEST(Ranks, EachRaisesTheLimitOnFineCells) {
  const Settings huge = {"Method=single-scale", "Geometry/Cells=8, 8", "Geometry/Refinements=10"};
  EXPECT_TRUE(said_once(Ranks(2, square(), huge).finish(), 2, "the limit is 40000000"));
}

TEST(Ranks, AnErrorOnOneEndsAll) {
  const Result run = Ranks(2, square(),
                           {"Method=single-scale", "Loading/Steps=4 x 1",
                            "Loading/Traction=right x: if(y > 0.9, 1 / (t - 3), 0)"})
                         .finish();
  EXPECT_TRUE(said_once(run, 2, "gives infinity"));
  EXPECT_EQ(run.history.size(), 2);

  const Result stuck = Ranks(2, small_notch(), {"Solver/Max iterations=1"}).finish();
  EXPECT_TRUE(said_once(stuck, 3, "did not converge"));
}

TEST(Ranks, AFullDiskOnOneEndsAll) {
  for (const std::string file : {"local-00010.1.vtu", "checkpoint-00000010.1.bin"}) {
    const Path folder = folder_or_new({});
    std::filesystem::create_directory(folder);
    std::filesystem::create_symlink("/dev/full", folder / (file + ".partial"));
    const Result run = Ranks(2, small_notch(), {}, folder).finish();
    EXPECT_TRUE(said_once(run, 1, "No space left"));
    EXPECT_EQ(run.history.size(), 10);
    EXPECT_TRUE(mentions(run.file("summary.json"), "\"status\": \"failed\""));
  }
}

TEST(Ranks, ASweepRunsEachMemberOnAll) {
  const Result run = Ranks(2, square(), {"--sweep=Geometry/Thickness=2|0|3"}).finish();
  EXPECT_TRUE(said_once(run, 2, "run-1 failed"));
  EXPECT_NEAR(output::History::read(run.folder / "run-2/history.csv").peak_force(), 3 * square_force, 1e-9);
}

} // namespace
} // namespace glofrac::tests
