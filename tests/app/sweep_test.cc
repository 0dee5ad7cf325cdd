#include "support.h"

#include <glofrac/input/text.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cstdlib>

namespace glofrac::tests {
namespace {

std::vector<std::string> table(const Result &run) {
  return input::split(input::trim(run.file("sweep.csv")), '\n');
}

double member_force(const Result &run, int index) {
  return output::History::read(run.folder / fmt::format("run-{}/history.csv", index)).peak_force();
}

TEST(Sweep, RunsTheProductOfItsListsAndSkipsWhatIsDone) {
  const Settings lists = {"--sweep=Geometry/Thickness=1|2|3", "--sweep=material/plane=strain|stress",
                          "--jobs=4"};
  const Result run = solve(square(), lists);
  ASSERT_EQ(table(run).size(), 7);
  EXPECT_EQ(table(run)[0],
            "index,Geometry/Thickness,Material/Plane,status,steps,peak_force,fracture_energy,seconds,reason,"
            "warnings,displacement_at_peak,staggered_iterations,coupling_iterations,truncated,local_dofs,K_"
            "max,G_max,peak_reached");
  EXPECT_TRUE(mentions(table(run)[4], "3,2,stress,done,1,0.42,"));
  EXPECT_NEAR(member_force(run, 4), 3 * square_force, 1e-12);
  EXPECT_TRUE(mentions(run.file("report.html"), "<polyline"));

  const std::string first = run.file("run-0/history.csv");
  solve(square(), {"--sweep=Geometry/Thickness=1|5|3", lists[1]}, run.folder);
  EXPECT_EQ(run.file("run-0/history.csv"), first); // with the same time
  EXPECT_NEAR(member_force(run, 3), 5 * 0.21, 1e-12);
  EXPECT_NE(run.file("run-3/earlier-1/history.csv"), "");
}

TEST(Sweep, MembersOfAnEarlierReleaseHaveTheirPeaksOnThePage) {
  const Settings sweep = {"--sweep=Loading/Steps=4 x 2e-3|1 x 2e-3"};
  const Result run = solve(small_notch(), sweep);
  const std::string page = run.file("report.html");
  EXPECT_TRUE(mentions(page, "1 more member has not reached a peak"));
  for (const char *file : {"run-0/summary.json", "run-1/summary.json"}) {
    auto summary = nlohmann::json::parse(run.file(file));
    ASSERT_EQ(summary.erase("answer"), 1);
    output::write_file(run.folder / file, summary.dump());
  }
  EXPECT_EQ(solve(small_notch(), sweep, run.folder).file("report.html"), page);
}

TEST(Sweep, ABadMemberDoesNotStopTheRest) {
  const Result run = execute(square(), {"--sweep=Geometry/Regions==1+1: x < 0 || y < 0|<b>: tt|a: 1"});
  EXPECT_TRUE(refused(run, {"run-1 failed", "tt"}));
  EXPECT_TRUE(mentions(table(run)[1], "0,'=1+1: x < 0 || y < 0,done"));
  EXPECT_TRUE(mentions(table(run)[2], ",failed,"));
  EXPECT_TRUE(mentions(table(run)[3], ",done,"));
  EXPECT_FALSE(mentions(run.file("report.html"), "<b>"));
  EXPECT_TRUE(refused(execute(square(), {"--sweep=Fracture/Tuoghness=1|2"}), {"Fracture/Toughness"}));
  EXPECT_TRUE(refused(execute(square(), {"--sweep=Geometry/Thickness=1|0", "--check"}), {"run-1:"}));
  EXPECT_TRUE(refused(execute(square(), {"--sweep=Geometry/Thickness=1|2", "--index=2"}), {"0 to 1"}));
}

TEST(Sweep, ReadsRowsAsSpreadsheetsSaveThem) {
  for (const char *text :
       {"Geometry/Thickness,Geometry/Cells\n1.5,\"2, 2\"\n,\"3,3\"\n",
        "\xEF\xBB\xBFsep=;\r\n\"Geometry/Thickness\";Geometry/Cells;\r\n1,5;2, 2;\r\n;;\r\n;3,3;\r\n",
        "Geometry/Thickness\tGeometry/Cells\n1,5\t2,2\n1\t3,3"}) {
    const Result run = solve(square(), {"--sweep=" + write("rows.csv", text).string()});
    EXPECT_EQ(table(run).size(), 3);
    EXPECT_NEAR(member_force(run, 0), 1.5 * square_force, 1e-12);
    EXPECT_NEAR(member_force(run, 1), square_force, 1e-12);
  }
  EXPECT_TRUE(
      refused(execute(square(), {"--sweep=" + write("rows.csv", "Dimension,Method\n2,a,b\n").string()}),
              {"rows.csv:2:"}));
}

TEST(Sweep, TheSlurmScriptRunsAsAnArrayWhoseMembersFinishAtOnce) {
  Result run{};
  run.folder = scratch("it's a $f\u00F6lder");
  ASSERT_EQ(setenv("FOLDER", run.folder.c_str(), 1), 0);
  ASSERT_EQ(setenv("PROGRAM", GLOFRAC_BINARY_DIR "/glofrac", 1), 0);
  ASSERT_EQ(setenv("CASE", square().c_str(), 1), 0);
  EXPECT_EQ(
      std::system(
          R"("$PROGRAM" "$CASE" --output "$FOLDER" --sweep 'Geometry/Thickness=1|2|3|4' --slurm --quiet)"),
      0);
  EXPECT_TRUE(mentions(run.file("sweep.slurm"), "#SBATCH --array=0-3"));
  EXPECT_TRUE(mentions(table(run)[1], "pending"));
  EXPECT_EQ(std::system(
                R"(cd / && for k in 0 1 2 3; do SLURM_ARRAY_TASK_ID=$k "$FOLDER/sweep.slurm" & done; wait)"),
            0);
  ASSERT_EQ(table(run).size(), 5);
  for (int index = 0; index < 4; ++index)
    EXPECT_TRUE(mentions(table(run)[index + 1], fmt::format("{},{},done,", index, index + 1)));
}

} // namespace
} // namespace glofrac::tests
