#include "ranks.h"

#include <fmt/format.h>

#include <random>

namespace glofrac::tests {
namespace {

class ProbesWith : public testing::TestWithParam<const char *> {
protected:
  const Settings method = {std::string("Method=") + GetParam(), "Local domain/Initial=y < 0.5 && x < 0.5"};
};

TEST_P(ProbesWith, AUniformStateIsReadExactlyAnywhere) {
  std::mt19937 generator(5);
  std::uniform_real_distribution<double> coordinate(0, 1);
  for (int trial = 0; trial < 4; ++trial) {
    const double x = coordinate(generator);
    const double y = coordinate(generator);
    const Settings settings = method + Settings{"Loading/Displacement=bottom y: 0; left x: 0; top y: 1e-3",
                                                fmt::format("Output/Probes=u: displacement at {0}, {1}; s: "
                                                            "stress at {0}, {1}; gap: opening 0, 0, {0}, {1}",
                                                            x, y)};
    const Result run = trial == 0 ? solve_on(2, square(), settings) : solve(square(), settings);
    const double lateral = -1e-3 * 0.3 / 0.7;
    EXPECT_NEAR(run.last("u_x"), lateral * x, 1e-9);
    EXPECT_NEAR(run.last("u_y"), 1e-3 * y, 1e-9);
    EXPECT_NEAR(run.last("gap"), (lateral * x * x + 1e-3 * y * y) / std::hypot(x, y), 1e-9);
    EXPECT_NEAR(run.last("s_yy"), square_force, 1e-7);
    EXPECT_NEAR(run.last("s_zz"), 0.3 * square_force, 1e-7);
    EXPECT_NEAR(std::hypot(run.last("s_xx"), run.last("s_xy")), 0, 1e-7);
    EXPECT_NEAR(run.last("external_work"), square_force * 1e-3 / 2, 1e-10);
  }
}

TEST_P(ProbesWith, AClampCarriesTheWholeWeightAndItsMoment) {
  const Settings loads =
      method + Settings{"Loading/Body force=y: -2", "Loading/Traction=right y: -3; top x: 1",
                        "Output/Probes=wall: reaction left"};
  const Settings plane = {"Loading/Displacement=left x: 0; left y: 0", "Geometry/Thickness=0.5"};
  const Settings solid = {"Dimension=3", "Geometry/Size=1, 1, 0.5", "Geometry/Cells=4, 4, 1",
                          "Geometry/Places=", "Loading/Displacement=left x: 0; left y: 0; left z: 0"};
  for (const Result &run : {solve(square(), loads + plane), solve_on(2, square(), loads + plane),
                            solve(square(), loads + solid)}) {
    EXPECT_NEAR(run.last("wall_x"), -0.5, 1e-6);
    EXPECT_NEAR(run.last("wall_y"), 0.5 * (2 + 3), 1e-6);
    EXPECT_NEAR(run.last(run.history.has("wall_z") ? "wall_moment_z" : "wall_moment"),
                0.5 * (2 * 0.5 + 3 + 0.5), 1e-6);
  }
}

TEST_P(ProbesWith, TheWorkIsThatOfTheGripAndOfTheTemperature) {
  const Result run = solve(small_notch(), {method.front(), "Loading/Steps=10 x 5e-4; 3 x -5e-4"});
  double work = 0;
  for (std::size_t row = 0; row < run.history.size(); ++row) {
    work += (run["force_y"][row] + (row > 0 ? run["force_y"][row - 1] : 0)) / 2 * (row < 10 ? 5e-4 : -5e-4);
    EXPECT_NEAR(run["external_work"][row] / work, 1, 0.005);
  }
  const Result cooled =
      solve(square(), method + Settings{"Material/Thermal expansion=1e-5",
                                        "Loading/Temperature=-10 - 100 * t * x", "Loading/Steps=3 x 1"});
  EXPECT_NEAR(cooled.last("external_work") / cooled.last("elastic_energy"), 1, 1e-6);
}

TEST_P(ProbesWith, TheReportPlotsProbesAndNoNoise) {
  const std::string report =
      solve(small_notch(), {method.front(), "Output/Probes=mouth: opening 0, 0.4, 0, 0.6"})
          .file("report.html");
  for (const char *title : {"force_y against displacement_y", "force_y against t", "force_y against mouth",
                            "crack_size against t", "Energy balance"})
    EXPECT_TRUE(mentions(report, title));
  const Settings pulled = method + Settings{"Loading/Displacement=bottom y: 0; left x: 0; top y: t / 1000",
                                            "Loading/Steps=3 x 1"};
  EXPECT_TRUE(mentions(solve(square(), pulled + Settings{"Loading/Measured at=bottom"}).file("report.html"),
                       "force_y against t"));
  const Settings idle = {"Geometry/Places=idle: x > 0.99 && abs(y - 0.5) < 0.26", "Loading/Measured at=idle"};
  const std::string unloaded = solve(square(), pulled + idle).file("report.html");
  EXPECT_TRUE(mentions(unloaded, "elastic_energy against t"));
  EXPECT_FALSE(mentions(unloaded, "<title>force_"));
}

INSTANTIATE_TEST_SUITE_P(Methods, ProbesWith, testing::Values("global-local", "single-scale"));

} // namespace
} // namespace glofrac::tests
