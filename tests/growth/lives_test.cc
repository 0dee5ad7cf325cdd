#include "ranks.h"

#include <nlohmann/json.hpp>

namespace glofrac::tests {
namespace {

constexpr double coefficient = 3.1623e-13;

Path panel() {
  return source("prm/life_centre_crack.prm");
}

nlohmann::json summary_of(const Result &run) {
  return nlohmann::json::parse(run.file("summary.json"));
}

output::History front_rows(const Result &run) {
  return output::History::read(run.folder / "tips.csv");
}

/// The cycles in which a crack in the panel grows from a half length of 2, with Feddersen's K.
double panel_life(double half_length, double range = 100) {
  constexpr int intervals = 1000;
  const double step = std::log(half_length / 2) / intervals;
  double cycles = 0;
  for (int k = 0; k < intervals; ++k) {
    const double a = 2 * std::exp((k + 0.5) * step);
    cycles += a * step / (coefficient * std::pow(range * std::sqrt(M_PI * a / std::cos(M_PI * a / 400)), 3));
  }
  return cycles;
}

class LivesWith : public testing::TestWithParam<const char *> {};

TEST_P(LivesWith, ACentreCrackLastsItsIntegratedLife) {
  const Result run = solve(panel(), {std::string("Method=") + GetParam()});
  EXPECT_EQ(summary_of(run)["life_end"], "critical");
  EXPECT_NEAR(run.last("K_max"), 1900, 30);
  EXPECT_NEAR(run.last("crack_size"), 77.7, 2.5);
  EXPECT_NEAR(summary_of(run)["life"].get<double>() / panel_life(77.7), 1, 0.02);
  EXPECT_LE(run.total("global_factorizations"), 1);
  EXPECT_TRUE(mentions(run.file("report.html"), "until K is critical"));
}

INSTANTIATE_TEST_SUITE_P(Methods, LivesWith, testing::Values("global-local", "single-scale"));

TEST(Lives, EndInEachOfTheirWays) {
  const auto ends = [](const Settings &settings, const char *reason) {
    Result run = solve(panel(), settings);
    EXPECT_EQ(summary_of(run)["life_end"], reason);
    return run;
  };
  EXPECT_NEAR(ends({"Loading/Stop when=crack_size > 4"}, "stopped").last("cycles") / panel_life(4), 1, 0.02);
  const Result limited = ends({"Loading/Cycles=100000"}, "cycles");
  EXPECT_EQ(limited.last("cycles"), 1e5);
  EXPECT_NEAR(panel_life(limited.last("crack_size")), 1e5, 2e3);
  EXPECT_NEAR(
      ends({"Crack growth/Critical K=", "Geometry/Cracks=0, 0, 150, 0"}, "severed").last("crack_size"), 197,
      3);

  // A force on the faces gives K = 2 P / sqrt(pi a), which falls to the threshold at a = 4.
  const Result arrested =
      ends({"Loading/Traction=", "Loading/Crack pressure=x < 0.5 ? t : 0", "Crack growth/Threshold=28.28"},
           "arrested");
  EXPECT_TRUE(summary_of(arrested)["life"].is_null());
  EXPECT_NEAR(arrested.last("crack_size"), 4, 0.2);
}

TEST(Lives, ASteadyLoadThatShutsTheCrackTakesFromItsRange) {
  const Result run = solve(panel(), {"Loading/Traction=top y: t - 60", "Loading/Stop when=crack_size > 3"});
  EXPECT_NEAR(run.last("cycles") / panel_life(run.last("crack_size"), 50), 1, 0.02);
}

TEST(Lives, TwoCracksInLineGoOnAsOne) {
  const Result run = solve(
      panel(), {"Geometry/Cracks=90, 200, 98, 200; 101, 200, 110, 200", "Loading/Stop when=crack_size > 28"});
  EXPECT_EQ(summary_of(run)["life_end"], "stopped");
  EXPECT_NEAR(run.last("K_max") / (110 * std::sqrt(M_PI * run.last("crack_size") / 2)), 1.01, 0.02);
}

TEST(Lives, ALigamentThatBreaksDoesNotEndTheLife) {
  const Result run =
      solve(panel(), {"Geometry/Cracks=90, 200, 98, 200; 101, 200, 110, 200", "Crack growth/Critical K=800"});
  // A centre crack under 110 has that K at a length of 33.
  EXPECT_EQ(summary_of(run)["life_end"], "critical");
  EXPECT_NEAR(run.last("crack_size"), 33, 1);
}

TEST(Lives, TwoSurfaceFlawsGoOnAsOne) {
  const Result run =
      solve(source("prm/life_surface_flaw.prm"),
            {"Geometry/Cracks=disc 0, 0, 0, 0, 1, 0, 2; disc 5.5, 0, 0, 0, 1, 0, 2",
             "Crack growth/Critical K=600", "Loading/Stop when=", "Crack growth/Tolerance=0.08"});
  const output::History tips = front_rows(run);
  EXPECT_EQ(summary_of(run)["life_end"], "critical");
  EXPECT_EQ(tips.last("front"), 1);
  // By Newman and Raju, a flaw of 8.7 by 13.6 has that K at the surface, and a quarter of it this area. Their
  // fit is good to 5% in K, and the area goes as its fourth power.
  EXPECT_NEAR(std::pow(run.last("crack_size") / 93, 0.25), 1, 0.05);
}

TEST(Lives, ASlantedPennyTurnsIntoModeOne) {
  const output::History tips = front_rows(
      solve(source("prm/life_surface_flaw.prm"),
            {"Geometry/Size=40, 80, 40", "Geometry/Cells=8, 16, 8", "Geometry/Places=pin: point 0, 0, 0",
             "Geometry/Cracks=disc 20, 40, 0, 0.5, 0.866, 0, 2",
             "Loading/Displacement=pin x: 0; bottom y: 0; front z: 0", "Loading/Stop when=crack_size > 60",
             "Crack growth/Tolerance=0.08"}));
  EXPECT_GT(std::abs(tips["K_III"].at(10)), 0.4 * tips["K_I"].at(10));
  for (std::size_t row = tips.size() - 21; row < tips.size(); ++row)
    EXPECT_LT(std::hypot(tips["K_II"][row], tips["K_III"][row]), 0.15 * tips["K_I"][row]);
}

TEST(Lives, AFlawBreaksThroughTheWallAndGoesOn) {
  const Result run =
      solve(source("prm/life_surface_flaw.prm"),
            {"Geometry/Cracks=ellipse 0, 0, 0, 10, 0, 0, 0, 0, 8", "Loading/Stop when=crack_size > 220",
             "Crack growth/Tolerance=0.08", "Crack growth/Critical K=1100"});
  const output::History tips = front_rows(run);
  EXPECT_NEAR(std::abs(tips.last("z") - tips["z"].at(tips.size() - 21)), 10, 0.1);
  const double half_length = run.last("crack_size") / 10;
  EXPECT_NEAR(tips["K_I"].at(tips.size() - 11) /
                  (100 * std::sqrt(M_PI * half_length / std::cos(M_PI * half_length / 100))),
              1.03, 0.06);
}

TEST(Lives, APennyStaysRound) {
  const Result run =
      solve(source("prm/life_surface_flaw.prm"),
            {"Geometry/Size=20, 20, 20", "Geometry/Cells=8, 8, 8",
             "Geometry/Places=", "Geometry/Cracks=disc 0, 0, 0, 0, 1, 0, 1",
             "Loading/Displacement=left x: 0; bottom y: 0; front z: 0", "Loading/Stop when=crack_size > 3"});
  const double radius = std::sqrt(4 * run.last("crack_size") / M_PI);
  EXPECT_NEAR(run.last("cycles") * coefficient * std::pow(200 / std::sqrt(M_PI), 3) /
                  (2 - 2 / std::sqrt(radius)),
              1, 0.02);
  const output::History tips = front_rows(run);
  for (std::size_t row = tips.size() - 21; row < tips.size(); ++row)
    EXPECT_NEAR(std::hypot(tips["x"][row], tips["z"][row]) / radius, 1, 0.02);
}

TEST(Lives, WagnersCracksEndInTheUpperAndTheLowerHole) {
  const auto gap = [](const std::string &crack, double x, double y) {
    const output::History tips =
        front_rows(solve(source("prm/life_holed_specimen.prm"), {"Geometry/Cracks=" + crack}));
    return std::hypot(tips.last("x") - x, tips.last("y") - y) - 4;
  };
  EXPECT_LT(gap("0, 25.6, 18, 25.6", 28, 34), 0.7);
  EXPECT_LT(gap("0, 22.4, 18, 22.4", 35, 14), 0.7);
}

TEST(Lives, GoOnFromACheckpointOnOtherRanks) {
  const Settings stop = {"Loading/Stop when=crack_size > 6"};
  const Result begun = solve_on(2, panel(), {"Loading/Stop when=step >= 4"});
  const Result resumed = solve_on(1, panel(), stop + Settings{"--resume"}, begun.folder);
  EXPECT_NEAR(resumed.last("cycles") / solve(panel(), stop).last("cycles"), 1, 1e-5);
}

TEST(Lives, BadInputIsNamed) {
  EXPECT_TRUE(refused(execute(panel(), {"Crack growth/Exponent="}), {"Crack growth/Exponent"}));
  EXPECT_TRUE(refused(
      execute(panel(), {"Crack growth/Law=table",
                        "Crack growth/Table=" + write("falls.csv", "1,1e-9\n3,1e-8\n2,1e-7\n").string()}),
      {"does not rise", "line 3"}));
  EXPECT_TRUE(refused(execute(panel(), {"Loading/Spectrum=" + write("flat.txt", "1\n1\n").string()}),
                      {"never changes"}));
  for (const char *text : {"load\nn/a\n1\n0\n", "0\n#DIV/0!\n1\n", "0\n1\nNaN\n"})
    EXPECT_TRUE(refused(execute(panel(), {"Loading/Spectrum=" + write("gap.txt", text).string()}),
                        {"is not a number"}))
        << text;
  EXPECT_TRUE(refused(execute(panel(), {"Geometry/Cracks="}), {"nothing to grow"}));
  EXPECT_TRUE(said_once(execute(panel(), {"Crack growth/Critical K=200"}), 0, "critical at once"));
  EXPECT_TRUE(said_once(execute(panel(), {"Crack growth/Coefficient=1e-8", "Loading/Stop when=step > 1"}), 0,
                        "units of this case"));
}

} // namespace
} // namespace glofrac::tests
