#include "solutions.h"

#include <glofrac/app/command_line.h>
#include <glofrac/output/checkpoint.h>
#include <glofrac/output/directory.h>

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <random>
#include <thread>

namespace glofrac::tests {
namespace {

namespace fs = std::filesystem;

TEST(Results, AllFilesAreWrittenAndTheParametersRepeatTheRun) {
  const Result run =
      solve(small_notch(), {"Fracture/Toughness=3e-3"}, scratch("a \"quoted\" f\u00F6lder #1"));
  for (const char *column : {"step", "t", "displacement_x", "displacement_y", "force_x", "force_y",
                             "elastic_energy", "fracture_energy", "max_phase_field", "staggered_iterations",
                             "coupling_iterations", "local_dofs", "local_domains", "seconds"})
    EXPECT_EQ(run[column].size(), 32) << column;
  for (const char *fragment : {R"("status": "done")", "\"format_version\": 1", "\"steps\": 32",
                               "\"peak_force\": 0.6", "\"version\""})
    EXPECT_TRUE(mentions(run.file("summary.json"), fragment));
  for (const char *file : {"local-00010.vtu", "global-00030.vtu", "local-00032.vtu"}) {
    EXPECT_TRUE(mentions(run.file("solution.pvd"), file));
    for (const char *field : {"\"displacement\"", "\"stress\"", "\"phase_field\""})
      EXPECT_TRUE(mentions(run.file(file), field));
  }
  EXPECT_TRUE(mentions(run.messages, "step 32/32  force 0.0"));
  EXPECT_EQ(solve(run.folder / "parameters.prm")["force_y"], run["force_y"]);
  EXPECT_EQ(solve(small_notch(), {"--quiet"}).messages, "");
}

TEST(Results, UsersTextStaysTextInTheReport) {
  const Result run = solve(
      write("<i>.prm", output::read_file(square())),
      {"Geometry/Regions=<b>: x < 0.5; =1+1: y < 0.5", "Material/Young modulus=210; <b>: 210; =1+1: 210"});
  const std::string page = run.file("report.html");
  EXPECT_TRUE(mentions(page, "&#60;b&#62;"));
  for (const char *markup : {"<b>", "<i>", "src="})
    EXPECT_FALSE(mentions(page, markup));
}

TEST(Results, CompareRunsBothMethods) {
  const Result run = solve(small_notch(), {"--compare"});
  const auto local = output::History::read(run.folder / "global-local/history.csv");
  const auto full = output::History::read(run.folder / "single-scale/history.csv");
  EXPECT_EQ(local["force_y"], solve(small_notch())["force_y"]);
  EXPECT_EQ(full["local_dofs"].back(), 1911);
  const std::string json = run.file("comparison.json");
  EXPECT_NEAR(std::stod(json.substr(json.find("peak_difference") + 17)),
              local.peak_force() / full.peak_force() - 1, 1e-12);
  EXPECT_TRUE(mentions(run.printed, "Speed-up"));
  EXPECT_TRUE(mentions(run.file("report.html"), "<polyline"));
}

TEST(Results, TheCurveMeasureForgivesABreakOneStepLate) {
  EXPECT_DOUBLE_EQ(output::curve_difference({1, 2, 2, 0}, {1, 2, 0, 0}), 0);
  EXPECT_DOUBLE_EQ(output::curve_difference({1, 2, 2, 2}, {1, 2, 0, 0}), 2.0 / 3);
}

TEST(Failure, AStepThatFailsIsCutAndThenKeepsWhatItHas) {
  const Result cut =
      solve(small_notch(), {"Solver/Max iterations=3", "Loading/Steps=2 x 2.4e-3", "Method=single-scale"});
  EXPECT_GT(cut.total("step_cuts"), 0);
  EXPECT_TRUE(follows(cut, solve(small_notch(), {"Loading/Steps=2 x 2.4e-3", "Method=single-scale"}).history,
                      1e-3, 1e-3));

  for (const char *method : {"Method=single-scale", "Method=global-local"}) {
    const Result run =
        execute(small_notch(), {"Solver/Max iterations=1", "Loading/Steps=3 x 1e-5; 32 x 2.5e-4", method});
    EXPECT_EQ(run.status, 3);
    EXPECT_GE(run.history.size(), 3);
    EXPECT_LT(run.history.size(), 30);
    EXPECT_TRUE(mentions(run.file("summary.json"), "\"status\": \"failed\""));
    EXPECT_TRUE(mentions(run.file("report.html"), "did not converge"));
  }
}

TEST(Failure, AnExpressionThatTurnsInfiniteStopsTheRunAndKeepsItsRows) {
  const Result run = execute(square(), {"Loading/Steps=4 x 1", "Loading/Traction=right x: 1 / (t - 3)"});
  EXPECT_TRUE(refused(run, {"Loading/Traction", "t = 3"}));
  EXPECT_EQ(run.history.size(), 2);
}

TEST(Directory, ANewRunDestroysOnlyTheSameFinishedOne) {
  const Path folder = scratch("results");
  const std::string first = solve(square(), {}, folder).file("parameters.prm");
  write("results/notes.txt", "mine");
  solve(square(), {}, folder);
  EXPECT_FALSE(fs::exists(folder / "earlier-1"));
  const Result other = solve(square(), {"Geometry/Thickness=2", "--quiet"}, folder);
  EXPECT_TRUE(mentions(other.messages, "earlier-1"));
  EXPECT_EQ(other.file("earlier-1/parameters.prm"), first);
  fs::remove(folder / "summary.json");
  EXPECT_NE(solve(square(), {"Geometry/Thickness=2"}, folder).file("earlier-2/history.csv"), "");
  EXPECT_EQ(other.file("notes.txt"), "mine");
}

TEST(Directory, OneThatIsUnwritableOrInUseIsRefused) {
  EXPECT_TRUE(refused(execute(square(), {}, write("file", "") / "below"), {"cannot write", "--output"}));
  const output::Directory busy(scratch("busy"));
  EXPECT_TRUE(refused(execute(square(), {}, busy.path()), {"another run"}));
}

/// Runs a case in a child process.
class Child {
public:
  Child(const Path &case_file, const Settings &settings, const Path &folder, rlim_t file_size = RLIM_INFINITY)
      : pid(fork()) {
    if (pid != 0)
      return;
    const rlimit limit{file_size, file_size};
    setrlimit(RLIMIT_FSIZE, &limit);
    std::signal(SIGXFSZ, SIG_IGN);
    _exit(execute(case_file, settings, folder).status);
  }

