#include "ranks.h"

#include <fmt/format.h>

#include <cmath>
#include <random>

namespace glofrac::tests {
namespace {

constexpr std::array<const char *, 4> all_splits = {"spectral", "volumetric-deviatoric", "hybrid", "none"};

/// A square that is too tough to break, with E = 210 and nu = 0.
Settings tough_square() {
  return {"Geometry/Cells=8, 8",    "Geometry/Refinements=3", "Material/Poisson ratio=0",
          "Fracture/Model=AT1",     "Fracture/Toughness=100", "Fracture/Length scale=0.03",
          "Output/Field interval=0"};
}

TEST(Cracks, ThatCutABodyInTwoCarryNoTensionAndNoShearAtAnyAngle) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> height(0.2, 0.8);
  for (const char *split : all_splits)
    for (const char *kind : {"Cracks", "Slits"}) {
      const double left = height(random);
      const double right = height(random);
      // The top slides along the cut, and moves a hundredth as far away from it.
      const Result run = solve(
          square(),
          tough_square() +
              Settings{fmt::format("Fracture/Split={}", split),
                       fmt::format("Geometry/{}=0, {}, 1, {}", kind, left, right),
                       fmt::format("Loading/Displacement=bottom x: 0; bottom y: 0; top x: t; top y: {} * t",
                                   right - left + 0.01)});
      EXPECT_LT(std::hypot(run.last("force_x"), run.last("force_y")), 1e-6 * 0.21) << split << ' ' << kind;
    }
}

TEST(Cracks, ShutUnderCompressionWithEverySplit) {
  for (const char *split : all_splits) {
    const Result run = solve(square(), tough_square() + Settings{fmt::format("Fracture/Split={}", split),
                                                                 "Geometry/Cracks=0.2, 0.5, 0.8, 0.5",
                                                                 "Loading/Steps=1 x 1e-3; 1 x -2e-3"});
    // The open crack leaves this measured fraction of the stiffness.
    EXPECT_NEAR(run["force_y"][0] / 0.21, 0.535, 0.015) << split;
    // Beside the crack, the volumetric-deviatoric split has only the bulk modulus left.
    EXPECT_NEAR(run["force_y"][1] / -0.21, 1, split == all_splits[1] ? 0.06 : 1e-3) << split;
  }
}

TEST(Cracks, NeedNoCrackModelAndSoftenAPlateAsTheClosedFormSays) {
  // A centre crack adds the energy pi sigma^2 a^2 / E to a wide plate under a given stress.
  const Settings plate = {"Geometry/Cells=20, 20", "Geometry/Refinements=5", "Material/Poisson ratio=0",
                          "Loading/Displacement=bottom y: 0; pin x: 0", "Loading/Traction=top y: 1000 * t"};
  const double added = M_PI * 0.05 * 0.05 / 210;
  const Result run = solve(square(), plate + Settings{"Geometry/Cracks=0.45, 0.5, 0.55, 0.5"});
  EXPECT_NEAR((run.last("elastic_energy") - 0.5 / 210) / added, 1, 0.03);
}

TEST(Cracks, GrowAtTheLoadOfTheHoopStressCriterion) {
  // The plate is 20 a wide, and a is 20 l. Griffith's load is 1136, and 1.118 times that at 45 degrees.
  for (const auto &[crack, theory] :
       {std::pair("90, 100, 110, 100", 1136.0), std::pair("92.929, 92.929, 107.071, 107.071", 1270.0)}) {
    const double stretch = theory * (1 - 0.35 * 0.35) / 3000;
    const Result run = solve(source("tests/cases/centre_crack.prm"),
                             {fmt::format("Geometry/Cracks={}", crack),
                              fmt::format("Loading/Steps=2 x {}; 1 x {}", 0.47 * stretch, 0.14 * stretch)});
    const std::vector<double> &energy = run["fracture_energy"];
    EXPECT_LT(energy[1] - energy[0], 0.3 * 1) << crack;
    EXPECT_GT(energy[2] - energy[1], 0.3 * 4) << crack;
  }
}

TEST(Cracks, GiveTheSameOnTwoRanksAndAcrossAResume) {
  const Settings crack = {"Geometry/Slits=", "Geometry/Cracks=-0.1, 0.35, 0.45, 0.55",
                          "Fracture/Split=hybrid"};
  const Settings cycle = crack + Settings{"Loading/Steps=4 x 1e-3; 2 x -3e-3; 5 x 2e-3"};
  const Result whole = solve(small_notch(), cycle);
  ASSERT_LT(whole.force().back(), 0.1 * whole.history.peak_force());
  EXPECT_TRUE(follows(solve_on(2, small_notch(), cycle), whole.history, 1e-3, 2e-3));
  const Result first = solve(small_notch(), crack + Settings{"Loading/Steps=4 x 1e-3; 2 x -3e-3"});
  EXPECT_TRUE(
      follows(solve(small_notch(), cycle + Settings{"--resume"}, first.folder), whole.history, 1e-9, 1e-9));
}

TEST(Cracks, APennyOpensAsSneddonSays) {
  // A penny adds the energy 8 sigma^2 a^3 / (3 E') to a large body. The band is one cell thick and ends in
  // steps, which with a radius of six cells was measured to add 11%.
  const Settings cube = {"Dimension=3",
                         "Geometry/Size=1, 1, 1",
                         "Geometry/Cells=8, 8, 8",
                         "Geometry/Refinements=2",
                         "Geometry/Places=",
                         "Material/Poisson ratio=0",
                         "Loading/Traction=top y: 1000 * t",
                         "Loading/Displacement=bottom x: 0; bottom y: 0; bottom z: 0",
                         "Local domain/Adaptive=false"};
  const Result disc = solve(square(), cube + Settings{"Geometry/Cracks=disc 0.5, 0.49, 0.5, 0, -2, 0, 0.19"});
  EXPECT_NEAR((disc.last("elastic_energy") - 0.5 / 210) / (8 * std::pow(0.19, 3) / (3 * 210)), 1.11, 0.02);
  const Result ellipse =
      solve(square(), cube + Settings{"Geometry/Cracks=ellipse 0.5, 0.49, 0.5, 0.19, 0, 0, 0, 0, 0.19"});
  EXPECT_NEAR(ellipse.last("elastic_energy") / disc.last("elastic_energy"), 1, 1e-9);
}

TEST(Cracks, BadOnesAreRefused) {
  const auto with = [](const std::string &crack) { return execute(square(), {"Geometry/Cracks=" + crack}); };
  EXPECT_TRUE(refused(with("0.2, 0.2, 0.2, 0.2"), {"Cracks", "no length"}));
  EXPECT_TRUE(refused(with("2, 2, 3, 3"), {"Cracks", "crosses no fine cell"}));
  EXPECT_TRUE(refused(with("0.5, 0.5, 0.501, 0.5"), {"Cracks", "Refinements"}));
  EXPECT_TRUE(refused(with("disc 0.5, 0.5, 0, 0, 1, 0, 0.1"), {"Cracks", "Dimension = 3"}));
  EXPECT_TRUE(refused(with("0.2, 0.2, 0.5"), {"Cracks", "x0, y0, x1, y1"}));
}

TEST(Slits, AreCalledNotchesAndWarnWhenTheirLipsOverlap) {
  const Settings slit = tough_square() + Settings{"Geometry/Slits=0, 0.5, 0.5, 0.5"};
  for (const char *method : {"Method=global-local", "Method=single-scale"}) {
    const Result pulled = solve(square(), slit + Settings{method});
    EXPECT_TRUE(mentions(pulled.messages, "Geometry/Cracks"));
    EXPECT_FALSE(mentions(pulled.messages, "overlap"));
    const Result pressed = solve(square(), slit + Settings{method, "Loading/Steps=1 x -1e-3"});
    EXPECT_TRUE(mentions(pressed.messages, "lips of slit 1 overlap"));
    EXPECT_TRUE(mentions(pressed.messages, "Geometry/Cracks"));
  }
}

TEST(LengthScale, ItsStrengthIsStatedAndALargeOneIsWarnedOf) {
  const auto check = [](const Settings &settings) {
    return execute(square(), tough_square() + settings + Settings{"--check"});
  };
  // With AT1 the strength is sqrt(3 E Gc / (8 l)).
  const Result fine = check({"Geometry/Cracks=0, 0.5, 0.5, 0.5"});
  EXPECT_TRUE(mentions(fine.printed, "tensile strength 512.3"));
  EXPECT_FALSE(mentions(fine.printed + fine.messages, "not small"));
  EXPECT_TRUE(mentions(check({"Geometry/Cracks=0, 0.5, 0.2, 0.5"}).messages, "not small beside crack 1"));
  EXPECT_TRUE(mentions(check({"Geometry/Slits=0, 0.5, 0.015625, 0.5"}).messages, "not small beside slit 1"));
  EXPECT_TRUE(mentions(check({"Geometry/Cracks=0, 0.5, 0.98, 0.5"}).messages, "ligament"));
  EXPECT_TRUE(mentions(solve(square(), tough_square()).file("report.html"), "tensile strength 512.3"));
}

TEST(HybridSplit, DegradesAllOfAnOpenCrackAndNothingOfAShutOne) {
  // One cell is pulled to d = 1/2, since E e^2 = Gc / l. Then it is sheared, and then pressed.
  const std::string stage = "(t < 1.5 ? {} : t < 2.5 ? {} : {})";
  const std::string field = "x: " + fmt::format(stage, 0, "1e-3 * y", 0) +
                            "; all y: " + fmt::format(stage, "1e-2 * y", 0, "-1e-2 * y");
  const Result run = solve(
      square(), {"Method=single-scale", "Geometry/Cells=1, 1", "Geometry/Refinements=0",
                 "Geometry/Places=all: 1", "Material/Poisson ratio=0", "Fracture/Model=AT2",
                 "Fracture/Split=hybrid", "Fracture/Toughness=0.021", "Fracture/Length scale=1",
                 "Loading/Steps=3 x 1", "Loading/Measured at=top", "Loading/Displacement=all " + field});
  EXPECT_NEAR(run["force_y"][0], 2.1 / 4, 1e-6);
  EXPECT_NEAR(run["force_x"][1], 0.105 / 4, 1e-6);
  EXPECT_NEAR(run["force_y"][2], -2.1, 1e-6);
  EXPECT_NEAR(run.last("max_phase_field"), 0.5, 1e-6);
}

TEST(HybridSplit, LetsTheFacesOfAGrownCrackSlide) {
  // The notch is pulled until it has broken, and its upper half is then moved three times as far sideways.
  const Settings slide = {
      "Loading/Steps=10 x 1e-3; 3 x 1e-2",
      "Loading/Displacement=bottom x: 0; bottom y: 0; top x: max(t - 0.01, t / 20); top y: min(t, 0.01)"};
  for (const char *method : {"Method=global-local", "Method=single-scale"}) {
    const Result run = solve(small_notch(), slide + Settings{method, "Fracture/Split=hybrid"});
    EXPECT_LT(std::abs(run.last("force_x")), 0.01 * run.history.largest("force_y")) << method;
  }
  const Result spectral = solve(small_notch(), slide);
  EXPECT_GT(spectral.last("force_x"), 0.1 * spectral.history.largest("force_y"));
}

} // namespace
} // namespace glofrac::tests
