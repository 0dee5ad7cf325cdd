#include "solutions.h"

#include <glofrac/solvers/accelerator.h>

#include <fmt/format.h>

#include <cmath>

namespace glofrac::tests {
namespace {

const std::array<std::string, 2> methods = {"Method=single-scale", "Method=global-local"};
const std::string lagrangian = "Fracture/Irreversibility=augmented-lagrangian";

/// A bar in uniaxial stress, so short beside l that it stays homogeneous.
const Settings homogeneous_bar = {"Geometry/Cells=1, 1",         "Material/Poisson ratio=0",
                                  "Fracture/Toughness=2.7e-3",   "Fracture/Length scale=2",
                                  "Loading/Steps=400 x 5e-6",    "Output/Field interval=0",
                                  "Output/Checkpoint interval=0"};

TEST(Strength, AHomogeneousBarPeaksAtTheClosedForm) {
  const double scale = std::sqrt(210 * 2.7e-3 / 2);
  for (const std::string &method : methods)
    for (const char *irreversibility : {"Fracture/Irreversibility=history", lagrangian.c_str()}) {
      const Settings bar = homogeneous_bar + Settings{method, irreversibility};
      EXPECT_NEAR(solve(square(), bar + Settings{"Fracture/Model=AT2"}).history.peak_force() / scale,
                  3 * std::sqrt(3.0) / 16, 1e-4);
      const Result at1 = solve(square(), bar + Settings{"Fracture/Model=AT1"});
      EXPECT_NEAR(at1.history.peak_force() / scale, std::sqrt(3.0 / 8), 2e-3);
      EXPECT_EQ(at1["max_phase_field"][300], 0);
    }
}

TEST(Strength, CompressionDamagesOnlyWithoutASplit) {
  const Settings pressed =
      homogeneous_bar + Settings{"Fracture/Model=AT2", "Method=single-scale", "Loading/Steps=1 x -2e-3"};
  EXPECT_NEAR(solve(square(), pressed).last("force_y"), -0.42, 1e-9);
  const double drive = 210 * 4e-6;
  EXPECT_NEAR(solve(square(), pressed + Settings{"Fracture/Split=none"}).last("max_phase_field"),
              drive / (drive + 1.35e-3), 1e-6);
}

TEST(Strength, TheSpectralSplitInPlaneStressFreesTheNormalStress) {
  const Settings bar =
      homogeneous_bar + Settings{"Fracture/Model=AT2", "Material/Poisson ratio=0.3", "Method=single-scale",
                                 "Loading/Steps=10 x 2e-4", "Solver/Tolerance=1e-8"};
  const Result free_faces =
      solve(square(), bar + Settings{"Dimension=3", "Geometry/Size=1, 1, 1", "Geometry/Cells=1, 1, 1",
                                     "Geometry/Places=",
                                     "Loading/Displacement=bottom y: 0; left x: 0; front z: 0; top y: t"});
  EXPECT_TRUE(
      follows(solve(square(), bar + Settings{"Material/Plane=stress"}), free_faces.history, 1e-6, 1e-6));
}

TEST(At1, StaysWithinItsBoundsAndLeavesFarMaterialIntact) {
  for (const char *irreversibility : {"Fracture/Irreversibility=history", lagrangian.c_str()}) {
    const Solution end =
        solve_fields(small_notch(), {"Fracture/Model=AT1", "Method=single-scale", irreversibility})[0];
    const std::vector<float> &d = end.snapshot.local.find("phase_field")->values;
    EXPECT_EQ(*std::min_element(d.begin(), d.end()), 0);
    EXPECT_LE(*std::max_element(d.begin(), d.end()), 1);
    EXPECT_GT(end.largest("phase_field", 0, 0.9, 0.5, 0.05), 0.95);
    EXPECT_EQ(end.largest("phase_field", 0, 0.2, 0.2, 0.1), 0);
  }
}

TEST(Irreversibility, WithTheAugmentedLagrangianNoNodeHeals) {
  const auto steps = solve_fields(
      small_notch(),
      {lagrangian, "Method=single-scale", "Loading/Steps=21 x 2.5e-4; 7 x -1e-3; 9 x 1e-3; 4 x -2e-3"}, true);
  for (std::size_t step = 1; step < steps.size(); ++step) {
    const std::vector<float> &before = steps[step - 1].snapshot.local.find("phase_field")->values;
    const std::vector<float> &after = steps[step].snapshot.local.find("phase_field")->values;
    EXPECT_TRUE(std::equal(before.begin(), before.end(), after.begin(), [](float a, float b) {
      return b >= a - 1e-6;
    })) << step;
  }
  EXPECT_GT(steps.back().measurement.max_phase_field, 0.5);
}

TEST(Irreversibility, NoAcceleratorHealsATenfoldOverload) {
  for (const std::string &name : solvers::AcceleratorPlugin::choice("", "", "").choices)
    for (const char *irreversibility : {"Fracture/Irreversibility=history", lagrangian.c_str()}) {
      const Result run =
          solve(small_notch(), {"Solver/Acceleration=" + name, irreversibility,
                                "Loading/Steps=1 x 1e-3; 1 x 0.059; 2 x -0.03; 1 x 1e-3; 1 x 0.029"});
      EXPECT_LT(std::abs(run["force_y"][4]), 0.01 * run["force_y"][0]) << name;
      EXPECT_LE(run["force_y"][5], 0.51 * run["force_y"][1]) << name;
      for (std::size_t step = 2; step < run.history.size(); ++step)
        EXPECT_GE(run["fracture_energy"][step], 0.999 * run["fracture_energy"][1]) << name;
    }
}

TEST(Irreversibility, ASeededCrackSurvivesIdleStepsAndGrowth) {
  const auto steps = solve_fields(
      small_notch(), {"Geometry/Slits=0, 0.4, 0.45, 0.52", "Loading/Steps=3 x 0; 16 x 5e-4"}, true);
  for (const Solution &solution : steps)
    EXPECT_EQ(solution.largest("phase_field", 0, 0.2, 0.45, 0.05), 1);
  EXPECT_GT(steps.back().measurement.local_dofs, steps[2].measurement.local_dofs);
  EXPECT_GT(steps.back().largest("phase_field", 0, 1, 0.5, 0.15), 0.95);
}

TEST(GlobalLocal, ADomainThatCoversEverythingGivesSingleScale) {
  EXPECT_TRUE(follows(solve(small_notch(), {"Local domain/Initial=1"}),
                      solve(small_notch(), {methods[0]}).history, 1e-9, 1e-9));
}

TEST(GlobalLocal, AFixedDomainNeedsAtMostTwoRobinIterations) {
  const Result run =
      solve(small_notch(), {"Local domain/Adaptive=false", "Local domain/Initial=abs(y - 0.5) < 0.3"});
  EXPECT_LE(*std::max_element(run["coupling_iterations"].begin(), run["coupling_iterations"].end()), 2);
  EXPECT_EQ(run["local_dofs"].front(), run.last("local_dofs"));
  EXPECT_LT(run.last("force_y"), 0.05 * run.history.peak_force());
  EXPECT_TRUE(mentions(run.messages, "warning: d on the interface"));
}

TEST(GlobalLocal, GrowthIsRightWhenTheWholeRunIsOneStep) {
  const Settings one_step = {"Loading/Steps=1 x 7e-3"};
  const Result run = solve(small_notch(), one_step);
  const Result expected = solve(small_notch(), one_step + Settings{methods[0]});
  EXPECT_LT(run.last("force_y"), 0.03);
  EXPECT_NEAR(run.last("fracture_energy") / expected.last("fracture_energy"), 1, 0.03);
}

TEST(Nucleation, CellsBecomeLocalAtTheSetFractionOfTheStrength) {
  const double strength = 3 * std::sqrt(3.0) / 16 * std::sqrt(210 * 2.7e-3 / 2);
  for (const double fraction : {0.5, 0.75}) {
    const Result run = solve(
        square(), homogeneous_bar + Settings{"Fracture/Model=AT2",
                                             fmt::format("Local domain/Nucleation fraction={}", fraction)});
    const auto elastic_steps = std::count(run["local_dofs"].begin(), run["local_dofs"].end(), 0);
    EXPECT_EQ(elastic_steps, std::floor(fraction * strength / (210 * 5e-6)));
  }
}

TEST(Nucleation, ASpecimenFailsAtAWeakGripFarFromItsNotchWithBothMethods) {
  const Settings weak_grip = {"Geometry/Cells=24, 24",
                              "Geometry/Slits=0, 0.25, 0.125, 0.25",
                              "Geometry/Regions=glue: y > 0.875",
                              "Fracture/Toughness=2.7e-3; glue: 4e-4",
                              "Fracture/Length scale=0.03",
                              "Loading/Steps=40 x 1e-4"};
  for (const std::string &method : methods) {
    const Solution end = solve_fields(small_notch(), weak_grip + Settings{method})[0];
    EXPECT_GT(end.largest("phase_field", 0, 0.5, 1, 0.1), 0.95) << method;
    EXPECT_LT(end.largest("phase_field", 0, 0.125, 0.25, 0.1), 0.3) << method;
  }
  EXPECT_TRUE(follows(solve(small_notch(), weak_grip),
                      solve(small_notch(), weak_grip + Settings{methods[0]}).history, 0.025, 0.03));
}

TEST(Regions, AnUnbreakableRegionStopsTheCrack) {
  for (const std::string &method : methods) {
    const Solution end = solve_fields(small_notch(), {method, "Geometry/Regions=wall: x > 0.75",
                                                      "Fracture/Breakable=wall: false",
                                                      "Local domain/Initial=abs(y - 0.5) < 0.1"})[0];
    EXPECT_GT(end.largest("phase_field", 0, 0.6, 0.5, 0.05), 0.9);
    EXPECT_EQ(end.largest("phase_field", 0, 0.9, 0.5, 0.15), 0);
  }
}

TEST(GlobalFields, BothHomogenizedPhaseFieldsShowTheCrack) {
  const Fields global =
      solve_fields(small_notch(), {"Local domain/Growth threshold=0.4", "Local domain/Nucleation fraction=10",
                                   "Coupling/Complement=intact", "Local domain/Error tolerance=0",
                                   "Loading/Displacement=bottom x: 0; bottom y: 0; top x: 0; top y: t"})[0]
          .snapshot.global;
  for (const char *name : {"phase_field", "phase_field_smeared"}) {
    std::array<double, 2> near_and_far = {0, 0};
    for (std::size_t corner = 0; corner < global.corners.size(); ++corner)
      if (const auto &[x, y, z] = global.corners[corner]; x > 0.7 && (y == 0.5 || y == 0))
        near_and_far[y == 0 ? 1 : 0] =
            std::max<double>(near_and_far[y == 0 ? 1 : 0], global.find(name)->values[corner]);
    EXPECT_GT(near_and_far[0], 0.4) << name;
    EXPECT_LT(near_and_far[1], 0.5 * near_and_far[0]) << name;
  }
}

TEST(Units, OtherUnitsGiveTheSameScaledCurveAndIterations) {
  for (const char *condition : {"Coupling/Condition=robin", "Coupling/Condition=dirichlet-neumann"}) {
    const Result millimetres = solve(small_notch(), {condition});
    const Result metres =
        solve(small_notch(),
              {condition, "Geometry/Size=1e-3, 1e-3", "Geometry/Slits=0, 5e-4, 5e-4, 5e-4",
               "Geometry/Thickness=1e-3", "Material/Lame lambda=121.15e9", "Material/Lame mu=80.77e9",
               "Fracture/Toughness=2700", "Fracture/Length scale=4.5e-5", "Loading/Steps=32 x 2.5e-7"});
    for (std::size_t step = 0; step < metres.history.size(); ++step)
      EXPECT_NEAR(metres["force_y"][step] / 1000, millimetres["force_y"][step], 5e-4);
    EXPECT_NEAR(metres.total("staggered_iterations") / millimetres.total("staggered_iterations"), 1, 0.1);
  }
}

TEST(ThreeDimensions, ASlabHeldInZGivesThePlaneStrainCurveTimesItsDepth) {
  for (const std::string &method : methods) {
    const Result slab = solve(
        small_notch(),
        {method, "Dimension=3", "Geometry/Size=1, 1, 0.08", "Geometry/Cells=12, 12, 1",
         "Loading/Displacement=bottom x: 0; bottom y: 0; top x: t / 20; top y: t; front z: 0; back z: 0"});
    EXPECT_TRUE(follows(slab, solve(small_notch(), {method, "Geometry/Thickness=0.08"}).history, 1e-3, 2e-3))
        << method;
  }
}

} // namespace
} // namespace glofrac::tests