  /// Sends a signal, if it is not 0, and returns the exit status, or -1 if there is none.
  int finish(int signal = 0) const {
    kill(pid, signal);
    int status = 0;
    waitpid(pid, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

private:
  pid_t pid;
};

void expect_same_rows(const Result &run, const Result &expected) {
  for (const char *column : {"step", "force_y", "elastic_energy", "fracture_energy", "plastic_energy",
                             "staggered_iterations", "local_dofs"})
    EXPECT_EQ(run[column], expected[column]) << column;
}

TEST(Failure, AFullDiskEndsTheRunWithStatusOne) {
  const Path folder = scratch("full");
  EXPECT_EQ(Child(small_notch(), {}, folder, 20'000).finish(), 1);
  EXPECT_EQ(output::History::read(folder / "history.csv").size(), 10);
  EXPECT_TRUE(mentions(output::read_file(folder / "summary.json"), "cannot write"));
}

TEST(Failure, FieldsThatCannotBeWrittenLeaveNoCheckpointOfTheirStep) {
  for (const std::string threads : {"1", "2"}) {
    const Settings settings = {"Solver/Threads=" + threads, "--resume"};
    const Result expected = solve(small_notch(), settings);
    const Path folder = scratch("threads-" + threads);
    fs::create_directories(folder / "local-00020.vtu.partial/in the way");
    EXPECT_EQ(execute(small_notch(), settings, folder).status, 1);
    EXPECT_EQ(output::checkpoint_files(folder), std::vector{folder / "checkpoint-00000010.bin"});
    EXPECT_FALSE(fs::exists(folder / "checkpoint-00000020.bin.partial"));

    fs::remove_all(folder / "local-00020.vtu.partial");
    const Result run = solve(small_notch(), settings, folder);
    expect_same_rows(run, expected);
    EXPECT_TRUE(run.file("local-00020.vtu") == expected.file("local-00020.vtu"));
    EXPECT_EQ(run.file("solution.pvd"), expected.file("solution.pvd"));
  }
}

TEST(Resume, ARunKilledAtRandomMomentsGivesTheUnbrokenRows) {
  std::mt19937 generator(8);
  const Path ductile = source("tests/specimens/ductile_double_notch.prm");
  const std::vector<std::pair<Path, Settings>> cases = {
      {small_notch(), {"Geometry/Refinements=2"}},
      {small_notch(), {"Geometry/Refinements=2", "Solver/Threads=2", "Output/Field interval=3"}},
      {small_notch(), {"Method=single-scale", "Fracture/Model=AT1"}},
      {small_notch(), {"Coupling/Condition=dirichlet-neumann"}},
      {ductile, {"Local domain/Levels=2"}}};
  for (const auto &[file, settings] : cases) {
    const Result expected = solve(file, settings);
    const Path folder = expected.folder.string() + "-killed";
    const Settings resumed = settings + Settings{"--resume", "Output/Checkpoint interval=3"};
    for (std::size_t rows = 2; rows < expected.history.size(); rows += 1 + generator() % 12) {
      const Child child(file, resumed, folder);
      wait_for_rows(folder, rows);
      std::this_thread::sleep_for(std::chrono::microseconds(generator() % 20'000));
      child.finish(SIGKILL);
    }
    expect_same_rows(solve(file, resumed, folder), expected);
    EXPECT_EQ(output::checkpoint_files(folder).size(), 2);
  }
}

TEST(Resume, ASignalWritesACheckpointAndStops) {
  const Settings settings = {"Geometry/Refinements=2", "Loading/Steps=320 x 2.5e-5",
                             "Output/Checkpoint interval=0", "Output/Field interval=0"};
  const Result expected = solve(small_notch(), settings);
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1}) {
    const Path folder = scratch("stopped-" + std::to_string(signal));
    const Child child(small_notch(), settings, folder);
    wait_for_rows(folder, 50);
    EXPECT_EQ(child.finish(signal), 1);
    EXPECT_EQ(output::checkpoint_files(folder).size(), 1);
    const Result run = solve(small_notch(), settings + Settings{"--resume"}, folder);
    EXPECT_TRUE(mentions(run.messages, "Resuming after step"));
    expect_same_rows(run, expected);
  }
}

TEST(Resume, LengthensThePathAndPassesOverADamagedCheckpoint) {
  const Path folder = solve(small_notch(), {"Loading/Steps=20 x 2.5e-4"}).folder;
  fs::resize_file(folder / "checkpoint-00000020.bin", 5000);
  const Result run = solve(small_notch(), {"--resume"}, folder);
  EXPECT_TRUE(mentions(run.messages, "checkpoint-00000020.bin is damaged"));
  EXPECT_TRUE(mentions(run.messages, "Resuming after step 10"));
  expect_same_rows(run, solve(small_notch()));
  EXPECT_TRUE(mentions(solve(small_notch(), {"--resume"}, folder).file("report.html"), "step 32"));
}

TEST(Resume, AChangedCaseIsRefusedAndNothingIsLost) {
  const Settings file = mesh_file(write("mesh.inp", grid_file({0, 0, 1, 1}, 4, 4))) + Settings{"--resume"};
  const Result run = solve(square(), file);
  for (const std::string change : {"Material/Young modulus=200", "Loading/Steps=2 x 2e-3",
                                   "Geometry/Refinements=2", "Method=single-scale"})
    EXPECT_TRUE(refused(execute(square(), file + Settings{change}, run.folder),
                        {change.substr(0, change.find('=')), "--resume"}));
  write("mesh.inp", grid_file({0, 0, 1, 1}, 4, 4, 0.01));
  const Result moved = execute(square(), file, run.folder);
  EXPECT_TRUE(refused(moved, {"Geometry/Mesh file has changed"}));
  EXPECT_EQ(moved["force_y"], run["force_y"]);
}

TEST(Resume, RemembersThatAFactorNeedsAllItsDigits) {
  const Path beam = source("tests/cases/slender_beam.prm");
  const Settings longer = {"Loading/Steps=2 x 1"};
  const Result run = solve(beam, longer + Settings{"--resume"}, solve(beam).folder);
  const Result expected = solve(beam, longer);
  EXPECT_TRUE(mentions(run.messages, "Resuming after step 1"));
  expect_same_rows(run, expected);
  EXPECT_EQ(run["linear_iterations"], expected["linear_iterations"]);
}

TEST(Manual, TheParameterReferenceIsCurrent) {
  std::ostringstream printed;
  ASSERT_EQ(app::execute({"--parameters"}, printed, printed), 0);
  EXPECT_EQ(printed.str(), output::read_file(source("doc/parameters.prm")))
      << "Run: build/glofrac --parameters > doc/parameters.prm";
}

} // namespace
} // namespace glofrac::tests
