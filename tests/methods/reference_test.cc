#include "solutions.h"

#include <glofrac/input/text.h>

namespace glofrac::tests {
namespace {

Path shipped(const std::string &name) {
  return source("prm/" + name + ".prm");
}

std::string test_name(const testing::TestParamInfo<std::string> &info) {
  std::string name = info.param;
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

class SingleScaleReference : public testing::TestWithParam<std::string> {};

TEST_P(SingleScaleReference, Matches) {
  const Result run = solve(shipped(GetParam()), {"Method=single-scale"});
  const output::History expected = reference(GetParam());
  EXPECT_NEAR(run.force().front() / expected["force_" + run.history.load_axis()].front(), 1, 1e-4);
  EXPECT_TRUE(follows(run, expected, 0.005, 0.01));
  EXPECT_EQ(run.last("local_dofs"), expected["local_dofs"].back());
  EXPECT_NEAR(run.last("fracture_energy") / expected["fracture_energy"].back(), 1, 0.01);
}

INSTANTIATE_TEST_SUITE_P(Case, SingleScaleReference, testing::Values("sen_tension", "sen_shear", "sen_fiber"),
                         test_name);

class GlobalLocalReference : public testing::TestWithParam<std::string> {};

TEST_P(GlobalLocalReference, Matches) {
  const Result run = solve(shipped(GetParam()));
  const output::History expected = reference(GetParam());
  EXPECT_TRUE(follows(run, expected, 0.01, 0.02));
  EXPECT_NEAR(run.last("fracture_energy") / expected["fracture_energy"].back(), 1, 0.03);
  EXPECT_EQ(run.total("global_factorizations"), 1);
  EXPECT_GT(run.last("local_dofs"), 2 * run["local_dofs"].front());
  EXPECT_LT(run.last("local_dofs"), 0.7 * expected["local_dofs"].back());
}

INSTANTIATE_TEST_SUITE_P(Case, GlobalLocalReference,
                         testing::Values("sen_tension", "sen_shear", "race_shear", "sen_fiber"), test_name);

class SchemeReference : public testing::TestWithParam<std::string> {};

TEST_P(SchemeReference, Matches) {
  const Settings scheme =
      GetParam() == "l-scheme"
          ? Settings{"Solver/Scheme=l-scheme", "Solver/L displacement=1e-2", "Solver/L phase field=1e-2"}
          : Settings{"Solver/Acceleration=" + GetParam()};
  for (const char *name : {"sen_tension", "sen_shear"})
    EXPECT_TRUE(follows(solve(shipped(name), scheme), reference(name), 0.01, 0.02)) << name;
}

INSTANTIATE_TEST_SUITE_P(Scheme, SchemeReference,
                         testing::Values("anderson", "over-relaxation", "aitken", "sr1", "broyden",
                                         "l-scheme"),
                         test_name);

TEST(Switching, NeedsAtMostAQuarterOfThePlainSweeps) {
  const Result plain = solve(shipped("sen_shear"), {"Solver/Acceleration=none"});
  EXPECT_TRUE(follows(plain, reference("sen_shear"), 0.01, 0.02));
  EXPECT_LE(solve(shipped("sen_shear")).total("staggered_iterations"),
            0.25 * plain.total("staggered_iterations"));
}

TEST(ShippedCases, AreAllValidWithBothMethods) {
  int count = 0;
  for (const auto &file : std::filesystem::directory_iterator(source("prm")))
    for (const char *method : {"Method=global-local", "Method=single-scale"})
      if (file.is_regular_file()) {
        const Result run = execute(file, {"--check", method, "Solver/Memory limit=1000"});
        EXPECT_EQ(run.status, 0) << file;
        // Two published cases have a length scale that is large beside their flaw.
        for (const std::string &line : input::split(input::trim(run.messages), '\n'))
          EXPECT_TRUE(line.empty() ||
                      ((file.path().stem() == "ductile_shear" || file.path().stem() == "brun_beam") &&
                       mentions(line, "The length scale")))
              << file << line;
        ++count;
      }
  EXPECT_GT(count, 50);
}

std::vector<std::string> small_specimens() {
  std::vector<std::string> names;
  for (const auto &file : std::filesystem::directory_iterator(source("tests/specimens")))
    if (file.path().extension() == ".prm")
      names.push_back(file.path().stem());
  std::sort(names.begin(), names.end());
  return names;
}

Path specimen(const std::string &name) {
  return source("tests/specimens/" + name + ".prm");
}

class Specimen : public testing::TestWithParam<std::string> {};

TEST_P(Specimen, FollowsItsStoredSingleScaleCurve) {
  const auto stored = output::History::read(source("tests/specimens/" + GetParam() + ".csv"));
  const bool ductile = GetParam().rfind("ductile", 0) == 0;
  for (int levels = 1; levels <= (ductile ? 2 : 1); ++levels) {
    const Result run = solve(specimen(GetParam()), {"Local domain/Levels=" + std::to_string(levels)});
    // The manual claims 1% for an adaptive domain. The intact complement of a fixed one is stiffer.
    const bool fixed = run.messages.find("Fixed local mesh") != std::string::npos;
    EXPECT_TRUE(follows(run, stored, fixed ? 0.02 : 0.01, 0.02)) << levels;
    EXPECT_GT(run.last("max_phase_field"), 0.95);
    EXPECT_NEAR(run.last("fracture_energy") / stored["fracture_energy"].back(), 1, 0.06);
  }
}

INSTANTIATE_TEST_SUITE_P(Small, Specimen, testing::ValuesIn(small_specimens()), test_name);

TEST(Specimens, OppositeFiberAnglesAreMirrorImages) {
  const Result plus = solve(specimen("fiber_plus30_c"));
  EXPECT_TRUE(follows(solve(specimen("fiber_minus30_c")), plus.history, 1e-3, 1e-3));
  for (const int sign : {1, -1}) {
    const Solution end = solve_fields(specimen(sign > 0 ? "fiber_plus30_c" : "fiber_minus30_c"), {})[0];
    EXPECT_GT(end.largest("phase_field", 0, 1, 0.5 + sign * 0.19, 0.06), 0.95);
    EXPECT_LT(end.largest("phase_field", 0, 1, 0.5 - sign * 0.19, 0.06), 0.3);
  }
}

TEST(Specimens, TheDoubleEdgeNotchGoesFromTwoDomainsToOne) {
  const Result run = solve(specimen("double_edge_notch"));
  EXPECT_EQ(run["local_domains"].front(), 2);
  EXPECT_EQ(run.last("local_domains"), 1);
  EXPECT_LT(run.force().back(), 0.1 * run.history.peak_force());
}

TEST(Specimens, TheBeamsCrackEndsInTheMiddleHole) {
  for (const char *name : {"storvik_beam", "brun_beam"}) {
    const Solution end = solve_fields(specimen(name), {})[0];
    EXPECT_GT(end.largest("phase_field", 0, 6, 4.75, 0.2501), 0.95) << name;
    EXPECT_LT(end.largest("phase_field", 0, 6, 2.75, 0.2501), 0.7) << name;
    EXPECT_LT(end.largest("phase_field", 0, 6, 6.75, 0.2501), 0.7) << name;
  }
}

TEST(Specimens, ADuctileCrackTakesTheSamePathWithEveryMethod) {
  for (const char *method : {"Method=single-scale", "Local domain/Levels=1", "Local domain/Levels=2"}) {
    const Solution end = solve_fields(specimen("ductile_double_notch"), {method})[0];
    for (const double x : {4.5, 9.0, 13.5})
      EXPECT_GT(end.largest("phase_field", 0, x, 25 - 0.8 * (x - 9), 1), 0.9) << method << " at " << x;
    EXPECT_LT(end.largest("phase_field", 0, 14, 30, 2), 0.1) << method;
  }
}

} // namespace
} // namespace glofrac::tests
