#include "solutions.h"

#include <glofrac/material/catalogue.h>
#include <glofrac/mesh/specimen.h>

#include <fmt/format.h>

#include <cmath>
#include <random>

namespace glofrac::tests {
namespace {

const std::array<std::string, 2> both_methods = {"Method=single-scale", "Method=global-local"};
const Settings no_files = {"Output/Field interval=0", "Output/Checkpoint interval=0"};

/// A cell of glass that is so small beside l that its stress stays uniform. Its sides have unit area.
const Settings glass_cell = no_files + Settings{"Geometry/Size=0.01, 0.01",     "Geometry/Thickness=100",
                                                "Geometry/Cells=1, 1",          "Geometry/Refinements=0",
                                                "Material/Young modulus=70000", "Material/Poisson ratio=0.22",
                                                "Material/Plane=stress",        "Fracture/Toughness=0.01",
                                                "Fracture/Tensile strength=40"};
const Settings strength_surface = {"Fracture/Model=strength-surface", "Fracture/Length scale=0.08",
                                   "Fracture/Compressive strength=1000"};
const Settings star_convex = {"Fracture/Model=AT1", "Fracture/Split=star-convex",
                              "Fracture/Compressive strength=200"};

/// The cell under the stresses t (xx, yy), for as long as it is elastic, in 120 steps up to 1.2 times
/// `strength`.
Result strain_glass(const Settings &model, double xx, double yy, double strength) {
  return solve(square(),
               glass_cell + model +
                   Settings{fmt::format("Loading/Steps=120 x {}", strength / 100.01),
                            fmt::format("Loading/Displacement=left x: 0; bottom y: 0; right x: {} * t; "
                                        "top y: {} * t",
                                        (xx - 0.22 * yy) / 7e6, (yy - 0.22 * xx) / 7e6)});
}

testing::AssertionResult starts_to_fail_at(const Settings &model, double xx, double yy, double strength) {
  const std::vector<double> d = strain_glass(model, xx, yy, strength)["max_phase_field"];
  return testing::AssertionResult(d[99] == 0 && d[100] > 0) << d[99] << " and then " << d[100];
}

TEST(StrengthSurface, GlassFailsOnDruckerAndPragersSurface) {
  for (const std::string &method : both_methods) {
    const Settings model = strength_surface + Settings{method};
    EXPECT_TRUE(starts_to_fail_at(model, 0, 1, 40));
    EXPECT_TRUE(starts_to_fail_at(model, 1, 1, 27.02));
    EXPECT_TRUE(starts_to_fail_at(model, -1, 1, 44.38));
    EXPECT_TRUE(starts_to_fail_at(model, 0, -1, 1000));
  }
  EXPECT_NEAR(strain_glass(strength_surface, 0, 1, 40).history.peak_force(), 40, 0.05);
}

TEST(StrengthSurface, ACubeFailsAtTheHydrostaticStrength) {
  const double strain = 2 * 40 * 1000.0 / (3 * 960) * (1 - 2 * 0.22) / 70000;
  const Result run = solve(
      square(), glass_cell + strength_surface +
                    Settings{"Dimension=3", "Geometry/Size=0.01, 0.01, 0.01", "Geometry/Cells=1, 1, 1",
                             "Geometry/Thickness=1", "Geometry/Places=", "Material/Plane=strain",
                             fmt::format("Loading/Steps=1 x {}; 1 x {}", 0.00995 * strain, 1e-4 * strain),
                             std::string("Loading/Displacement=left x: 0; bottom y: 0; front z: 0; ") +
                                 "right x: t; top y: t; back z: t"});
  EXPECT_EQ(run["max_phase_field"][0], 0);
  EXPECT_GT(run["max_phase_field"][1], 0);
}

TEST(StarConvex, ABarHasBothStrengths) {
  for (const std::string &method : both_methods) {
    EXPECT_TRUE(starts_to_fail_at(star_convex + Settings{method}, 0, 1, 40));
    EXPECT_TRUE(starts_to_fail_at(star_convex + Settings{method}, 0, -1, 200));
  }
}

TEST(TensileStrength, StandsInPlaceOfTheLengthScale) {
  for (const char *model : {"Fracture/Model=AT1", "Fracture/Model=AT2"})
    for (const char *correction : {"Fracture/Mesh correction=false", "Fracture/Mesh correction=true"})
      EXPECT_NEAR(solve(square(), glass_cell + Settings{model, correction, "Fracture/Split=none",
                                                        "Loading/Steps=200 x 5.714e-8"})
                      .history.peak_force(),
                  40, 0.02)
          << model << correction;
}

TEST(MeshCorrection, DividesTheToughnessByTheFactorOfTheCells) {
  // The cells are 1 / 24, and l is 0.045.
  for (const auto &[model, share] : {std::pair("Fracture/Model=AT1", 3.0 / 8), {"Fracture/Model=AT2", 0.5}}) {
    const std::string divided = fmt::format("Fracture/Toughness={}", 2.7e-3 / (1 + share / (24 * 0.045)));
    EXPECT_TRUE(follows(solve(small_notch(), {model, "Fracture/Mesh correction=true"}),
                        solve(small_notch(), {model, divided}).history, 0.002, 0.005));
  }
}

TEST(CrackLaws, RefusalsGiveTheAdmissibleRange) {
  const auto glass = [](const Settings &settings) { return execute(square(), glass_cell + settings); };
  const Settings cohesive = {"Fracture/Model=cohesive", "Fracture/Length scale=0.08"};
  EXPECT_TRUE(
      refused(glass(cohesive + Settings{"Fracture/Length scale=0.4"}), {"Length scale", "at most 0.3714"}));
  EXPECT_TRUE(refused(glass(cohesive + Settings{"Fracture/Tensile strength="}), {"Tensile strength"}));
  EXPECT_TRUE(refused(glass(cohesive + Settings{"Material/Plane=strain", "Material/Yield stress=30"}),
                      {"cohesive", "yield stress"}));
  EXPECT_TRUE(refused(glass(strength_surface + Settings{"Fracture/Length scale=0.2"}),
                      {"Length scale", "at most 0.1641"}));
  for (const Settings &model : {strength_surface, star_convex}) {
    EXPECT_TRUE(refused(glass(model + Settings{"Fracture/Compressive strength=30"}),
                        {"Compressive strength", "above the tensile strength, 40"}));
    EXPECT_TRUE(refused(glass(model + Settings{"Fracture/Compressive strength="}), {"Compressive strength"}));
  }
  EXPECT_TRUE(refused(glass(star_convex + Settings{"Fracture/Model=AT2"}), {"star-convex", "AT2"}));
  EXPECT_TRUE(refused(glass({"Fracture/Model=AT1", "Fracture/Length scale=1"}), {"only one of the two"}));
  EXPECT_TRUE(refused(glass(strength_surface + Settings{"Fracture/Fatigue=asymptotic"}),
                      {"Fatigue", "strength-surface"}));
  EXPECT_TRUE(refused(glass({"Fracture/Model=AT1", "Fracture/Fatigue=logarithmic"}), {"Fatigue slope"}));
}

/// Shows a check every kind of crack law.
void for_all_crack_laws(const std::function<void(const material::CrackLaw<2> &)> &check) {
  for (const Settings &model : std::vector<Settings>{
           {"Fracture/Model=AT1"},
           {"Fracture/Model=AT2", "Fracture/Fatigue=asymptotic"},
           {"Fracture/Model=threshold", "Fracture/Critical energy=0.01"},
           {"Fracture/Softening=linear"},
           {"Fracture/Softening=exponential"},
           {"Fracture/Softening=cornelissen", "Fracture/Fatigue=logarithmic", "Fracture/Fatigue slope=0.5"},
           {"Fracture/Model=strength-surface", "Fracture/Compressive strength=9"}}) {
    input::Parameters parameters;
    mesh::declare_geometry(parameters);
    material::declare_material(parameters);
    for (const std::string &setting :
         Settings{"Material/Young modulus=8", "Material/Poisson ratio=0.2", "Fracture/Model=cohesive",
                  "Fracture/Toughness=1", "Fracture/Length scale=1"} +
             model)
      parameters.assign(setting);
    if (!mentions(model.front(), "=AT"))
      parameters.assign("Fracture/Tensile strength=1");
    SCOPED_TRACE(model.front());
    check(*material::Catalogue<2>(parameters, {}).at({{}, {}, 0.25}).crack);
  }
}

TEST(CrackLaws, SlopesAndCurvaturesMatchDifferences) {
  using Values = material::Lanes<2>;
  std::mt19937 generator(3);
  const auto random = [&] {
    return Values(Values::NullaryExpr([&] { return std::uniform_real_distribution(0.01, 0.99)(generator); }));
  };
  for_all_crack_laws([&](const material::CrackLaw<2> &law) {
    for (int trial = 0; trial < 10; ++trial) {
      const Values d = random();
      const std::array<Values, 3> state = {random(), random(), random()};
      const auto expect_derivative = [&](const auto &function, const Values &derivative) {
        EXPECT_LT(((function(d + 1e-6) - function(d - 1e-6)) / 2e-6 - derivative).abs().maxCoeff(), 1e-5);
      };
      expect_derivative([&](const Values &x) { return law.degradation(x).value; }, law.degradation(d).slope);
      expect_derivative([&](const Values &x) { return law.resistance(x).value; }, law.resistance(d).slope);
      expect_derivative([&](const Values &x) { return law.terms(x, state.data()).slope; },
                        law.terms(d, state.data()).curvature);
    }
  });
}

TEST(CrackLaws, NoStiffnessComesBackPastFullDamage) {
  for_all_crack_laws([](const material::CrackLaw<2> &law) {
    EXPECT_EQ(law.stiffness({1, 1.001, 1.47, 3}).maxCoeff(), law.residual_stiffness);
  });
}

TEST(StrengthSurface, ALongCrackGrowsAtGriffithsLoad) {
  const Result run = solve(source("prm/glass_plate.prm"), no_files);
  const std::vector<double> &energy = run["fracture_energy"];
  const auto running =
      std::find_if(energy.begin(), energy.end(), [&](double e) { return e > energy[0] + 0.008; });
  ASSERT_NE(running, energy.end());
  EXPECT_NEAR(run["force_y"].at(running - energy.begin() - 1) / 32 / std::sqrt(700 / (M_PI * 1.6)), 1, 0.04);
}

TEST(StrengthSurface, ABrazilianDiscSplitsAtTheLoadOfItsCentre) {
  // Under the force P the centre has the stresses (1, -3) 2 P / (pi D), which reach the surface at P = 666.
  const Result run = solve(source("prm/brazilian_disc.prm"), no_files);
  EXPECT_NEAR(run.history.peak_force() / 666, 1, 0.06);
  EXPECT_GT(run.last("max_phase_field"), 0.99);
  // One crack that is shorter than the diameter takes less than 100 Gc.
  EXPECT_LT(run.last("fracture_energy"), 100 * 0.01);
}

TEST(CrackPath, AyatollahisCrackKinksTowardsThePunch) {
  const Solution end = solve_fields(source("prm/pmma_half_disc.prm"),
                                    {"Fracture/Length scale=1", "Loading/Steps=1 x 0.6; 1 x 0.15"})[0];
  EXPECT_GT(end.largest("phase_field", 0, 54.6, 17.4, 1.5), 0.95);
  // The crack as it was would have led here.
  EXPECT_LT(end.largest("phase_field", 0, 59.5, 16.5, 0.5), 0.1);
}

TEST(Complement, AViscousOneFollowsSingleScale) {
  const Settings viscous =
      no_files + Settings{"Geometry/Cells=8, 8", "Geometry/Slits=", "Fracture/Viscosity=1",
                          "Fracture/Length scale=0.125", "Loading/Steps=20 x 4e-4"};
  EXPECT_TRUE(follows(solve(small_notch(), viscous),
                      solve(small_notch(), viscous + Settings{both_methods[0]}).history, 0.01, 0.01));
}

TEST(Nucleation, SeesTheStrengthAlongFibersInAnyDirection) {
  // With AT1 and E + chi = 2100, the bar fails at the strain 1e-3. The patch starts at three quarters of it.
  const Settings bar = no_files + Settings{"Fracture/Model=AT1",      "Fracture/Toughness=5.6e-3",
                                           "Fracture/Length scale=1", "Material/Poisson ratio=0",
                                           "Material/Fiber chi=1890", "Loading/Steps=1 x 7.3e-4; 1 x 4e-5"};
  for (const Settings &direction :
       {Settings{"Material/Fiber angle=90"},
        Settings{"Loading/Displacement=left x: 0; pin y: 0; right x: t", "Loading/Measured at=right"}}) {
    const Result run = solve(square(), bar + direction);
    EXPECT_EQ(run["local_dofs"][0], 0);
    EXPECT_GT(run["local_dofs"][1], 0);
  }
}

} // namespace
} // namespace glofrac::tests
