#include "ranks.h"

#include <cmath>

namespace glofrac::tests {
namespace {

const Settings fine_bar = {"Geometry/Refinements=0", "Geometry/Cells=1000, 1", "Output/Field interval=0",
                           "Output/Checkpoint interval=0"};

/// Checks a bar with ft = 3 and Gc = 0.12 against a law that gives the stress over ft from w ft / Gc.
void expect_softening(const Result &run, double compliance, const std::function<double(double)> &law,
                      double tolerance = 0.02) {
  EXPECT_NEAR(run.history.peak_force(), 3, 0.01);
  double work = run["t"][0] * run["force_x"][0] / 2;
  for (std::size_t row = 1; row < run.history.size(); ++row) {
    const double force = run["force_x"][row];
    work += (run["t"][row] - run["t"][row - 1]) * (force + run["force_x"][row - 1]) / 2;
    if (run["max_phase_field"][row] > 0) {
      EXPECT_NEAR(force / 3, law((run["t"][row] - compliance * force) * 3 / 0.12), tolerance) << row;
    }
  }
  EXPECT_NEAR(work / 0.12, 1, 0.015);
}

double linear_softening(double opening) {
  return std::max(0.0, 1 - opening / 2);
}

double cornelissen_softening(double opening) {
  const double r = std::min(opening / 5.136, 1.0);
  return (1 + 27 * r * r * r) * std::exp(-6.93 * r) - 28 * r * std::exp(-6.93);
}

/// The exact solution of a bar with Wu's a2 and a3 for that law. Let D be the largest d, 1 / g = 1 + a1 q(d)
/// and alpha = 2 d - d^2. Then (stress / ft)^2 = alpha(D) / (2 q(D)), and w ft / Gc is 8 / pi times the
/// stress over ft times the integral of q / sqrt(alpha - alpha(D) q / q(D)) from 0 to D.
double wus_fit_to_cornelissen(double opening) {
  const auto q = [](double d) { return d * (1 + 1.3868 * d * (1 + 0.6567 * d)) / ((1 - d) * (1 - d)); };
  const auto alpha = [](double d) { return d * (2 - d); };
  const int points = 200;
  double low = 0;
  double high = 1;
  double stress = 1;
  while (high - low > 1e-6) {
    const double largest = (low + high) / 2;
    stress = std::sqrt(alpha(largest) / (2 * q(largest)));
    // d = D sin^2 takes the singularities out of both ends.
    double integral = 0;
    for (int k = 0; k < points; ++k) {
      const double angle = (k + 0.5) * M_PI / (2 * points);
      const double d = largest * std::pow(std::sin(angle), 2);
      integral += q(d) / std::sqrt(alpha(d) - 2 * stress * stress * q(d)) * largest * std::sin(2 * angle);
    }
    (4 * stress * integral / points < opening ? low : high) = largest;
  }
  return stress;
}

TEST(Cohesive, ABarGivesItsStrengthToughnessAndSoftening) {
  const auto bar = [](const std::string &softening) {
    return solve(source("prm/cohesive_bar.prm"),
                 fine_bar + Settings{"Fracture/Softening=" + softening,
                                     "Loading/Steps=1 x 0.0099; 4 x 0.00005; 40 x 0.002; 20 x 0.01"});
  };
  expect_softening(bar("linear"), 1.0 / 300, linear_softening);
  expect_softening(bar("exponential"), 1.0 / 300, [](double opening) { return std::exp(-opening); });
  // Wu's constants match only the first slope and the end of Cornelissen's law, and miss it by 4.9% of ft.
  const Result concrete = bar("cornelissen");
  expect_softening(concrete, 1.0 / 300, wus_fit_to_cornelissen, 0.01);
  expect_softening(concrete, 1.0 / 300, cornelissen_softening, 0.05);
}

TEST(Cohesive, AShutCrackCarriesCompression) {
  const Result run =
      solve(source("prm/cohesive_bar.prm"),
            {"Loading/Steps=1 x 0.0099; 4 x 0.00005; 20 x 0.005; 1 x -0.1101; 3 x -0.01; 1 x 0.04"});
  const std::vector<double> &force = run["force_x"];
  EXPECT_NEAR(force[26], -3, 0.01);
  EXPECT_NEAR(force[28], -9, 0.01);
  EXPECT_LT(force[29], 0.01);
}

TEST(Cohesive, TheBeamGivesItsReferenceFromAnElasticComplement) {
  const Result run = solve(source("prm/concrete_beam.prm"));
  EXPECT_TRUE(follows(run, reference("concrete_beam"), 0.01, 0.02));
  EXPECT_LT(run.last("local_dofs"), 15000);
}

TEST(Cohesive, TheLengthScaleBarelyMovesThePeak) {
  const auto peak = [](const std::string &length) {
    return solve(source("prm/concrete_beam.prm"),
                 {"Fracture/Length scale=" + length, "Loading/Steps=13 x 0.002",
                  "Geometry/Refinements=automatic"})
        .history.peak_force();
  };
  EXPECT_NEAR(peak("1.25") / peak("2.5"), 1, 0.03);
}

TEST(Cohesive, CellsOfHalfTheLengthScaleAreWarnedOf) {
  const Result run = execute(source("prm/concrete_panel.prm"), {"--check", "Geometry/Refinements=1"});
  EXPECT_TRUE(mentions(run.messages, "(Refinements = 3) would resolve it"));
}

TEST(Cohesive, TheCoarsePanelRunsOnTwoRanksAndResumesToItsMeasuredPeak) {
  const Settings coarse = {"Fracture/Length scale=25", "Loading/Steps=10 x 0.02"};
  const Path panel = source("prm/concrete_panel.prm");
  const Path folder = solve_on(2, panel, coarse + Settings{"Loading/Steps=7 x 0.02"}).folder;
  const Result run = solve(panel, coarse + Settings{"--resume"}, folder);
  EXPECT_NEAR(run.history.peak_force(), 7150, 450);
  EXPECT_TRUE(follows(run, solve(panel, coarse).history, 0.002, 0.002));
}

TEST(Cohesive, ASlabIn3DFollowsThePlaneBar) {
  const Settings bar = {"Geometry/Refinements=0", "Loading/Steps=1 x 0.0099; 4 x 0.00005; 10 x 0.005"};
  const Settings slab = {"Dimension=3", "Geometry/Size=100, 1, 1", "Geometry/Cells=100, 1, 1",
                         "Material/Plane=strain",
                         "Loading/Displacement=left x: 0; bottom y: 0; front z: 0; right x: t"};
  EXPECT_TRUE(follows(solve(source("prm/cohesive_bar.prm"), bar + slab),
                      solve(source("prm/cohesive_bar.prm"), bar).history, 0.002, 0.005));
}

TEST(AutomaticRefinements, EachCellGetsWhatItsLengthScaleNeeds) {
  // The global cells are 1 / 4, and a node has three unknowns.
  const auto unknowns = [](const Settings &settings) {
    const Result run = solve(square(), Settings{"Geometry/Refinements=automatic", "Method=single-scale",
                                                "Fracture/Model=AT1", "Fracture/Toughness=1"} +
                                           settings);
    EXPECT_NEAR(run.last("force_y"), square_force, 1e-8);
    return run.last("local_dofs");
  };
  EXPECT_EQ(unknowns({"Fracture/Length scale=0.5"}), 3 * 5 * 5);
  EXPECT_EQ(unknowns({"Fracture/Length scale=0.49"}), 3 * 9 * 9);
  EXPECT_EQ(unknowns({"Fracture/Length scale=0.5", "Fracture/Model=cohesive", "Fracture/Tensile strength=1"}),
            3 * 17 * 17);
  // Single-scale bisects the column beside the thin half once, to grade its mesh.
  EXPECT_EQ(unknowns({"Geometry/Regions=thin: x < 0.5", "Fracture/Length scale=1; thin: 0.125"}),
            3 * (9 * 17 + 2 * 9 + 5));
  EXPECT_TRUE(refused(execute(square(), {"Geometry/Refinements=automatic"}), {"automatic", "Model none"}));
}

} // namespace
} // namespace glofrac::tests
