#include "ranks.h"

#include <fmt/format.h>

#include <cmath>

namespace glofrac::tests {
namespace {

const std::array<std::string, 2> fatigue_methods = {"Method=single-scale", "Method=global-local"};

/// A uniform AT1 bar with psi_c = 1.05e-4, whose strain of 1e-4 gives a hundredth of that.
const Settings worn_bar = {"Geometry/Cells=1, 1",          "Geometry/Refinements=0",
                           "Material/Poisson ratio=0",     "Fracture/Model=AT1",
                           "Fracture/Toughness=1.12e-3",   "Fracture/Length scale=2",
                           "Fracture/Fatigue=asymptotic",  "Output/Field interval=0",
                           "Output/Checkpoint interval=0", "Loading/Steps=1 x 1e-4"};

double cycles_to_damage(const Result &run) {
  const std::vector<double> &d = run["max_phase_field"];
  return run["cycles"].at(std::find_if(d.begin(), d.end(), [](double value) { return value > 0; }) -
                          d.begin());
}

std::string cycle_by_cycle(int cycles, double peak) {
  std::string steps = fmt::format("Loading/Steps=1 x {}", peak);
  for (int cycle = 0; cycle < cycles; ++cycle)
    steps += fmt::format("; 1 x {}; 1 x {}", -peak, peak);
  return steps;
}

TEST(Fatigue, AUniformBarHasTheLifeOfTheClosedForm) {
  const double psi = 1.05e-6;
  const double threshold = 1.12e-3 / 24;
  const Settings logarithmic = {"Fracture/Fatigue=logarithmic", "Fracture/Fatigue slope=0.5"};
  for (const std::string &method : fatigue_methods)
    for (const auto &[more, life] : std::vector<std::pair<Settings, double>>{
             {{}, 19 * threshold / psi},
             {{"Loading/Load ratio=0.5"}, 19 * threshold / (0.75 * psi)},
             {{"Loading/Load ratio=-1"}, 19 * threshold / psi},
             {{"Loading/Load ratio=-1", "Fracture/Split=none"}, 19 * threshold / (2 * psi)},
             {{"Fracture/Model=cohesive", "Fracture/Tensile strength=0.21"}, 19 * threshold / psi},
             {{"Fracture/Fatigue threshold=1"}, 19 / psi},
             {logarithmic, std::pow(10, 1.8) * threshold / psi}}) {
      const Result run = solve(
          square(), worn_bar + more + Settings{method, fmt::format("Loading/Cycles={:.0f}", 1.2 * life)});
      EXPECT_NEAR(cycles_to_damage(run) / life, 1, 0.03) << method << life;
      EXPECT_LT(run.history.size(), 60U);
    }
}

TEST(Fatigue, CycleByCycleTheBarFailsAtTheSameLife) {
  // With a strain of 5e-4 the life is 3 aT / psi = 5.33 loadings, and the sixth is step 11.
  for (const std::string &method : fatigue_methods) {
    const Result run = solve(square(), worn_bar + Settings{method, cycle_by_cycle(5, 5e-4)});
    EXPECT_EQ(run["max_phase_field"][9], 0);
    EXPECT_GT(run["max_phase_field"][10], 0);
  }
}

/// The notch of this plate grows through its ligament in about a hundred cycles.
const Settings worn_notch = {"Fracture/Fatigue=asymptotic", "Fracture/Fatigue threshold=0.02",
                             "Geometry/Cells=8, 8",         "Fracture/Length scale=0.0625",
                             "Fracture/Split=none",         "Output/Field interval=0",
                             "Loading/Steps=1 x 3e-3"};

/// The cycles after which the force has fallen to half, from rows that are peaks `stride` apart.
double cycles_to_half_force(const Result &run, std::size_t stride) {
  const std::vector<double> &force = run["force_y"];
  const auto cycles = [&](std::size_t row) {
    return stride == 1 ? run["cycles"][row] : 0.5 * static_cast<double>(row);
  };
  std::size_t row = stride;
  while (force.at(row) > force[0] / 2)
    row += stride;
  return cycles(row) - (cycles(row) - cycles(row - stride)) * (force[0] / 2 - force[row]) /
                           (force[row - stride] - force[row]);
}

TEST(Fatigue, JumpsGiveTheLifeOfSingleCycles) {
  for (const char *model : {"Fracture/Model=AT1", "Fracture/Model=AT2"}) {
    const Settings plate = worn_notch + Settings{model, "Output/Checkpoint interval=0"};
    const double life = cycles_to_half_force(
        solve(small_notch(), plate + Settings{fatigue_methods[0], cycle_by_cycle(300, 3e-3)}), 2);
    for (const std::string &method : fatigue_methods)
      EXPECT_NEAR(
          cycles_to_half_force(solve(small_notch(), plate + Settings{method, "Loading/Cycles=300"}), 1) /
              life,
          1, 0.05)
          << model << method;
  }
}

TEST(Fatigue, JumpsRunOnTwoRanksAndResume) {
  const Settings whole = worn_notch + Settings{"Loading/Cycles=300"};
  const Path folder = solve_on(2, small_notch(), whole + Settings{"Loading/Cycles=30"}).folder;
  const Result run = solve(small_notch(), whole + Settings{"--resume"}, folder);
  EXPECT_TRUE(mentions(run.messages, "Resuming after step"));
  EXPECT_EQ(run.last("cycles"), 300);
  EXPECT_NEAR(cycles_to_half_force(run, 1) / cycles_to_half_force(solve(small_notch(), whole), 1), 1, 0.02);
}

TEST(Fatigue, GrowthFollowsTheCubeOfTheLoadOverADecade) {
  // A tip advances once the toughness has fallen to f = (K / Kc)^2, at the history aT (2 Kc / K - 1). Each
  // cycle adds to that history in proportion to K^2, so the rate goes about as K^3. Half way along the
  // crack's path the handbook has K = 1.08 P.
  const double critical = std::sqrt(70 * 211000 / 0.91);
  const auto expected_life = [&](double force) {
    return (2 * critical / (1.08 * force) - 1) / (force * force);
  };
  std::vector<double> rates;
  std::vector<double> lives_over_expected;
  for (const double force : {360.0, 600.0, 1000.0}) {
    const Result run = solve(source("prm/fatigue_specimen.prm"),
                             {fmt::format("Loading/Steps=1 x {}", force), "Loading/Cycles=1e9",
                              "Loading/Stop when=crack_size > 28", "Output/Field interval=0"});
    const std::vector<double> &size = run["crack_size"];
    const auto first = std::find_if(size.begin(), size.end(), [](double a) { return a > 25; }) - size.begin();
    rates.push_back((size.back() - size[first]) / (run.last("cycles") - run["cycles"][first]));
    lives_over_expected.push_back(run.last("cycles") / expected_life(force));
  }
  EXPECT_NEAR(std::log(rates[2] / rates[0]) / std::log(1000.0 / 360), 3, 0.25);
  EXPECT_NEAR(rates[1] / std::sqrt(rates[0] * rates[2]), 1, 0.1);
  EXPECT_NEAR(lives_over_expected[0] / lives_over_expected[1], 1, 0.04);
  EXPECT_NEAR(lives_over_expected[2] / lives_over_expected[1], 1, 0.04);
}

TEST(Fatigue, ACrackTurnsIntoTheHoleThatWagnerSaw) {
  const Result run =
      solve(source("prm/holed_fatigue_specimen.prm"),
            {"Fracture/Length scale=1", "Loading/Stop when=crack_size > 29", "Output/Field interval=0"});
  const output::History tips = output::History::read(run.folder / "tips.csv");
  // The last tip is that before the crack breaks through.
  EXPECT_LT(std::hypot(tips.last("x") - 28, tips.last("y") - 34), 4 + 2);
}

TEST(Fatigue, ALigamentThatBreaksWellBelowItsToughnessIsWarnedOf) {
  const Settings plate = {"Geometry/Cracks=0, 24, 12, 24",
                          "Geometry/Regions=arms: abs(y - 24) > 8",
                          "Loading/Force=",
                          "Geometry/Places=pin: point 50, 0",
                          "Loading/Displacement=bottom y: 0; pin x: 0",
                          "Loading/Measured at=top",
                          "Loading/Traction=top y: t",
                          "Loading/Steps=1 x 60",
                          "Loading/Cycles=1e9",
                          "Loading/Cycle tolerance=0.1",
                          "Output/Field interval=0"};
  EXPECT_TRUE(said_once(execute(source("prm/fatigue_specimen.prm"), plate), 3, "well below its toughness"));
}

TEST(Fatigue, UnderAForceTheLifeEndsAtALimitLoad) {
  const Result run =
      execute(square(), worn_bar + Settings{"Loading/Displacement=bottom y: 0; pin x: 0",
                                            "Loading/Traction=top y: 210 * t", "Loading/Cycles=2000"});
  EXPECT_TRUE(said_once(run, 3, "limit load"));
  EXPECT_NEAR(run.last("cycles"), 843, 2);
}

TEST(Fatigue, JumpsThatWouldBeUnsoundAreRefused) {
  const auto with = [](const std::string &setting) {
    return execute(square(), worn_bar + Settings{"Loading/Cycles=10", setting});
  };
  EXPECT_TRUE(refused(with("Fracture/Fatigue=none"), {"Cycles", "Fracture/Fatigue"}));
  EXPECT_TRUE(refused(with("Material/Yield stress=1"), {"Cycles", "Yield stress"}));
  EXPECT_TRUE(refused(with("Fracture/Viscosity=1"), {"Cycles", "Viscosity"}));
  EXPECT_TRUE(refused(with("Loading/Load ratio=1"), {"Load ratio"}));
  EXPECT_TRUE(refused(with("Loading/Steps=1 x 1e-4; 1 x -1e-4"), {"Cycles", "peak"}));
}

TEST(Fatigue, ASteadyStrainBesideTheCyclicOneActsAsALoadRatio) {
  // The strain goes from 1e-4 to 1e-4 r and back, so psi rises by (1 - r^2) of its peak if r >= 0.
  const double life_from_zero = 19 * (1.12e-3 / 24) / 1.05e-6;
  for (const std::string &method : fatigue_methods)
    for (const auto &[strain, ratio, rise] :
         std::vector<std::tuple<std::string, double, double>>{{"5e-5 + t / 2", 0, 0.75},
                                                              {"7.5e-5 + t / 4", -1, 0.75},
                                                              {"1e-4 - t / 2", 0, 0.75},
                                                              {"2 * t - 1e-4", 0, 1}}) {
      const Result run =
          solve(square(),
                worn_bar + Settings{method, "Loading/Displacement=bottom y: 0; pin x: 0; top y: " + strain,
                                    fmt::format("Loading/Load ratio={}", ratio),
                                    fmt::format("Loading/Cycles={:.0f}", 1.2 * life_from_zero / rise)});
      EXPECT_NEAR(cycles_to_damage(run) * rise / life_from_zero, 1, 0.03) << method << strain;
    }
}

TEST(Fatigue, ReversedJumpsResumeExactlyOnAnyNumberOfRanks) {
  const Settings reversed = {"Fracture/Fatigue=asymptotic", "Fracture/Fatigue threshold=0.05",
                             "Loading/Steps=1 x -2e-3", "Loading/Load ratio=-1", "Loading/Cycles=1000"};
  const Settings six_rows = reversed + Settings{"Loading/Stop when=step >= 6"};
  const Result whole = solve(small_notch(), six_rows);
  EXPECT_GT(whole.last("fracture_energy"), 1.05 * whole["fracture_energy"][0]);
  const Path folder = solve(small_notch(), reversed + Settings{"Loading/Stop when=step >= 3"}).folder;
  const Result resumed = solve(small_notch(), six_rows + Settings{"--resume"}, folder);
  EXPECT_EQ(resumed["cycles"], whole["cycles"]);
  EXPECT_EQ(resumed["fracture_energy"], whole["fracture_energy"]);
  EXPECT_NEAR(solve_on(2, small_notch(), six_rows).last("cycles") / whole.last("cycles"), 1, 0.02);
}

} // namespace
} // namespace glofrac::tests
