#include "solutions.h"

#include <cmath>

namespace glofrac::tests {
namespace {

constexpr double shear_modulus = 27280;
const Settings metal = {
    "Material/Young modulus=",     "Material/Poisson ratio=",   "Material/Lame mu=27280",
    "Material/Bulk modulus=71660", "Material/Yield stress=345", "Material/Hardening modulus=250"};
/// One cell in simple shear: t is the engineering shear strain, and force_x the shear stress.
const Settings sheared_cell =
    metal + Settings{"Geometry/Cells=1, 1", "Geometry/Refinements=0", "Loading/Steps=40 x 5e-3",
                     "Loading/Displacement=bottom x: 0; bottom y: 0; top x: t; top y: 0"};
const Settings threshold_model = {"Fracture/Model=threshold", "Fracture/Critical energy=25",
                                  "Fracture/Zeta=2", "Fracture/Length scale=2", "Solver/Tolerance=1e-9"};

/// The equivalent plastic strain in simple shear with linear hardening.
double shear_alpha(double gamma) {
  return std::max(0.0, (std::sqrt(3.0) * shear_modulus * gamma - 345) / (3 * shear_modulus + 250));
}

TEST(Ductile, OneCellInSimpleShearGivesTheClosedFormBeforeAndAfterTheThreshold) {
  for (const char *method : {"Method=single-scale", "Local domain/Levels=1", "Local domain/Levels=2"}) {
    const Result run = solve(square(), sheared_cell + threshold_model + Settings{method});
    for (std::size_t step = 0; step < run.history.size(); ++step) {
      const double alpha = shear_alpha(run["t"][step]);
      const double stress = shear_modulus * (run["t"][step] - std::sqrt(3.0) * alpha);
      const double plastic = (345 + 125 * alpha) * alpha;
      const double drive = 2 * std::max(0.0, (stress * stress / (2 * shear_modulus) + plastic) / 25 - 1);
      const double g = std::pow(1 + drive, -2);
      EXPECT_NEAR(run["force_x"][step], g * stress, 1e-5) << method << " in step " << step;
      EXPECT_NEAR(run["plastic_energy"][step], g * plastic, 1e-6);
      EXPECT_EQ(run["phase_field_solves"][step] > 0, drive > 0);
    }
    EXPECT_GT(run.last("max_phase_field"), 0.5);
  }
}

TEST(Ductile, SaturationAndViscosityGiveTheirClosedForms) {
  const Result run = solve(
      square(), sheared_cell + Settings{"Material/Saturation stress=500", "Material/Saturation exponent=17"});
  for (std::size_t step = 1; step < run.history.size(); ++step) {
    const double alpha = (run["t"][step] - run["force_x"][step] / shear_modulus) / std::sqrt(3.0);
    EXPECT_NEAR(std::sqrt(3.0) * run["force_x"][step], 345 + 250 * alpha + 155 * (1 - std::exp(-17 * alpha)),
                1e-7);
  }
  // In steady flow the rate of alpha is 1 / sqrt(3), in either direction.
  const Result viscous = solve(square(), sheared_cell + Settings{"Material/Hardening modulus=0",
                                                                 "Material/Plastic viscosity=100",
                                                                 "Loading/Steps=20 x 5e-3; 20 x -5e-3"});
  const double steady = (345 + 100 / std::sqrt(3.0)) / std::sqrt(3.0);
  EXPECT_NEAR(viscous["force_x"][19], steady, 1e-6);
  EXPECT_NEAR(viscous.last("force_x"), -steady, 1e-6);
}

TEST(Ductile, AnElasticMaterialCanUseTheThresholdModelWithViscosity) {
  const Result run = solve(
      square(), sheared_cell + threshold_model +
                    Settings{"Material/Yield stress=", "Fracture/Split=none", "Fracture/Viscosity=0.01"});
  double d = 0;
  for (std::size_t step = 0; step < run.history.size(); ++step) {
    const double drive = 2 * std::max(0.0, shear_modulus * std::pow(run["t"][step], 2) / 2 / 25 - 1);
    d = (drive + 2 * d) / (1 + drive + 2); // eta / dt = 2
    EXPECT_NEAR(run["max_phase_field"][step], d, 1e-8);
  }
}

const Settings notched_bar = metal + Settings{"Material/Hardening modulus=0",
                                              "Geometry/Size=1, 2",
                                              "Geometry/Cells=8, 16",
                                              "Geometry/Refinements=2",
                                              "Geometry/Slits=0.25, 1, 0.75, 1",
                                              "Geometry/Places=pin: point 0.5, 0",
                                              "Loading/Steps=20 x 5e-3"};

TEST(Ductile, ANotchedBarReachesItsLimitLoadAndDoesNotLock) {
  // A centre-cracked plate collapses at 2 Y / sqrt(3) on its ligament. Slip bands have the width of a cell,
  // so the error is of first order, and two meshes give the limit.
  for (const char *method : {"Method=single-scale", "Method=global-local"}) {
    const Result coarse = solve(square(), notched_bar + Settings{method});
    const Result fine = solve(square(), notched_bar + Settings{method, "Geometry/Refinements=3"});
    EXPECT_NEAR((2 * fine.last("force_y") - coarse.last("force_y")) / (345 / std::sqrt(3.0)), 1, 0.02)
        << method;
    EXPECT_NEAR(fine.last("force_y") / fine["force_y"][9], 1, 0.005) << method;
  }
}

TEST(Ductile, NewtonConvergesQuadratically) {
  // Five more digits cost one or two more iterations, where a linear rate would double their number.
  const Settings one_step = notched_bar + threshold_model +
                            Settings{"Method=single-scale", "Fracture/Critical energy=1e9",
                                     "Material/Hardening modulus=2500", "Loading/Steps=1 x 8e-3"};
  const double loose =
      solve(square(), one_step + Settings{"Solver/Tolerance=1e-4"}).last("newton_iterations");
  const double tight =
      solve(square(), one_step + Settings{"Solver/Tolerance=1e-9"}).last("newton_iterations");
  EXPECT_LE(tight, loose + 2);
  EXPECT_LE(tight, 10);
}

TEST(Ductile, NewLocalCellsKeepTheStressAndTheWork) {
  // The cells flow while coarse, and become local only when they near the threshold.
  const Settings late =
      sheared_cell + threshold_model +
      Settings{"Geometry/Refinements=2", "Geometry/Places=all: 1", "Local domain/Plastic threshold=1",
               "Loading/Displacement=all x: t * y; all y: 0", "Loading/Steps=21 x 5e-3"};
  const Result run = solve(square(), late);
  const Result expected = solve(square(), late + Settings{"Method=single-scale"});
  EXPECT_EQ(run["local_dofs"][10], 0);
  EXPECT_GT(run.last("local_dofs"), 0);
  for (const char *column : {"force_x", "plastic_energy", "elastic_energy"})
    EXPECT_NEAR(run.last(column) / expected.last(column), 1, 1e-9) << column;
}

TEST(Ductile, SmallStepsDoNotKeepAPlasticZoneCoarse) {
  // No step adds more than 0.6e-4 to alpha, which is below the plastic threshold.
  const Result run = solve(square(), sheared_cell + threshold_model +
                                         Settings{"Geometry/Refinements=1", "Geometry/Places=all: 1",
                                                  "Loading/Displacement=all x: t * y; all y: 0",
                                                  "Loading/Steps=130 x 1e-4"});
  for (std::size_t step = 0; step < run.history.size(); ++step)
    EXPECT_EQ(run["local_dofs"][step] > 0, shear_alpha(run["t"][step]) > 2e-3) << "in step " << step;
  EXPECT_GT(run.last("local_dofs"), 0);
}

TEST(Ductile, TheSecondLevelIsSmallerAndTheGlobalTangentIsRarelyFactorized) {
  const Path file = source("tests/specimens/ductile_double_notch.prm");
  const Result one = solve(file);
  const Result two = solve(file, {"Local domain/Levels=2"});
  EXPECT_LT(two.last("local_dofs"), one.last("local_dofs"));
  EXPECT_GT(one.total("global_factorizations"), 1);
  EXPECT_LT(one.total("global_factorizations"), 0.3 * one.total("coupling_iterations"));
  EXPECT_TRUE(mentions(two.file("local-00080.vtu"), "equivalent_plastic_strain"));
}

TEST(Ductile, AReturnMappingThatFailsCutsTheStep) {
  const Result run = execute(
      square(),
      sheared_cell + Settings{"Material/Saturation stress=500", "Material/Saturation exponent=17",
                              "Method=single-scale", "Loading/Steps=1 x 1; 1 x 1e100", "Solver/Step cuts=2",
                              "Loading/Displacement=bottom x: 0; bottom y: 0; top x: t^2; top y: 0"});
  EXPECT_EQ(run.status, 3);
  EXPECT_TRUE(mentions(run.messages, "cut 2 times"));
  EXPECT_EQ(run.history.size(), 1);
}

TEST(Ductile, ImpossibleConstantsAreRefusedByName) {
  for (const std::string setting :
       {"Material/Yield stress=0", "Material/Hardening modulus=-1", "Material/Saturation stress=300",
        "Material/Saturation exponent=-1", "Material/Plastic viscosity=-1", "Fracture/Critical energy=",
        "Fracture/Zeta=0", "Fracture/Viscosity=-1", "Fracture/Split=spectral", "Local domain/Levels=3"})
    EXPECT_TRUE(refused(execute(square(), sheared_cell + threshold_model + Settings{setting}),
                        {setting.substr(0, setting.find('='))}));
}

} // namespace
} // namespace glofrac::tests
