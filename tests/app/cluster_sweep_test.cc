#include "process.h"
#include "ranks.h"

#include <glofrac/input/text.h>
#include <glofrac/output/lock.h>
#include <glofrac/output/sweep_member.h>

#include <fmt/format.h>

#include <csignal>
#include <cstdlib>

namespace glofrac::tests {
namespace {

/// The line of sweep.csv for a member.
std::string sweep_row(const Path &folder, std::size_t index) {
  const std::vector<std::string> lines = input::split(output::read_file(folder / "sweep.csv"), '\n');
  return index + 1 < lines.size() ? lines[index + 1] : "";
}

std::string thickness_sweep(int members) {
  std::string text = "Geometry/Thickness\n";
  for (int member = 1; member <= members; ++member)
    text += std::to_string(member) + '\n';
  return "--sweep=" + write("thickness.csv", text).string();
}

TEST(SweepResults, AMembersWarningIsOnTheConsoleInTheTableAndInTheReport) {
  const Settings sweep = {"--sweep=Fracture/Length scale=1|1e-3", "Loading/Steps=1 x 1e-5", "--quiet"};
  const std::string warning = "The length scale 0.001 is below";
  EXPECT_TRUE(mentions(solve(small_notch(), sweep + Settings{"--check"}).messages, "run-1: " + warning));
  const Result run = solve(small_notch(), sweep);
  EXPECT_TRUE(said_once(run, 0, "warning: run-1: " + warning));
  EXPECT_FALSE(mentions(sweep_row(run.folder, 0), warning));
  EXPECT_TRUE(mentions(sweep_row(run.folder, 1), warning));
  EXPECT_TRUE(mentions(run.file("report.html"), warning));
}

TEST(SweepResults, TheTableHasTheDisplacementAtThePeak) {
  const Result run = solve(square(), {"--sweep=Loading/Steps=3 x 1e-3; 2 x -1e-3|1 x 1e-3"});
  EXPECT_TRUE(mentions(sweep_row(run.folder, 0), ",0.003,"));
  EXPECT_TRUE(mentions(sweep_row(run.folder, 1), ",0.001,"));
}

TEST(SweepResults, TheTableHasEachProbeAtTheEndAndAtThePeak) {
  const Result run = solve(square(), {"--sweep=Output/Probes=gauge: opening 0.5, 0.25, 0.5, 0.75|",
                                      "Loading/Steps=3 x 1e-3; 2 x -1e-3"});
  EXPECT_TRUE(mentions(run.file("sweep.csv"), ",displacement_at_peak,gauge,gauge_at_peak,"));
  EXPECT_TRUE(mentions(sweep_row(run.folder, 0), ",0.003,0.0005,0.0015,"));
  EXPECT_TRUE(mentions(sweep_row(run.folder, 1), ",0.003,,,"));
}

TEST(SweepResults, NoFileOfTheUsersIsOverwritten) {
  const std::string members = "Geometry/Thickness,Remarks\n2,thick\n";
  const Path folder = write("sweep.csv", members).parent_path();
  EXPECT_TRUE(
      refused(execute(square(), {"--sweep=" + (folder / "sweep.csv").string()}, folder), {"--output"}));
  EXPECT_EQ(output::read_file(folder / "sweep.csv"), members);

  write("report.html", "mine");
  const Settings sweep = {"--sweep=" + write("members.csv", members).string(), "--quiet"};
  const Result run = solve(square(), sweep, folder);
  EXPECT_TRUE(mentions(run.messages, "earlier-1"));
  EXPECT_TRUE(mentions(run.messages, "\"Remarks\", names no parameter"));
  EXPECT_EQ(run.file("earlier-1/sweep.csv"), members);
  EXPECT_EQ(run.file("earlier-1/report.html"), "mine");
  EXPECT_FALSE(mentions(solve(square(), sweep, folder).messages, "earlier"));
}

TEST(SweepResults, ATableThatCannotBeWrittenCostsNoMember) {
  const Path folder = scratch("results");
  std::filesystem::create_directories(folder / "sweep.csv/in the way");
  const Result run = execute(square(), {thickness_sweep(2)}, folder);
  EXPECT_TRUE(said_once(run, 1, "The table is not up to date"));
  const std::string history = run.file("run-1/history.csv");
  EXPECT_TRUE(mentions(run.file("run-1/summary.json"), "\"done\""));

  std::filesystem::remove_all(folder / "sweep.csv");
  solve(square(), {thickness_sweep(2), "--index=0"}, folder);
  EXPECT_TRUE(mentions(sweep_row(folder, 1), "1,2,done,"));
  EXPECT_EQ(run.file("run-1/history.csv"), history);
}

TEST(SweepStatus, ASweepThatIsStartedTwiceWaitsForTheMembersOfTheOther) {
  const Path folder = scratch("results");
  const Path lock_file = output::member_lock_file(folder / "run-0");
  std::filesystem::create_directories(lock_file.parent_path());
  const output::Lock lock(lock_file);
  ASSERT_TRUE(lock.try_lock());
  const Settings sweep = {thickness_sweep(4)};
  const Process first(square(), sweep, folder);
  const Process second(square(), sweep, folder);
  for (const Process *process : {&first, &second})
    EXPECT_TRUE(eventually([&] { return mentions(process->messages(), "Waiting for another process"); }));
  EXPECT_TRUE(mentions(sweep_row(folder, 0), ",running,"));

  lock.unlock();
  EXPECT_EQ(first.finish().status, 0) << first.messages();
  EXPECT_EQ(second.finish().status, 0) << second.messages();
  for (int index = 0; index < 4; ++index) {
    EXPECT_TRUE(mentions(sweep_row(folder, index), ",done,"));
    EXPECT_FALSE(std::filesystem::exists(output::member_folder(folder, index) / "earlier-1"));
  }
}

TEST(SweepStatus, AMemberThatATimeLimitStopsHasAStatusOfItsOwn) {
  const Path folder = scratch("results");
  const Settings sweep = {"--sweep=Geometry/Thickness=1|2", "Loading/Steps=1000000 x 1e-9",
                          "Output/Field interval=0"};
  const Process process(square(), sweep, folder);
  wait_for_rows(folder / "run-0", 2);
  EXPECT_TRUE(said_once(process.finish(SIGUSR1), 1, "run-0 was stopped after step"));
  EXPECT_TRUE(mentions(sweep_row(folder, 0), ",stopped,"));
  EXPECT_TRUE(mentions(sweep_row(folder, 1), ",pending,"));

  // A queue that kills without warning leaves no summary.
  std::filesystem::remove(folder / "run-0/summary.json");
  solve(square(), sweep + Settings{"--slurm"}, folder);
  EXPECT_TRUE(mentions(sweep_row(folder, 0), ",stopped,"));
}

TEST(SweepStatus, MembersOfAReleaseWithFewerParametersStayDone) {
  const Result first = solve(square(), {thickness_sweep(1)});
  const std::string history = first.file("run-0/history.csv");
  std::string request = first.file("run-0/request.prm");
  const std::size_t line = request.find("  set Measured curve");
  request.erase(line, request.find('\n', line) - line);
  output::write_file(first.folder / "run-0/request.prm", request);
  EXPECT_EQ(solve(square(), {thickness_sweep(1)}, first.folder).file("run-0/history.csv"), history);
}

TEST(SweepStatus, OneMemberOfManyReadsNoFolderButItsOwn) {
  const Settings sweep = {thickness_sweep(10'000)};
  const Path folder = solve(square(), sweep + Settings{"--index=7"}).folder;
  std::filesystem::remove_all(folder / "run-7");
  const Result run = solve(square(), sweep + Settings{"--index=9999"}, folder);
  EXPECT_TRUE(mentions(sweep_row(folder, 7), "7,8,done,"));
  EXPECT_TRUE(mentions(sweep_row(folder, 8), "8,9,pending,"));
  EXPECT_TRUE(mentions(sweep_row(folder, 9999), "9999,10000,done,"));
  EXPECT_TRUE(mentions(run.file("report.html"), "1000 of the 10000 members"));

  solve(square(), sweep + Settings{"--slurm"}, folder);
  EXPECT_TRUE(mentions(sweep_row(folder, 7), "7,8,pending,"));
  solve(square(), sweep + Settings{"--index=0", "Material/Young modulus=1"}, folder);
  EXPECT_TRUE(mentions(sweep_row(folder, 9999), ",pending,"));
}

TEST(SweepOnClusters, ALargeSweepWithThreadsFitsSlurmsDefaults) {
  const Result run = solve(square(), {thickness_sweep(600), "--sweep=Solver/Threads=8|1", "--slurm"});
  EXPECT_TRUE(mentions(run.file("sweep.slurm"), "#SBATCH --array=0-999\n"));
  EXPECT_TRUE(mentions(run.file("sweep.slurm"), "#SBATCH --cpus-per-task=8\n"));

  const Result written = Process(square(), {thickness_sweep(1200), "Solver/Threads=2", "--slurm"}).finish();
  EXPECT_TRUE(mentions(written.file("sweep.slurm"), "#SBATCH --cpus-per-task=2\n"));
  ASSERT_EQ(setenv("FOLDER", written.folder.c_str(), 1), 0);
  EXPECT_EQ(std::system(R"(SLURM_ARRAY_TASK_ID=199 "$FOLDER/sweep.slurm")"), 0);
  for (const int index : {199, 1199})
    EXPECT_TRUE(mentions(sweep_row(written.folder, index), fmt::format("{},{},done,", index, index + 1)));
}

TEST(SweepOnClusters, NoMemberChangesTheNextOneOnSeveralRanks) {
  const Settings crushed = {"Loading/Steps=2 x -2e-3", "Geometry/Refinements=1"};
  const Path folder =
      solve_on(2, small_notch(), crushed + Settings{"--sweep=Material/Yield stress=345|"}).folder;
  const Result alone = solve(small_notch(), crushed);
  const std::string split = "  set Split";
  const auto split_in = [&](const std::string &text) {
    return text.substr(text.find(split), text.find('\n', text.find(split)) - text.find(split));
  };
  EXPECT_EQ(split_in(output::read_file(folder / "run-1/parameters.prm")),
            split_in(alone.file("parameters.prm")));
  EXPECT_TRUE(follows(alone, output::History::read(folder / "run-1/history.csv"), 1e-4, 1e-4));
}

TEST(Launchers, CopiesThatMpiHasNotJoinedAreRefused) {
  using Environment = std::vector<std::pair<const char *, const char *>>;
  const auto run_with = [](const Environment &environment) {
    return Process(square(), {}, {},
                   [&] {
                     for (const auto &[name, value] : environment)
                       setenv(name, value, 1);
                   })
        .finish();
  };
  EXPECT_TRUE(refused(run_with({{"SLURM_STEP_NUM_TASKS", "4"}, {"SLURM_PROCID", "0"}}),
                      {"SLURM_STEP_NUM_TASKS=4", "mpirun"}));
  EXPECT_TRUE(refused(run_with({{"PMI_SIZE", "2"}}), {"PMI_SIZE=2"}));
  EXPECT_TRUE(refused(run_with({{"PALS_LOCAL_SIZE", "1"}, {"PALS_RANKID", "1"}}), {"PALS_RANKID=1"}));
  // A batch script has the number of tasks that it may start, and is only one process.
  EXPECT_EQ(run_with({{"SLURM_NTASKS", "4"}, {"SLURM_PROCID", "0"}}).status, 0);
  EXPECT_EQ(run_with({{"SLURM_STEP_NUM_TASKS", "4"}, {"GLOFRAC_ALONE", "1"}}).status, 0);
}

} // namespace
} // namespace glofrac::tests
