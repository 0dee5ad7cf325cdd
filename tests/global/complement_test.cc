#include "support.h"

namespace glofrac::tests {
namespace {

/// A square in uniaxial stress that is all complement. Its uniform damage is d = E e^2 / (E e^2 + Gc / l).
Result pulled_square(const std::string &complement, const std::string &steps) {
  return solve(square(),
               {"Fracture/Model=AT2", "Fracture/Toughness=2.1e-3", "Fracture/Length scale=0.25",
                "Material/Poisson ratio=0", "Loading/Steps=" + steps, "Coupling/Complement=" + complement});
}

TEST(Complement, CarriesTheUniformDamageOfABarWithOneFactorization) {
  const Result run = pulled_square("damaged", "5 x 3e-4; 2 x -5e-4");
  ASSERT_EQ(run.last("local_dofs"), 0);
  EXPECT_EQ(run.total("global_factorizations"), 1);
  double largest = 0;
  for (std::size_t step = 0; step < run.history.size(); ++step) {
    const double strain = run["t"][step];
    largest = std::max(largest, strain);
    const double d = 210 * largest * largest / (210 * largest * largest + 2.1e-3 / 0.25);
    EXPECT_NEAR(run["force_y"][step] / (210 * strain), (1 - d) * (1 - d), 1e-5) << step;
    EXPECT_LT(run["complement_error"][step], 1e-9);
  }
  EXPECT_FALSE(mentions(run.messages, "complement_error"));
}

TEST(Complement, AnIntactOneEstimatesItsErrorAndWarns) {
  const Result intact = pulled_square("intact", "5 x 3e-4");
  EXPECT_NEAR(intact.last("force_y"), 210 * 1.5e-3, 1e-12);
  const double error = 1 - pulled_square("damaged", "5 x 3e-4").last("force_y") / intact.last("force_y");
  EXPECT_GT(error, 0.1);
  EXPECT_NEAR(intact.last("complement_error"), error, 1e-4);
  EXPECT_TRUE(mentions(intact.messages, "complement_error"));
}

TEST(Complement, TheEstimateSeesCoarseCellsThatAreTooStiffInBending) {
  const Settings cantilever = {
      "Geometry/Size=4, 1",        "Geometry/Cells=8, 2",
      "Geometry/Refinements=3",    "Loading/Displacement=left x: 0; left y: 0; right y: t",
      "Loading/Measured at=right", "Local domain/Error tolerance=0"};
  const Result run = solve(square(), cantilever);
  const double error =
      1 - solve(square(), cantilever + Settings{"Method=single-scale"}).last("force_y") / run.last("force_y");
  EXPECT_GT(error, 0.05);
  EXPECT_NEAR(run.last("complement_error") / error, 1, 0.3);
  EXPECT_TRUE(mentions(run.messages, "Use more global cells"));
}

TEST(Complement, TheEstimateSeesAnAverageThatIsTooStiff) {
  // Every global cell holds two layers in series, whose modulus is 150. Hill's mean is 175.
  const Settings layers = {"Geometry/Regions=stiff: sin(8 * pi * y) > 0", "Material/Poisson ratio=0",
                           "Material/Young modulus=100; stiff: 300"};
  const Settings fixed = layers + Settings{"Local domain/Adaptive=false"};
  const Result hill = solve(square(), fixed);
  EXPECT_NEAR(hill.last("complement_error"), hill.last("force_y") / 0.15 - 1, 1e-6);
  EXPECT_TRUE(mentions(hill.messages, "average several materials"));
  EXPECT_NEAR(solve(square(), fixed + Settings{"Coupling/Global material=harmonic"}).last("force_y"), 0.15,
              1e-9);
  const Result adaptive = solve(square(), layers);
  EXPECT_NEAR(adaptive.last("force_y"), 0.15, 1e-9);
  EXPECT_LT(adaptive.last("complement_error"), 1e-9);
}

TEST(Complement, DamageThatFollowsOnlyNearTheCrackGivesTheSameCurve) {
  // Most cells of a wide specimen do not notice the crack. With a tight tolerance, all follow it.
  const Settings wide = {"Geometry/Size=4, 1", "Geometry/Cells=32, 8", "Loading/Steps=10 x 1e-3"};
  const Result tight = solve(small_notch(), wide + Settings{"Coupling/Damage tolerance=1e-6"});
  ASSERT_GT(tight.last("max_phase_field"), 0.95);
  ASSERT_GT(tight.last("local_dofs"), tight["local_dofs"].front());
  EXPECT_TRUE(follows(solve(small_notch(), wide), tight.history, 2e-3, 2e-3));
}

} // namespace
} // namespace glofrac::tests
