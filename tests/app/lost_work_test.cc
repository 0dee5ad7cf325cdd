#include "process.h"
#include "ranks.h"
#include "solutions.h"

#include <glofrac/output/checkpoint.h>
#include <glofrac/output/ledger.h>

#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

namespace glofrac::tests {
namespace {

namespace fs = std::filesystem;

void append_to(const Path &file, const std::string &text) {
  std::ofstream(file, std::ios::app) << text;
}

TEST(LostWork, RunningAnEditedParameterFileKeepsTheEarlierResultsWithTheirOwnParameters) {
  const Result first = solve(square());
  const std::string parameters = first.file("parameters.prm");
  const std::string history = first.file("history.csv");
  std::string edited = parameters;
  edited.replace(edited.find("= 210"), 5, "= 420");
  output::write_file(first.folder / "parameters.prm", edited);

  const Result second = solve(first.folder / "parameters.prm", {}, first.folder);
  EXPECT_NEAR(second.last("force_y"), 2 * square_force, 1e-9);
  EXPECT_TRUE(mentions(second.messages, "earlier-1"));
  EXPECT_EQ(second.file("earlier-1/history.csv"), history);
  EXPECT_EQ(second.file("earlier-1/parameters.prm"), parameters);
  EXPECT_EQ(second.file("earlier-1/parameters.edited.prm"), edited);
}

TEST(LostWork, TheSameCaseDestroysNoFileThatAUserHasAddedOrEdited) {
  for (const std::string name : {"report.html", "history.csv", "iterations.csv", "local-00007.vtu"}) {
    const Path folder = solve(square()).folder;
    append_to(folder / name, "my remark");
    EXPECT_TRUE(mentions(solve(square(), {}, folder).file("earlier-1/" + name), "my remark")) << name;
  }
}

TEST(LostWork, ResumingAndComparingSetAUsersFilesAside) {
  for (const std::string name : {"report.html", "parameters.prm", "summary.json", "iterations.csv"}) {
    const Path folder = solve(square()).folder;
    output::write_file(folder / name, "mine");
    const Result run =
        solve(square(), {"--resume", "Loading/Steps=2 x 1e-3", "Output/Iteration log=true"}, folder);
    EXPECT_TRUE(mentions(run.messages, "Resuming after step 1"));
    EXPECT_EQ(run.file("earlier-1/" + name), "mine");
    EXPECT_FALSE(fs::exists(folder / "earlier-2"));
  }
  for (const std::string name : {"report.html", "comparison.json", "comparison.svg"}) {
    const Path folder = solve(square(), {"--compare"}).folder;
    EXPECT_FALSE(mentions(solve(square(), {"--compare"}, folder).messages, "earlier"));
    output::write_file(folder / name, "mine");
    const Result run = solve(square(), {"--compare"}, folder);
    EXPECT_TRUE(mentions(run.messages, "earlier-1"));
    EXPECT_EQ(run.file("earlier-1/" + name), "mine");
  }
}

TEST(LostWork, AMeshWhoseNamedSetHasOtherMembersIsAnotherCase) {
  const auto with_stiff_cell = [](int cell) {
    const Path mesh = write("mesh.inp", grid_file({0, 0, 1, 1}, 4, 4) + "\n*Elset, elset=stiff\n" +
                                            std::to_string(cell) + "\n");
    return mesh_file(mesh) + Settings{"Material/Young modulus=210; stiff: 2100"};
  };
  const Settings sweep = {"--sweep=Geometry/Thickness=1"};
  const Result first = solve(square(), with_stiff_cell(1));
  const Path swept = solve(square(), with_stiff_cell(1) + sweep).folder;
  const std::string history = first.file("history.csv");

  EXPECT_TRUE(refused(execute(square(), with_stiff_cell(6) + Settings{"--resume"}, first.folder),
                      {"Geometry/Mesh file has changed"}));
  const Result second = solve(square(), with_stiff_cell(6), first.folder);
  EXPECT_EQ(second.file("earlier-1/history.csv"), history);
  EXPECT_NE(second["force_y"], first["force_y"]);
  solve(square(), with_stiff_cell(6) + sweep, swept);
  EXPECT_EQ(output::History::read(swept / "run-0/history.csv")["force_y"], second["force_y"]);
}

TEST(LostWork, ResultsWithoutALedgerResumeInPlace) {
  const Path folder = solve(square()).folder;
  fs::remove_all(output::private_folder(folder));
  EXPECT_EQ(solve(square(), {"--resume", "Loading/Steps=2 x 1e-3"}, folder).history.size(), 2);
  EXPECT_FALSE(fs::exists(folder / "earlier-1"));
}

TEST(LostWork, TerminatingTwoRanksWithinALongStepIn3DLeavesTheLastAcceptedStep) {
  const Settings slab = {
      "Dimension=3",
      "Geometry/Size=1, 1, 0.25",
      "Geometry/Cells=12, 12, 2",
      "Geometry/Refinements=2",
      "Loading/Displacement=bottom x: 0; bottom y: 0; bottom z: 0; top x: t / 20; top y: t",
      "Output/Checkpoint interval=0"};
  // The third step breaks the slab, which takes far longer than the two seconds that mpirun leaves it.
  const Settings breaking = {"Loading/Steps=2 x 1e-4; 1 x 1e-2"};
  const Path folder = scratch("terminated");
  const Ranks ranks(2, small_notch(), slab + breaking, folder);
  wait_for_rows(folder, 2);
  const Result stopped = ranks.finish(SIGTERM);
  ASSERT_EQ(stopped.history.size(), 2) << stopped.messages;
  EXPECT_EQ(output::checkpoint_files(folder), std::vector{folder / "checkpoint-00000002.bin"});
  EXPECT_TRUE(mentions(stopped.file("summary.json"), "a signal stopped the run after step 2"));

  const Settings gentle = slab + Settings{"Loading/Steps=3 x 1e-4"};
  const Result run = solve_on(2, small_notch(), gentle + Settings{"--resume"}, folder);
  EXPECT_TRUE(said_once(run, 0, "Resuming after step 2"));
  EXPECT_TRUE(follows(run, solve(small_notch(), gentle).history, 1e-4, 1e-4));
}

TEST(LostWork, RanksThatAreKilledBeforeTheSolverHearsOfTheSignalStillLeaveACheckpoint) {
  const Path folder = scratch("stuck");
  fs::create_directory(folder);
  // Opening a pipe that nobody reads holds one rank for good, and the other waits for it.
  const Path pipe = folder / "local-00010.1.vtu.partial";
  ASSERT_EQ(mkfifo(pipe.c_str(), 0666), 0);
  const Ranks ranks(2, small_notch(), {}, folder);
  wait_for_rows(folder, 10);
  const Result killed = ranks.finish(SIGTERM);
  EXPECT_TRUE(mentions(killed.file("summary.json"), "\"stopped\": true"));
  EXPECT_TRUE(mentions(killed.file("report.html"), "a signal stopped the run after step 9"));

  fs::remove(pipe);
  const Result run = solve(small_notch(), {"--resume"}, folder);
  EXPECT_TRUE(mentions(run.messages, "Resuming after step 9"));
  EXPECT_TRUE(follows(run, solve(small_notch()).history, 0.002, 0.002));
}

TEST(LostWork, ARunThatCannotHearOfASignalEndsAllTheSame) {
  const Path folder = scratch("deaf");
  fs::create_directory(folder);
  // A pipe that nobody reads stands for a long factorization.
  const Path pipe = folder / "local-00010.vtu.partial";
  ASSERT_EQ(mkfifo(pipe.c_str(), 0666), 0);
  const Process process(small_notch(), {}, folder);
  wait_for_rows(folder, 10);
  const Result stopped = process.finish(SIGTERM);
  EXPECT_EQ(stopped.status, 1);
  EXPECT_TRUE(mentions(stopped.file("summary.json"), "\"stopped\": true"));
  fs::remove(pipe);
  EXPECT_TRUE(mentions(solve(small_notch(), {"--resume"}, folder).messages, "Resuming after step"));
}

TEST(LostWork, RunningOutOfMemoryLeavesASummaryAReportAndACheckpoint) {
  const Settings settings = {"Geometry/Refinements=3", "Output/Checkpoint interval=0"};
  const Path folder = scratch("starved");
  const Process process(small_notch(), settings, folder);
  wait_for_rows(folder, 3);
  // The patch has yet to grow severalfold, and gets no more memory than it has now.
  const std::string status = output::read_file("/proc/" + std::to_string(process.id()) + "/status");
  const rlim_t bytes = 1024 * std::stoul(status.substr(status.find("VmData:") + 7));
  const rlimit limit{bytes, bytes};
  ASSERT_EQ(prlimit(process.id(), RLIMIT_DATA, &limit, nullptr), 0);

  const Result run = process.finish();
  EXPECT_EQ(run.status, 1);
  for (const std::string &text : {run.messages, run.file("summary.json"), run.file("report.html")})
    EXPECT_TRUE(mentions(text, "ran out of memory"));
  EXPECT_EQ(summary_number(folder, "/steps"), run.history.size());
  EXPECT_TRUE(
      mentions(solve(small_notch(), settings + Settings{"--resume"}, folder).messages, "Resuming after"));
}

TEST(LostWork, AFileThatFailsToCloseIsAnError) {
  // The loader must close the libraries, which take the lowest free descriptor, so that one is spared.
  const Result run = Process(square(), {}, {}, [] {
                       closefrom(3);
                       make_system_call_fail(SYS_close, EDQUOT, 5);
                     }).finish();
  EXPECT_EQ(run.status, 1);
  EXPECT_TRUE(mentions(run.messages, "quota"));
  EXPECT_FALSE(mentions(run.messages, "Done"));
  EXPECT_FALSE(mentions(run.file("summary.json"), "\"done\""));
}

TEST(LostWork, NoOlderCheckpointGoesUntilTheDiskHasTheNewOne) {
  const Path folder = solve(small_notch(), {"Loading/Steps=20 x 2.5e-4"}).folder;
  const std::vector<Path> before = output::checkpoint_files(folder);
  const Result run =
      Process(small_notch(), {"--resume"}, folder, [] { make_system_call_fail(SYS_fsync, EIO); }).finish();
  EXPECT_EQ(run.status, 1);
  EXPECT_TRUE(mentions(run.file("summary.json"), "Input/output error"));
  EXPECT_EQ(output::checkpoint_files(folder), before);
}

TEST(LostWork, ARunWhoseReportCannotBeWrittenIsNotDone) {
  const Path folder = scratch("results");
  fs::create_directories(folder / "report.html.partial/in the way");
  const Result run = execute(square(), {}, folder);
  EXPECT_EQ(run.status, 1);
  EXPECT_TRUE(mentions(run.file("summary.json"), "\"status\": \"failed\""));
}

} // namespace
} // namespace glofrac::tests
