// Orthotropy and sheets that yield, against closed forms.

#include "solutions.h"

#include <fmt/format.h>

#include <cmath>

namespace glofrac::tests {
namespace {

class LaboratoryWith : public testing::TestWithParam<const char *> {
protected:
  static Result run(const std::string &name, const Settings &settings = {}) {
    return solve(source("tests/cases/laboratory/" + name + ".prm"), settings + Settings{GetParam()});
  }
  static output::History tips_of(const Result &result) {
    return output::History::read(result.folder / "tips.csv");
  }
};
INSTANTIATE_TEST_SUITE_P(Methods, LaboratoryWith,
                         testing::Values("Method=global-local", "Method=single-scale"));

TEST_P(LaboratoryWith, ACrackInAPlyHasItsKAndItsG) {
  for (const auto &[angle, modulus] : std::map<int, double>{{0, 15017}, {90, 62951}}) {
    const output::History tips = tips_of(run("ply_crack", {fmt::format("Material/Fiber angle={}", angle)}));
    EXPECT_NEAR(tips.last("K_I") / std::sqrt(M_PI), 1, 0.02);
    EXPECT_NEAR(std::pow(tips.last("K_I"), 2) / tips.last("G") / modulus, 1, 0.02);
  }
}

TEST_P(LaboratoryWith, InAWideBodyKIsThatOfAnyMaterial) {
  const output::History tips =
      tips_of(run("ply_crack", {"Material/Axes=2, 1, 0, 0, 1, 0", "Geometry/Cracks=99.2, 100.6, 100.8, 99.4",
                                "Geometry/Places=pin: point 0, 0; roller: point 200, 0",
                                "Loading/Displacement=pin x: 0; pin y: 0; roller y: 0",
                                "Loading/Traction=top y: t; bottom y: -t"}));
  EXPECT_NEAR(tips.last("K_I") / std::sqrt(M_PI), 0.64, 0.015);
  EXPECT_NEAR(std::abs(tips.last("K_II")) / std::sqrt(M_PI), 0.48, 0.015);
}

TEST_P(LaboratoryWith, ASheetFollowsItsTable) {
  const Result sheet =
      run("cracked_sheet",
          {"Geometry/Cracks=", "Geometry/Cells=2, 2", "Loading/Steps=10 x 0.1",
           "Material/Hardening table=" +
               write("flow.csv", "Plastic strain;Stress (MPa)\n0;250\n0,01;330\n0,1;420\n").string()});
  // The stress s on the second piece has s / E + 0.01 + (s - 330) / 1000 = 0.05.
  EXPECT_NEAR(sheet.last("force_y") / 10 / (0.37 / (1e-3 + 1 / 210000.0)), 1, 1e-6);
}

TEST_P(LaboratoryWith, ACrackedSheetHasItsLimitLoad) {
  EXPECT_NEAR(run("cracked_sheet").last("force_y") / 1800, 1, 0.04);
}

Settings spruce() {
  return {"Fracture/Formulation=corrected",
          "Material/Young modulus=", "Material/Poisson ratio=", "Material/Plane=stress",
          "Material/Orthotropic=11000, 700, 0.4, 650"};
}

TEST(Orthotropy, ABarHasTheModulusOfItsAngle) {
  for (const double degrees : {0.0, 25.0, 90.0}) {
    const double c = std::pow(std::sin(degrees * M_PI / 180), 2);
    const double s = 1 - c;
    const Result bar = solve(square(), spruce() + Settings{fmt::format("Material/Fiber angle={}", degrees)});
    EXPECT_NEAR(1e-3 / bar.last("force_y") /
                    (c * c / 11000 + s * s / 700 + c * s * (1 / 650.0 - 0.8 / 11000)),
                1, 1e-8);
  }
}

TEST(Orthotropy, TheStrengthDependsOnTheDirectionAndCompressionDoesNoHarm) {
  const Settings wood =
      spruce() + Settings{"Fracture/Model=AT1", "Fracture/Toughness=4", "Fracture/Tensile strength=3",
                          "Fracture/Strength ratio=20", "Geometry/Refinements=0"};
  const auto damage = [&](int degrees, double stress) {
    return solve(square(),
                 wood +
                     Settings{fmt::format("Material/Fiber angle={}", degrees), "Loading/Steps=1 x 1e-2",
                              fmt::format("Loading/Displacement=bottom y: 0; pin x: 0; top y: 100 * t * {}",
                                          stress / (degrees == 0 ? 700 : 11000))})
        .last("max_phase_field");
  };
  EXPECT_EQ(damage(0, 2.97), 0);
  EXPECT_GT(damage(0, 3.03), 0);
  EXPECT_EQ(damage(90, 59.4), 0);
  EXPECT_GT(damage(90, 60.6), 0);
  EXPECT_EQ(damage(90, -300), 0);
}

TEST(Orthotropy, ACrackInWoodFollowsTheGrain) {
  const Solution end =
      solve_fields(source("prm/spruce_plate.prm"), {"Fracture/Length scale=1.6", "Loading/Steps=18 x 0.02",
                                                    "Loading/Stop when=new_crack_size > 28"})
          .back();
  const auto height_at = [&](double x) {
    std::pair<double, double> ridge = {0, 0};
    for (int k = 80; k < 180; ++k)
      ridge = std::max(ridge, {end.largest("phase_field", 0, x, 0.25 * k, 0.1), 0.25 * k});
    EXPECT_GT(ridge.first, 0.9);
    return ridge.second;
  };
  EXPECT_NEAR(std::atan((height_at(32) - height_at(16)) / 16) * 180 / M_PI, 30, 2);
}

TEST(Friction, HoldsBackTheWingsOfAShutCrack) {
  const auto wing = [](const char *friction) {
    return solve_fields(
               source("prm/wing_cracks.prm"),
               {"Fracture/Length scale=1.4", "Loading/Steps=5 x 0.018", "Loading/Stop when=", friction})
        .back()
        .largest("phase_field", 0, 33, 48, 1.5);
  };
  EXPECT_GT(wing("Fracture/Friction=0.3"), 0.9);
  EXPECT_LT(wing("Fracture/Friction=1.2"), 0.1);
}

TEST(Orthotropy, BadConstantsAreRefusedByName) {
  for (const auto &[setting, reason] :
       std::map<std::string, std::string>{{"Material/Orthotropic=700, 11000, 0.4, 650", "positive definite"},
                                          {"Material/Plane=strain", "E1, E2, E3"},
                                          {"Material/Axes=1, 0, 0, 2, 0, 0", "parallel"},
                                          {"Material/Yield stress=3", "own region"}})
    EXPECT_TRUE(refused(execute(square(), spruce() + Settings{setting}), {reason})) << setting;
  EXPECT_TRUE(refused(execute(square(), {"Material/Hardening table=0, 3, 0.1, 2"}), {"Hardening table"}));
}

} // namespace
} // namespace glofrac::tests
