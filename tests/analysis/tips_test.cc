#include "ranks.h"

#include <fmt/format.h>

#include <random>

namespace glofrac::tests {
namespace {

output::History tips_of(const Result &run) {
  return output::History::read(run.folder / "tips.csv");
}

/// The plane strain modulus of the shipped cases.
constexpr double steel_modulus = 210000 / 0.91;

/// Every tip must have these factors to a share of each, or of K_I where it is zero, and the G that they
/// imply.
void expect_intensity(const Result &run, std::size_t count, double opening, double sliding, double share) {
  const output::History tips = tips_of(run);
  ASSERT_EQ(tips.size(), count);
  for (std::size_t tip = 0; tip < count; ++tip) {
    EXPECT_NEAR(tips["K_I"][tip], opening, share * opening);
    EXPECT_NEAR(tips["K_II"][tip], sliding, share * (sliding == 0 ? opening : std::abs(sliding)));
    EXPECT_NEAR(std::sqrt(tips["G"][tip] * steel_modulus) / std::hypot(opening, sliding), 1, share);
  }
}

class TipsWith : public testing::TestWithParam<const char *> {
protected:
  /// Single-scale is fine only where the expression holds.
  static Settings method(const std::string &fine = "") {
    return {std::string("Method=") + GetParam(), "Geometry/Refined region=" + fine};
  }
  static Settings edge() { return method("x < 45 && abs(y - 200) < 15"); }
  static Settings penny() { return method("x < 15 && abs(y - 100) < 5"); }
  static constexpr double edge_intensity = 1612;
  static constexpr double penny_intensity = 356.8;
};

TEST_P(TipsWith, AnEdgeCrackHasTheHandbooksK) {
  expect_intensity(solve(source("prm/k_edge_crack.prm"), edge()), 1, edge_intensity, 0, 0.01);
}

TEST_P(TipsWith, ACompactSpecimenOnRigidPinsHasTheHandbooksK) {
  expect_intensity(solve(source("prm/k_compact_tension.prm"), method("abs(y - 30) < 8")), 1, 546.4, 0, 0.01);
}

TEST_P(TipsWith, AnInclinedCrackHasBothModes) {
  const Result run =
      solve(source("prm/k_inclined_crack.prm"), method("abs(x - 150) < 15 && abs(y - 150) < 12"));
  expect_intensity(run, 2, 420.4, 242.7, 0.01);
  EXPECT_NEAR(run.last("crack_size"), 20, 0.05);
  EXPECT_EQ(run.last("new_crack_size"), 0);
}

TEST_P(TipsWith, APennyCrackHasSneddonsKUnderTensionAndUnderPressure) {
  expect_intensity(solve(source("prm/k_penny_crack.prm"), penny()), 1, penny_intensity, 0, 0.01);
  for (const char *load :
       {"Loading/Crack pressure=100", "Loading/Pressure=slit1_left: 100; slit1_right: 100"})
    expect_intensity(solve(source("prm/k_penny_crack.prm"), penny() + Settings{"Loading/Traction=", load}), 1,
                     penny_intensity, 0, 0.01);
}

/// Without the crack, each load gives a known stress on its line. That stress as a pressure in it gives the
/// same K.
TEST_P(TipsWith, HeatAndWeightActLikeTheirStressAsAPressure) {
  const Settings plane =
      edge() + Settings{"Loading/Traction=", "Geometry/Refinements=3", "Material/Plane=stress"};
  const auto intensity = [&](const Settings &load) {
    const output::History tips = tips_of(solve(source("prm/k_edge_crack.prm"), plane + load));
    EXPECT_NEAR(std::sqrt(tips.last("G") * 210000) / tips.last("K_I"), 1, 0.01) << load.front();
    return tips.last("K_I");
  };
  EXPECT_NEAR(intensity({"Loading/Body force=y: 0.5"}) / intensity({"Loading/Crack pressure=100"}), 1, 0.01);
  // This profile has neither a resultant nor a moment, so a long strip has the stress -E alpha T.
  const std::string profile = "(3 * (x / 50 - 1)^2 - 1)";
  EXPECT_NEAR(
      intensity({"Loading/Temperature=-" + profile, "Material/Thermal expansion=1e-3"}) /
          intensity({"Loading/Pressure=slit1_left: 210 * " + profile + "; slit1_right: 210 * " + profile}),
      1, 0.02);
}

TEST_P(TipsWith, ASlabHasThePlaneKAlongItsFrontAndTearsInModeThree) {
  const Settings coarse = edge() + Settings{"Geometry/Cells=10, 40"};
  const Settings slab =
      coarse + Settings{"Dimension=3", "Geometry/Size=100, 400, 20", "Geometry/Cells=10, 40, 2",
                        "Geometry/Places=corner: point 100, 0, 0"};
  const Path file = source("prm/k_edge_crack.prm");
  const double plane = tips_of(solve(file, coarse)).last("K_I");
  expect_intensity(
      solve_on(2, file,
               slab + Settings{"Loading/Displacement=bottom y: 0; corner x: 0; front z: 0; back z: 0"}),
      21, plane, 0, 0.01);

  // Antiplane shear has K = tau sqrt(2 W tan(pi a / (2 W))).
  const output::History torn = tips_of(solve(
      file,
      slab + Settings{"Loading/Traction=top z: 100",
                      "Loading/Displacement=bottom z: 0; front x: 0; front y: 0; back x: 0; back y: 0"}));
  EXPECT_NEAR(torn["K_III"].at(1) / (100 * std::sqrt(200 * std::tan(0.15 * M_PI))), 1, 0.02);
}

TEST_P(TipsWith, AGrowingCrackHasItsLengthItsTipAndReleasesWhatItDissipates) {
  const Result run =
      solve(small_notch(),
            method() + Settings{"Geometry/Cells=16, 16", "Fracture/Length scale=0.03125",
                                "Fracture/Model=AT1", "Loading/Control=fracture_energy",
                                "Loading/Steps=8 x 1.5e-4", "Fracture/Irreversibility=augmented-lagrangian"});
  const output::History tips = tips_of(run);
  ASSERT_EQ(tips.size(), 8);
  EXPECT_EQ(tips.largest("tip"), 1);
  // A crack that grows steadily releases the energy that its new length takes, whatever the mesh adds to Gc.
  const double toughness = 6e-4 / (run.last("crack_size") - run["crack_size"][3]);
  // Cells of h = l add the factor 1 + 3 h / (8 l).
  EXPECT_NEAR(toughness / (0.0027 * 1.375), 1, 0.06);
  EXPECT_NEAR(tips.last("x"), 0.5 + run.last("crack_size"), 0.02);
  EXPECT_NEAR(tips.last("y"), 0.5, 0.02);
  EXPECT_NEAR(tips.last("G") / toughness, 1, 0.1);
  EXPECT_NEAR(tips.last("K_I") / std::sqrt(toughness * 210 / 0.91), 1, 0.05);
}

TEST_P(TipsWith, AShutCrackOnlySlides) {
  const Result run =
      solve(source("prm/k_inclined_crack.prm"),
            method("abs(x - 150) < 15 && abs(y - 150) < 12") + Settings{"Loading/Traction=top y: -100"});
  EXPECT_EQ(tips_of(run).largest("K_I"), 0);
  EXPECT_NEAR(tips_of(run).last("K_II"), -242.7, 0.01 * 242.7);
}

INSTANTIATE_TEST_SUITE_P(Methods, TipsWith, testing::Values("global-local", "single-scale"));

TEST(CrackSize, IsTheLengthOfGivenCracksAtAnyAngle) {
  std::mt19937 generator(3);
  std::uniform_real_distribution<double> angle(0, M_PI);
  for (const char *model : {"none", "AT1", "AT2", "AT2"}) {
    const double turn = angle(generator);
    const double dx = 0.3 * std::cos(turn);
    const double dy = 0.3 * std::sin(turn);
    const Result run = solve(
        small_notch(), {"Geometry/Slits=", "Geometry/Cells=16, 16", "Fracture/Length scale=0.03125",
                        fmt::format("Geometry/Cracks={}, {}, {}, {}", 0.5 - dx, 0.5 - dy, 0.5 + dx, 0.5 + dy),
                        std::string("Fracture/Model=") + model, "Loading/Steps=1 x 1e-4"});
    EXPECT_NEAR(run.last("crack_size"), 0.6, 0.03) << model;
    EXPECT_EQ(run.last("new_crack_size"), 0) << model;
  }
}

TEST(CrackSize, OfASlabIsThatOfThePlaneTimesItsDepth) {
  const Settings steps = {"Loading/Control=fracture_energy", "Loading/Steps=4 x 3e-4"};
  const Result plane = solve(small_notch(), steps);
  const Result slab = solve(
      small_notch(),
      {"Dimension=3", "Geometry/Size=1, 1, 0.08", "Geometry/Cells=12, 12, 1", steps.front(),
       "Loading/Steps=4 x 2.4e-5",
       "Loading/Displacement=bottom x: 0; bottom y: 0; top x: t / 20; top y: t; front z: 0; back z: 0"});
  EXPECT_GT(plane.last("crack_size"), 0.1);
  EXPECT_NEAR(slab.last("crack_size") / plane.last("crack_size"), 0.08, 0.004);
  EXPECT_EQ(tips_of(slab).last("step"), 4);
  EXPECT_NEAR(tips_of(slab).last("x"), tips_of(plane).last("x"), 0.03);
  EXPECT_NEAR(tips_of(slab).last("G") / tips_of(plane).last("G"), 1, 0.05);
}

} // namespace
} // namespace glofrac::tests
