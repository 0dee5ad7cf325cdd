// The published algorithms, beside the product's own.

#include "ranks.h"
#include "solutions.h"

#include <glofrac/input/text.h>
#include <glofrac/interface/published_update.h>

#include <Eigen/LU>

#include <algorithm>
#include <cmath>
#include <random>
#include <regex>
#include <set>

namespace glofrac::tests {
namespace {

const Settings as_storvik = {"Solver/Scheme=storvik", "Solver/Depth=1"};
const Settings as_brun = {"Solver/Scheme=brun", "Fracture/Irreversibility=augmented-lagrangian",
                          "Solver/Acceleration=none", "Solver/Residual tolerance=1e-6", "Solver/Tolerance=1"};
const Settings logged = {"Output/Iteration log=true"};

/// A column of the iteration log, in the rows of one step and loop.
std::vector<double> iterations(const Result &run, int step, const std::string &loop,
                               const std::string &column) {
  const std::vector<std::string> lines = input::split(run.file("iterations.csv"), '\n');
  const std::vector<std::string> names = input::split(lines.front(), ',');
  const auto position =
      static_cast<std::size_t>(std::find(names.begin(), names.end(), column) - names.begin());
  std::vector<double> values;
  for (const std::string &line : lines)
    if (const auto cells = input::split(line, ',');
        cells.size() > 2 && cells[0] == std::to_string(step) && cells[2] == loop)
      values.push_back(std::stod(cells.at(position)));
  return values;
}

int hardest_step(const Result &run) {
  const std::vector<double> &sweeps = run["staggered_iterations"];
  return 1 + static_cast<int>(std::max_element(sweeps.begin(), sweeps.end()) - sweeps.begin());
}

/// Whether a run that is stopped after `first_steps` and resumed ends as the whole one does.
testing::AssertionResult resumes_alike(const Path &file, const Settings &settings,
                                       const std::string &first_steps, const Result &whole) {
  const Result first = solve(file, settings + Settings{"Loading/Steps=" + first_steps});
  return follows(solve(file, settings + Settings{"--resume"}, first.folder), whole.history, 1e-4, 1e-3);
}

TEST(Storvik, SwitchingFindsThePlainCurveInFewerSweeps) {
  for (const char *method : {"Method=single-scale", "Method=global-local"}) {
    const Settings settings = as_storvik + Settings{method};
    const Result plain = solve(small_notch(), settings + Settings{"Solver/Acceleration=none"});
    const Result run = solve(small_notch(), settings);
    EXPECT_TRUE(follows(plain, solve(small_notch(), {method}).history, 2e-3, 0.01));
    EXPECT_TRUE(follows(run, plain.history, 2e-3, 0.01));
    EXPECT_LT(run.total("staggered_iterations"), 0.8 * plain.total("staggered_iterations"));
  }
}

TEST(Storvik, WithoutDepthAndRelaxationEveryAlgorithmIsThePlainOne) {
  const Settings settings = as_storvik + Settings{"Method=single-scale", "Solver/Depth=0", "Solver/Omega=1"};
  const Result plain = solve(small_notch(), settings + Settings{"Solver/Acceleration=none"});
  for (const std::string name : {"anderson", "over-relaxation", "switching"})
    EXPECT_EQ(
        solve(small_notch(), settings + Settings{"Solver/Acceleration=" + name})["staggered_iterations"],
        plain["staggered_iterations"])
        << name;
}

TEST(Storvik, RelaxationActsOnTheDisplacementToo) {
  // Under so small a load d stays near zero, and the error of u changes by the factor 1 - omega in each
  // sweep.
  const Result run =
      solve(small_notch(), as_storvik + logged +
                               Settings{"Method=single-scale", "Solver/Acceleration=over-relaxation",
                                        "Solver/Omega=1.6", "Fracture/Split=none", "Loading/Steps=1 x 1e-6",
                                        "Solver/Relative residual tolerance=1e-3"});
  const std::vector<double> residuals = iterations(run, 1, "staggered", "indicator");
  ASSERT_GT(residuals.size(), 5);
  EXPECT_NEAR(residuals[4] / residuals[3], 0.6, 1e-3);
}

TEST(Storvik, SwitchingLeavesAndersonWhenTheResidualFirstRises) {
  const Settings settings =
      as_storvik + logged + Settings{"Method=single-scale", "Solver/Truncate after=200"};
  const Result mixed = solve(small_notch(), settings + Settings{"Solver/Acceleration=anderson"});
  const Result run = solve(small_notch(), settings);
  for (int step = 1;; ++step) {
    ASSERT_LE(step, hardest_step(run));
    const std::vector<double> residuals = iterations(run, step, "staggered", "indicator");
    const std::vector<double> others = iterations(mixed, step, "staggered", "indicator");
    const auto rise = std::is_sorted_until(residuals.begin(), residuals.end(), std::greater<>());
    if (residuals.end() - rise > 1) {
      EXPECT_EQ(std::mismatch(residuals.begin(), residuals.end(), others.begin(), others.end()).first - rise,
                1);
      break;
    }
  }
}

TEST(Storvik, PlainAndersonFailsOnABrutalCrack) {
  const Settings settings = as_storvik + Settings{"Method=single-scale", "Solver/Max iterations=300",
                                                  "Solver/Step cuts=0", "Solver/Residual tolerance=1e-8"};
  EXPECT_EQ(execute(small_notch(), settings + Settings{"Solver/Acceleration=anderson"}).status, 3);
  EXPECT_EQ(execute(small_notch(), settings).status, 0);
}

TEST(Brun, OneUpdateASweepReachesTheCurveOfConvergedMultipliers) {
  const Settings unloading = {"Loading/Steps=11 x 5e-4; 4 x -1e-3; 12 x 5e-4"};
  for (const char *method : {"Method=single-scale", "Method=global-local"}) {
    const Result expected =
        solve(small_notch(), unloading + Settings{method, "Fracture/Irreversibility=augmented-lagrangian"});
    const Result run = solve(small_notch(), as_brun + unloading + Settings{method});
    EXPECT_TRUE(follows(run, expected.history, 2e-3, 0.01));
    EXPECT_NEAR(run["fracture_energy"][14], run["fracture_energy"][10], 1e-3 * run["fracture_energy"][10]);
  }
}

TEST(Brun, ASoftPenaltyTakesMoreSweepsToHoldTheBound) {
  const Settings unloading = as_brun + Settings{"Method=single-scale", "Loading/Steps=2 x 2e-3; 1 x -3e-3",
                                                "Solver/Residual tolerance=1e-10"};
  const Result stiff = solve(small_notch(), unloading);
  const Result soft = solve(small_notch(), unloading + Settings{"Solver/Penalty=1"});
  EXPECT_GT(soft.last("staggered_iterations"), 2 * stiff.last("staggered_iterations"));
  EXPECT_NEAR(soft.last("force_y"), stiff.last("force_y"), 1e-5 * stiff.last("force_y"));
}

TEST(Brun, RefusesWhatThePaperDoesNotHave) {
  EXPECT_TRUE(refused(execute(small_notch(), {"Solver/Scheme=brun"}), {"Scheme", "augmented-lagrangian"}));
  EXPECT_TRUE(refused(execute(source("prm/cohesive_bar.prm"), as_brun), {"Scheme", "quadratic"}));
}

TEST(Gerasimov, BothGapsAreLoggedAndCanStopTheIteration) {
  const Result run =
      solve(source("prm/bar.prm"), logged + Settings{"Coupling/Gaps=absolute", "Coupling/Tolerance=1e-9"});
  const std::vector<double> displacements = iterations(run, 1, "coupling", "displacement_gap");
  const std::vector<double> tractions = iterations(run, 1, "coupling", "traction_gap");
  const std::vector<double> indicators = iterations(run, 1, "coupling", "indicator");
  // The traction gap is the displacement gap times the stiffness E / L = 30 / 2 of the fictitious cell.
  EXPECT_NEAR(tractions.at(3) / displacements.at(3), 15, 1e-5);
  EXPECT_NEAR(indicators[3], std::hypot(displacements[3], tractions[3]), 1e-8 * indicators[3]);
  EXPECT_LE(indicators.back(), 1e-9);
  EXPECT_GT(indicators[indicators.size() - 2], 1e-9);
}

/// The test forms the paper's matrices in full, which the product never does.
TEST(Gerasimov, TheStepsAreThoseOfEquations51To55) {
  using Eigen::MatrixXd;
  using Eigen::VectorXd;
  constexpr int size = 7;
  const std::vector<int> frame = {1, 4, 5};
  std::mt19937 generator(2018);
  const auto random = [&] { return std::uniform_real_distribution(-1.0, 1.0)(generator); };
  for (const std::string name : {"aitken", "sr1", "broyden"})
    for (const double skip_threshold : {1e-8, 0.3}) {
      const MatrixXd root = MatrixXd::NullaryExpr(size, size, random);
      const MatrixXd stiffness = root * root.transpose() + MatrixXd::Identity(size, size);
      PublishedUpdate update({name, {{"Memory", 100}, {"Skip threshold", skip_threshold}}}, frame);
      MatrixXd corrected = stiffness;
      double omega = 1;
      VectorXd last_plain;
      VectorXd last;
      for (int n = 1; n <= 6; ++n) {
        VectorXd r = VectorXd::Zero(size);
        r(frame) = VectorXd::NullaryExpr(3, random);
        const VectorXd plain = stiffness.lu().solve(r);
        if (n >= 2 && name == "aitken")
          omega *= last_plain.dot(last_plain - plain) / (last_plain - plain).squaredNorm();
        if (n >= 2 && name == "sr1" && std::abs(r.dot(last)) >= skip_threshold * r.norm() * last.norm())
          corrected -= r * r.transpose() / r.dot(last);
        if (n >= 2 && name == "broyden")
          corrected -= r * last.transpose() / last.squaredNorm();
        last = omega * corrected.lu().solve(r);
        last_plain = plain;

        VectorXd load = VectorXd::Zero(size);
        load(frame) = update.load_step(r(frame), plain);
        EXPECT_LT((stiffness * last - load).norm(), 1e-8 * load.norm()) << name << ", iteration " << n;
      }
    }
}

TEST(Gerasimov, EachAcceleratorSolvesTheBarWithItsFirstSecant) {
  for (const std::string name : {"aitken", "sr1", "broyden"}) {
    const Result run =
        solve(source("prm/bar.prm"), {"Coupling/Scheme=gerasimov", "Coupling/Acceleration=" + name});
    EXPECT_EQ(run.last("coupling_iterations"), 3) << name;
    EXPECT_NEAR(run.last("displacement_x"), 0.035, 1e-11) << name;
  }
}

TEST(Gerasimov, RefusesWhatThePaperDoesNotHave) {
  const Settings scheme = {"Coupling/Scheme=gerasimov"};
  EXPECT_TRUE(refused(execute(small_notch(), scheme), {"Scheme", "dirichlet-neumann"}));
  EXPECT_TRUE(refused(execute(source("prm/bar.prm"), scheme + Settings{"Coupling/Acceleration=anderson"}),
                      {"Scheme", "aitken"}));
  EXPECT_TRUE(refused(execute(source("prm/ductile_double_notch.prm"),
                              scheme + Settings{"Coupling/Condition=dirichlet-neumann"}),
                      {"Scheme", "elastic"}));
}

TEST(Gerasimov, ALogWithoutGapsGoesOnAfterAResume) {
  const Result first = solve(small_notch(), logged + Settings{"Loading/Steps=1 x 5e-4"});
  output::write_file(first.folder / "iterations.csv",
                     "step,t,loop,iteration,indicator,newton_iterations\n1,0.0005,coupling,1,0.25,0\n");
  const Result run =
      solve(small_notch(), logged + Settings{"Loading/Steps=2 x 5e-4", "--resume"}, first.folder);
  EXPECT_EQ(iterations(run, 1, "coupling", "indicator"), std::vector{0.25});
  EXPECT_FALSE(iterations(run, 2, "coupling", "traction_gap").empty());
}

TEST(Gerasimov, ThePlateWithTwoHolesHasTwoPeaks) {
  const std::vector<double> force = solve(source("prm/two_holes.prm"), {"Geometry/Refinements=2"}).force();
  const auto first_drop = std::is_sorted_until(force.begin(), force.end());
  ASSERT_NE(first_drop, force.end());
  const auto second_drop = std::is_sorted_until(first_drop, force.end());
  EXPECT_GT(second_drop - first_drop, 1);
  EXPECT_GT(*first_drop, 0.8 * *(first_drop - 1));
  EXPECT_LT(force.back(), 0.05 * *first_drop);
}

TEST(Noii, TheCorrectorBreaksInOneStepAndThePredictorAloneLags) {
  const Settings corrector = {"Local domain/Growth=predictor-corrector"};
  const Settings predictor = {"Local domain/Growth=predictor"};
  const Result expected = solve(small_notch(), {"Method=single-scale"});
  const Result run = solve(small_notch(), corrector);
  EXPECT_TRUE(follows(run, expected.history, 0.02, 0.03));
  const Result lagging = solve(small_notch(), predictor);
  const Settings jump = {"Loading/Steps=1 x 7e-3"};
  EXPECT_LT(solve(small_notch(), corrector + jump).last("force_y"), 0.1 * run.history.peak_force());
  EXPECT_GT(solve(small_notch(), predictor + jump).last("force_y"), run.history.peak_force());
  EXPECT_TRUE(mentions(lagging.messages, "lags"));
  EXPECT_TRUE(resumes_alike(small_notch(), predictor, "12 x 2.5e-4", lagging));
}

TEST(Noii, AHigherThresholdGivesASmallerDomainAndAHigherPeak) {
  const Settings corrector = {"Local domain/Growth=predictor-corrector"};
  const Result wide =
      solve(source("prm/sen_tension.prm"), corrector + Settings{"Local domain/Growth threshold=0.05"});
  const Result narrow =
      solve(source("prm/sen_tension.prm"), corrector + Settings{"Local domain/Growth threshold=0.15"});
  EXPECT_LT(narrow.last("local_dofs"), wide.last("local_dofs"));
  EXPECT_TRUE(follows(wide, reference("sen_tension"), 0.01, 0.03));
  EXPECT_NEAR(narrow.history.peak_force() / wide.history.peak_force(), 1.08, 0.01);
  EXPECT_TRUE(mentions(narrow.messages, "exceeds the strength"));
}

/// The largest equivalent plastic strain on the global mesh.
double global_hardening(const Solution &solution) {
  const std::vector<float> &values = solution.snapshot.global.find("equivalent_plastic_strain")->values;
  return *std::max_element(values.begin(), values.end());
}

TEST(Aldakheel, PlasticFictitiousCellsShowTheHardeningAndChangeNoForce) {
  const Path file = source("tests/specimens/ductile_shear.prm");
  const Solution elastic = solve_fields(file, {"Coupling/Fictitious cells=elastic"})[0];
  const Solution plastic = solve_fields(file, {"Coupling/Fictitious cells=plastic"})[0];
  EXPECT_EQ(plastic.measurement.force, elastic.measurement.force);
  EXPECT_LT(global_hardening(elastic), 0.01);
  EXPECT_GT(global_hardening(plastic), 0.1);
}

TEST(Aldakheel, TheEffectiveHardeningOfAUniformBarIsItsOwn) {
  const Solution end =
      solve_fields(square(), {"Material/Yield stress=0.2", "Material/Hardening modulus=2",
                              "Loading/Steps=5 x 2e-3", "Local domain/Initial=y < 0.5",
                              "Local domain/Adaptive=false", "Coupling/Fictitious cells=plastic"})[0];
  const double expected = end.largest("equivalent_plastic_strain", 0, 0.5, 0.25, 1);
  EXPECT_GT(expected, 5e-3);
  for (const float value : end.snapshot.global.find("equivalent_plastic_strain")->values)
    EXPECT_NEAR(value, expected, 1e-3 * expected);
}

TEST(Aldakheel, FictitiousCellsMayTurnPlasticAtAResume) {
  const Path file = source("tests/specimens/ductile_shear.prm");
  const Result first = solve(file, {"Coupling/Fictitious cells=elastic", "Loading/Steps=5 x 1e-3"});
  EXPECT_TRUE(follows(solve(file, {"--resume"}, first.folder), solve(file).history, 1e-6, 1e-6));
}

/// So large a threshold lets the band reach the frame, and the coupling then has no solution until the patch
/// grows.
TEST(Aldakheel, APatchGrowsWhenItsCouplingStalls) {
  const Result run =
      solve(source("prm/ductile_double_notch.prm"),
            {"Local domain/Growth=predictor-corrector", "Local domain/Plastic threshold=1e-3",
             "Geometry/Refinements=2", "Output/Field interval=0", "Coupling/Max iterations=200"});
  EXPECT_EQ(run.total("step_cuts"), 0);
  EXPECT_LT(run.force().back(), 0.25 * run.history.peak_force());
}

TEST(Aldakheel, ACrackMeshOfItsOwnBreaksAtTheSameLoadOnRanksAndAcrossAResume) {
  const Path file = source("tests/specimens/ductile_shear.prm");
  const Settings same = {"Local domain/Levels=2"};
  const Settings finer = same + Settings{"Local domain/Crack refinements=1"};
  const Result expected = solve(file, same);
  const Result run = solve(file, finer);
  EXPECT_NEAR(run.history.peak_force() / expected.history.peak_force(), 1, 0.01);
  EXPECT_NEAR(run.force()[10] / expected.force()[10], 1, 0.05);
  EXPECT_LT(run.force().back(), 0.1 * run.history.peak_force());
  EXPECT_GT(run.last("local_dofs"), 1.2 * expected.last("local_dofs"));
  EXPECT_TRUE(follows(solve_on(2, file, finer), run.history, 1e-4, 1e-3));
  EXPECT_TRUE(resumes_alike(file, finer, "25 x 1e-3", run));
}

TEST(Aldakheel, ACrackMeshRemembersAUniformDamageExactly) {
  const Settings bar = {"Fracture/Model=AT2",
                        "Fracture/Toughness=2.7e-3",
                        "Fracture/Length scale=0.5",
                        "Fracture/Split=none",
                        "Local domain/Initial=1",
                        "Geometry/Refinements=0",
                        "Loading/Steps=2 x 1e-3; 1 x -1e-3"};
  const Result expected = solve(square(), bar);
  const Result run =
      solve(square(), bar + Settings{"Local domain/Levels=2", "Local domain/Crack refinements=2"});
  for (const char *column : {"force_y", "fracture_energy"})
    EXPECT_NEAR(run.last(column), expected.last(column), 1e-4 * expected.last(column));
  EXPECT_TRUE(
      refused(execute(square(), {"Local domain/Crack refinements=1"}), {"Crack refinements", "Levels"}));
}

TEST(Papers, PublishedSchemesGiveTheSameCurveOnTwoRanks) {
  for (const Settings &settings : {as_storvik, as_brun + Settings{"Local domain/Growth=predictor-corrector"}})
    EXPECT_TRUE(
        follows(solve_on(2, small_notch(), settings), solve(small_notch(), settings).history, 1e-3, 0.01));
}

TEST(Papers, PublishedVariantsBreakASlabLikeTheDefault) {
  const Settings slab = {
      "Dimension=3",
      "Geometry/Size=1, 1, 0.125",
      "Geometry/Cells=4, 4, 1",
      "Fracture/Length scale=0.13",
      "Loading/Displacement=bottom x: 0; bottom y: 0; bottom z: 0; top x: t / 20; top y: t",
      "Loading/Steps=6 x 1.5e-3",
      "Local domain/Initial=1"};
  const Result expected = solve(small_notch(), slab);
  for (const Settings &settings :
       {as_storvik, as_brun, Settings{"Local domain/Levels=2", "Local domain/Crack refinements=1"}})
    EXPECT_NEAR(solve(small_notch(), slab + settings).history.peak_force() / expected.history.peak_force(), 1,
                0.03)
        << settings.front();
}

TEST(Papers, EveryStudyOfTheManualIsAValidSweep) {
  const std::string manual = output::read_file(source("doc/evidence/papers.md"));
  const std::regex command(R"(`glofrac (\S+) --sweep (\S+)`)");
  std::set<Path> tables;
  for (std::sregex_iterator found(manual.begin(), manual.end(), command); found != std::sregex_iterator();
       ++found) {
    const Path table = source((*found)[2]);
    EXPECT_EQ(execute(source((*found)[1]), {"--check", "--sweep=" + table.string()}).status, 0)
        << found->str();
    tables.insert(table);
  }
  for (const auto &file : std::filesystem::directory_iterator(source("prm/studies")))
    EXPECT_TRUE(file.path().extension() != ".csv" || tables.count(file.path()) > 0) << file;
}

} // namespace
} // namespace glofrac::tests
