#include "support.h"

#include <glofrac/case/case.h>
#include <glofrac/growth/growth_rates.h>
#include <glofrac/mesh/specimen.h>

#include <random>

namespace glofrac::tests {
namespace {

/// The rate that these settings give to a point whose K_I is `highest` at the last t, and proportional to the
/// load.
double rate_of(const Settings &settings, double highest) {
  input::Parameters parameters;
  declare_case(parameters);
  parameters.read(square());
  for (const std::string &setting : settings)
    parameters.assign(setting);
  const mesh::Specimen<2> specimen(parameters);
  growth::Intensities intensities;
  intensities.solved = {{0, {{0, 0, 0}, true}}, {1, {{highest, 0, 0}, true}}};
  return growth::GrowthRates<2>(parameters, specimen.mesh).rate(mesh::Space::Zero(), intensities);
}

Settings power_law(const std::string &name) {
  return {"Crack growth/Law=" + name, "Crack growth/Coefficient=1e-11", "Crack growth/Exponent=3"};
}

Settings table(const std::string &text) {
  return {"Crack growth/Law=table", "Crack growth/Table=" + write("rates.csv", text).string()};
}

TEST(GrowthLaws, ParisCountsTheOpenPartAboveTheThreshold) {
  EXPECT_NEAR(rate_of(power_law("paris") + Settings{"Loading/Load ratio=0.5"}, 20) / 1e-8, 1, 1e-12);
  EXPECT_NEAR(rate_of(power_law("paris") + Settings{"Loading/Load ratio=-1"}, 10) / 1e-8, 1, 1e-12);
  EXPECT_EQ(rate_of(power_law("paris") + Settings{"Crack growth/Threshold=10.1"}, 10), 0);
  EXPECT_TRUE(std::isinf(rate_of(power_law("paris") + Settings{"Crack growth/Critical K=9.9"}, 10)));
}

TEST(GrowthLaws, WalkerGrowsFasterAtAHigherRatio) {
  EXPECT_NEAR(
      rate_of(power_law("walker") + Settings{"Crack growth/Walker exponent=0.5", "Loading/Load ratio=0.75"},
              40) /
          8e-8,
      1, 1e-12);
}

TEST(GrowthLaws, NasgroHasNewmansClosure) {
  const Settings law = {"Crack growth/Law=nasgro",
                        "Crack growth/Coefficient=6.35e-10",
                        "Crack growth/Exponent=2.5",
                        "Crack growth/Threshold exponent=1",
                        "Crack growth/Instability exponent=1",
                        "Crack growth/Critical K=35.16",
                        "Crack growth/Constraint=2",
                        "Crack growth/Stress ratio=0.3"};
  EXPECT_NEAR(rate_of(law + Settings{"Crack growth/Threshold=0.7237", "Loading/Load ratio=0.1"}, 10 / 0.9),
              1.244e-7, 1e-10);
  EXPECT_NEAR(rate_of(law + Settings{"Crack growth/Threshold=0.4316", "Loading/Load ratio=0.5"}, 20),
              3.461e-7, 1e-10);
}

TEST(GrowthLaws, ATableIsAPowerLawBetweenItsRowsHoweverItIsSaved) {
  for (const char *text :
       {"1,1e-11\n100,1e-5\n",
        "\xEF\xBB\xBF"
        "dK;da/dN\r\n1,0;1,0E-11\r\n100,0;1,0E-05\r\n;\r\n",
        "\"rate\"\t\"dK\"\n1e-5\t100\n1e-11\t1\n", "Steel\ndK,da/dN\nMPa m^0.5,m\n1,1e-11\n100,1e-5"}) {
    EXPECT_NEAR(rate_of(table(text), 10) / 1e-8, 1, 1e-9) << text;
    EXPECT_EQ(rate_of(table(text), 0.99), 0) << text;
    EXPECT_TRUE(std::isinf(rate_of(table(text), 101))) << text;
  }
  // Halfway between the ratios the rows are at 1.5 and 150.
  EXPECT_NEAR(
      rate_of(table("rate,R=0,R=0.5\n1e-11,2,1\n1e-5,200,100\n") + Settings{"Loading/Load ratio=0.25"}, 20) /
          1e-8,
      1, 1e-9);
}

TEST(Spectra, AreCountedAsTheStandardsExample) {
  std::vector<double> ranges;
  for (const growth::LoadBlock::Swing &swing : growth::rainflow({-2, 1, -3, 5, -1, 3, -4, 4, -2}))
    ranges.push_back(swing.high - swing.low);
  std::sort(ranges.begin(), ranges.end());
  EXPECT_EQ(ranges, (std::vector<double>{3, 4, 7, 9}));
}

TEST(Spectra, TheirCyclesMakeUpTheWholeWayFromAnyStart) {
  std::mt19937 generator(5);
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<double> sequence(2 + generator() % 30);
    std::generate(sequence.begin(), sequence.end(), [&] { return generator() % 7; });
    const auto sum_of = [&](double power) {
      double sum = 0;
      for (const growth::LoadBlock::Swing &swing : growth::rainflow(sequence))
        sum += std::pow(swing.high - swing.low, power);
      return sum;
    };
    double way = 0;
    for (std::size_t k = 0; k < sequence.size(); ++k)
      way += std::abs(sequence[(k + 1) % sequence.size()] - sequence[k]);
    EXPECT_EQ(2 * sum_of(1), way);
    const double damage = sum_of(3);
    std::rotate(sequence.begin(), sequence.begin() + 1, sequence.end());
    EXPECT_EQ(sum_of(3), damage);
  }
}

TEST(Spectra, AnOverloadLowersTheCyclesInItsPlasticZone) {
  const Settings spectrum =
      power_law("paris") +
      Settings{"Loading/Spectrum=" + write("loads.txt", "0\n1.5\n0\n1\n0\n1\n").string()};
  EXPECT_NEAR(rate_of(spectrum, 10) / 1e-11, (3375 + 2000) / 3.0, 1e-6);
  // The zone is far longer than a block's growth, so Willenborg's model lowers a peak of 10 by 15 - 10.
  EXPECT_NEAR(
      rate_of(spectrum + Settings{"Crack growth/Retardation=willenborg", "Crack growth/Flow stress=30"}, 10) /
          1e-11,
      (3375 + 250) / 3.0, 0.1);
}

} // namespace
} // namespace glofrac::tests
