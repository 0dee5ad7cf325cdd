// Cases in which two features meet, each with the value that it must give.

#include "process.h"
#include "ranks.h"

#include <fmt/format.h>

#include <cmath>

namespace glofrac::tests {
namespace {

const std::array<std::string, 2> method_settings = {"Method=single-scale", "Method=global-local"};

double peak_of(const Result &run) {
  return summary_number(run.folder, "/peak_force");
}

TEST(FluidInCracks, LeavesOtherPressuresWhole) {
  for (const std::string &method : method_settings)
    for (const char *pressure : {"Loading/Crack pressure=1e-9 * t", "Loading/Crack pressure=t / 4"})
      EXPECT_NEAR(solve(fault("wet_pressure"), {method, pressure}).last("foot_y"), -160, 0.2)
          << method << pressure;
}

TEST(FluidInCracks, OpensACrackThatIsPartOfTheMesh) {
  // Sneddon's infinite plate gives 1.089, and the finite one is 4% softer.
  EXPECT_NEAR(solve(fault("meshed_crack_pressure")).last("crack_volume"), 1.13, 0.02);
}

TEST(FluidInCracks, ExertsNoNetForceWhereDamageReachesASurface) {
  const Settings beside_a_hole = {"Geometry/Cracks=7, 11.5, 14, 10", "Geometry/Holes=9.4, 15, 1.5",
                                  "Loading/Pressure=", "Loading/Crack pressure=t", "Loading/Steps=1 x 1"};
  for (const std::string &method : method_settings)
    for (const char *model : {"Fracture/Model=AT2", "Fracture/Model=AT1"})
      // Each lip carries a force of 7.
      EXPECT_NEAR(solve(fault("wet_pressure"), beside_a_hole + Settings{method, model}).last("foot_y"), 0,
                  0.02)
          << method << model;
}

TEST(FluidInCracks, HasOneLimitWithEitherScheme) {
  for (const char *scheme : {"Solver/Scheme=storvik", "Solver/Scheme=staggered"}) {
    const Result run = execute(fault("storvik_pressure"), {scheme});
    EXPECT_EQ(run.status, 3);
    EXPECT_NEAR(run.last("t") / 0.678, 1, 0.02) << scheme;
  }
}

TEST(Cycles, AgeACrackThatEitherHalfOpens) {
  for (const char *first : {"Loading/Steps=1 x -10", "Loading/Steps=1 x 10"})
    EXPECT_NEAR(execute(fault("reversed_cycles"), {first}).last("cycles"), 53, 1.5) << first;
}

TEST(Cycles, GiveAPlateTheLifeOfSingleOnesWhicheverSignComesFirst) {
  // A five-hundredth of the threshold makes the life short enough to be taken cycle by cycle.
  const Settings short_life = {"Fracture/Fatigue threshold=1.716"};
  std::string steps = "Loading/Steps=1 x -80";
  for (int cycle = 0; cycle < 100; ++cycle)
    steps += "; 2 x 80; 2 x -80";
  const Result single = execute(fault("fatigue_reversed"), short_life + Settings{steps, "Loading/Cycles=0"});
  for (const char *first : {"Loading/Traction=top y: t", "Loading/Traction=top y: -t"})
    EXPECT_NEAR(execute(fault("fatigue_reversed"), short_life + Settings{first}).last("cycles") /
                    (single.last("step") / 4),
                1, 0.03)
        << first;
}

TEST(Cycles, AgeInAStepThatPassesZero) {
  EXPECT_EQ(execute(fault("cycles_skip_zero")).history.size(), 54U);
}

TEST(Cycles, DoNotRestartAFinishedControl) {
  const Result run = solve(fault("adaptive_in_cycles"));
  ASSERT_GT(run.last("cycles"), 0);
  for (std::size_t row = 0; row < run.history.size(); ++row)
    if (run["cycles"][row] > 0) {
      EXPECT_NEAR(run["t"][row], 0.002761, 3e-5);
      EXPECT_EQ(run["t"][row], run.last("t"));
    }
  const Path folder = solve(fault("adaptive_in_cycles"), {"Loading/Stop when=cycles > 0"}).folder;
  EXPECT_EQ(solve(fault("adaptive_in_cycles"), {"--resume"}, folder)["t"], run["t"]);
}

TEST(Onset, OfACohesiveBarIsAtItsStrength) {
  EXPECT_NEAR(summary_number(solve(fault("cohesive_onset")).folder, "/onset_t"), 0.004, 1e-4);
}

TEST(Onset, IsNotTheSeedingOfASlit) {
  EXPECT_NEAR(summary_number(execute(fault("slit_false_onset")).folder, "/onset_t"), 1.06, 0.02);
}

TEST(StopRule, ThatComparesWithThePeakWorksForEitherSign) {
  const Result at_support = solve(fault("stop_negative"));
  EXPECT_GT(at_support.history.size(), 5U);
  EXPECT_EQ(at_support.history.size(),
            solve(fault("stop_negative"), {"Loading/Measured at=top"}).history.size());
  EXPECT_TRUE(mentions(solve(fault("stop_negative"), {"Loading/Stop when=force_y < 1"}).file("summary.json"),
                       "Stop when"));
}

TEST(TableHeader, DoesNotExchangeTheColumns) {
  EXPECT_NEAR(solve(fault("table_swapped")).last("force_y"), 29.89, 0.05);
}

TEST(TablePath, MayLieInAFolderWithASemicolon) {
  const Path folder = scratch("a;b");
  std::filesystem::create_directory(folder);
  for (const char *name : {"table_swapped.prm", "table_swapped.csv"})
    std::filesystem::copy_file(source("tests/cases/faults") / name, folder / name);
  const Result run = solve(folder / "table_swapped.prm");
  EXPECT_NEAR(run.last("force_y"), 29.89, 0.05);
  EXPECT_EQ(solve(run.folder / "parameters.prm").force(), run.force());
}

TEST(OnRanks, ASlitKeepsItsContact) {
  for (const int count : {1, 3})
    EXPECT_NEAR(solve_on(count, fault("ranks_contact"), {}).last("force_y"), -1.459, 0.005) << count;
}

TEST(OnRanks, ALimitLoadIsFound) {
  const Result run = Ranks(2, fault("ranks_limit_load"), {}).finish();
  EXPECT_EQ(run.status, 3);
  EXPECT_TRUE(mentions(run.file("summary.json"), "\"peak_reached\": true"));
  EXPECT_NEAR(peak_of(run) / peak_of(execute(fault("ranks_limit_load"))), 1, 0.01);
}

TEST(AugmentedLagrangian, MeetsItsBounds) {
  for (const char *name : {"bounds_unbreakable", "bounds_hole", "bounds_seeded_3d"}) {
    const Result run = execute(fault(name));
    EXPECT_EQ(run.status, 0) << name;
    EXPECT_NEAR(run.history.largest("max_phase_field"), 1, 0.01) << name;
  }
}

TEST(AugmentedLagrangian, BalancesTheWorkOfAThresholdModel) {
  const Result run = solve(fault("threshold_work"));
  const auto stored = [&](std::size_t row) {
    return run["elastic_energy"][row] + run["plastic_energy"][row] + run["fracture_energy"][row];
  };
  EXPECT_NEAR((stored(2) - stored(0)) / (run["external_work"][2] - run["external_work"][0]), 1, 0.03);
}

TEST(HardSteps, EndAtAModestCost) {
  EXPECT_LT(solve(fault("sweeps_cycle")).history.largest("staggered_iterations"), 200);
  EXPECT_LT(solve(fault("plastic_path_cost")).history.largest("newton_iterations"), 1200);
}

TEST(HardSteps, AreCutIfTheControlCannotReachTheirEnd) {
  const Result run = execute(fault("control_message"));
  EXPECT_EQ(run.status, 3);
  EXPECT_TRUE(mentions(run.messages, "even cut 5 times"));
  EXPECT_EQ(solve(fault("control_message"), {"Loading/Steps=4 x 1e-4"}).history.size(), 4U);
}

TEST(CollapsedCells, NeedNotShareTheirNodeAtTheTip) {
  const Settings merged = {"Geometry/Mesh file=" + source("tests/cases/faults/rosette.inp").string()};
  const auto energy = [](const Settings &settings) {
    return solve(fault("open_tip"), settings).last("elastic_energy");
  };
  // The known energy is that of the polygon through the corners.
  EXPECT_NEAR(energy(merged + Settings{"Geometry/Boundary=straight"}), 35.3, 0.1);
  EXPECT_NEAR(energy({}) / energy(merged), 1, 1e-6);
}

TEST(RegionsAlone, MayGiveAConstant) {
  // Without lateral contraction the halves are springs in series.
  EXPECT_NEAR(solve(fault("all_regions"), {"Material/Poisson ratio=0"}).last("force_y"),
              1e-3 / (0.5 / 100 + 0.5 / 200), 1e-6);
  EXPECT_TRUE(
      refused(execute(fault("all_regions"), {"Geometry/Regions=a: y < 0.5; b: y > 0.8"}), {"Young modulus"}));
}

TEST(MixedCells, BendABimetal) {
  EXPECT_NEAR(solve(fault("bimetal")).last("displacement_y"), -3.75, 0.05);
}

TEST(MixedCells, DoNotMisleadAControlByTheFractureEnergy) {
  const Settings grips = {"Geometry/Regions=grip: y < 0.1 || y > 0.9",
                          "Geometry/Refinements=3",
                          "Fracture/Model=AT2",
                          "Fracture/Toughness=1e-3",
                          "Fracture/Length scale=0.0625",
                          "Fracture/Breakable=true; grip: false",
                          "Loading/Control=fracture_energy",
                          "Loading/Steps=1 x 1e-5"};
  EXPECT_NEAR(solve(square(), grips).last("t") /
                  solve(square(), grips + Settings{"Method=single-scale"}).last("t"),
              1, 0.01);
}

TEST(WholeElements, KeepThePatchAndItsMortarSound) {
  const Settings rows_only = {"Solver/Peak tolerance=0"};
  EXPECT_NEAR(peak_of(solve(fault("tied_master"), rows_only)) / 129.2, 1, 0.01);
  EXPECT_NEAR(peak_of(execute(fault("unexpected_error"), rows_only)) / 289.4, 1, 0.01);
}

TEST(SeededSlit, IsTheSameFromEitherEnd) {
  const auto force = [](const std::string &slit) {
    return solve(small_notch(), {"Geometry/Slits=" + slit, "Loading/Steps=1 x 1e-3"}).last("force_y");
  };
  EXPECT_NEAR(force("0, 0.25, 0.5, 0.5") / force("0.5, 0.5, 0, 0.25"), 1, 1e-6);
}

TEST(ManyHoles, LeaveAStiffnessBetweenItsBounds) {
  // Holes of the area fraction f leave (1 - f) / (1 + 2 f) of the modulus if they lie at random, and less
  // than 1 - f in any case. Along the rows of a square pattern it is between those.
  const double f = M_PI * 0.09;
  const double share = solve(fault("holes_cost")).last("force_y") / (2e-4 * 30000 / 0.96);
  EXPECT_GT(share, (1 - f) / (1 + 2 * f));
  EXPECT_LT(share, 1 - f);
}

TEST(ManyProbes, KeepTheReportSmall) {
  std::string probes = "Output/Probes=";
  for (int k = 0; k < 1000; ++k)
    probes += fmt::format("p{}: stress at {}, 0.5;", k, (k + 0.5) / 1000);
  const Result run = solve(square(), {"@" + write("probes.txt", probes).string(), "Loading/Steps=3 x 1e-3"});
  EXPECT_NEAR(run["p999_yy"][0], square_force, 1e-9);
  EXPECT_LT(run.file("report.html").size(), 1000000U);
}

} // namespace
} // namespace glofrac::tests
