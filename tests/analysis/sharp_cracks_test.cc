#include "decks.h"
#include "process.h"
#include "ranks.h"
#include "solutions.h"

#include <fmt/format.h>

#include <fstream>
#include <random>

namespace glofrac::tests {
namespace {

output::History rows_of(const Result &run) {
  return output::History::read(run.folder / "tips.csv");
}

Path tip_case(const std::string &name) {
  return source("tests/cases/tips/" + name + ".prm");
}

/// A plate of 200 by 400 under a tension of 100 along y.
Path wide_plate() {
  return tip_case("diagonal_KII");
}

/// A block of 80 by 80 by 40 under a tension of 100 along y, with a plane of symmetry at z = 0.
Settings half_block() {
  return {"Geometry/Cells=12, 12, 6", "Local domain/K tolerance=0.03"};
}

class SharpWith : public testing::TestWithParam<const char *> {
protected:
  static Settings method() { return {std::string("Method=") + GetParam()}; }
};

TEST_P(SharpWith, KHoldsAcrossJumpsAndOnInterfacesMirrorsAndSeams) {
  const std::map<std::string, double> expected = {
      {"thermal_step", 1396}, {"expansion_k", 3578},  {"jump_k", 3578}, {"bimaterial", 561},
      {"interface_k", 801},   {"simplex_K", 8371},    {"no_tips", 283}, {"diagonal_KII", 397},
      {"half_model_k", 1612}, {"meshed_crack_k", 830}};
  for (const auto &[name, intensity] : expected) {
    const Result run = solve(tip_case(name), method() + Settings{"Geometry/Refinements=automatic"});
    const output::History tips = rows_of(run);
    ASSERT_GE(tips.size(), 1) << name;
    for (std::size_t row = 0; row < tips.size(); ++row) {
      EXPECT_NEAR(std::hypot(tips["K_I"][row], tips["K_II"][row]) / intensity, 1, 0.01) << name;
      EXPECT_LT(tips["error"][row], 0.01) << name;
    }
    EXPECT_NEAR(run.last("K_max") / intensity, 1, 0.01) << name;

    EXPECT_NEAR(summary_number(run.folder, "/G_max") / tips.largest("G"), 1, 1e-9) << name;
    EXPECT_EQ(run.messages.find("warning"), std::string::npos) << run.messages;
  }
}

TEST_P(SharpWith, AfterYieldingKFollowsJ) {
  const output::History tips = rows_of(solve(tip_case("plastic_K"), method()));
  EXPECT_NEAR(tips.last("K_I") / 10785, 1, 0.015);
  EXPECT_NEAR(tips.last("K_I") / std::sqrt(tips.last("G") * 210000 / 0.91), 1, 1e-6);
  EXPECT_TRUE(std::isnan(tips.last("T")));
}

/// At the angle b to the plane of the load, K_I = K cos^2 b, K_II = K cos b sin b and T = -s cos 2b.
TEST_P(SharpWith, ASmallCrackAtAnyAngleHasItsKItsTAndItsKink) {
  std::mt19937 generator(11);
  std::uniform_real_distribution<double> random(-1.3, 1.3);
  for (int trial = 0; trial < 4; ++trial) {
    const double angle = random(generator);
    const double x = 100 + 10 * random(generator);
    const output::History tips = rows_of(solve(
        wide_plate(), method() + Settings{"Geometry/Cells=10, 20",
                                          fmt::format("Geometry/Cracks={}, {}, {}, {}",
                                                      x - 2 * std::cos(angle), 200 - 2 * std::sin(angle),
                                                      x + 2 * std::cos(angle), 200 + 2 * std::sin(angle))}));
    ASSERT_EQ(tips.size(), 2);
    const double size = 100 * std::sqrt(2 * M_PI) * std::cos(angle);
    for (const int row : {0, 1}) {
      EXPECT_LT(
          std::hypot(tips["K_I"][row] - size * std::cos(angle), tips["K_II"][row] - size * std::sin(angle)),
          2 * tips["error"][row] * size)
          << angle;
      EXPECT_NEAR(tips["T"][row], -100 * std::cos(2 * angle), 1.5) << angle;
      const double kink = tips["kink"][row] * M_PI / 180;
      EXPECT_NEAR(std::cos(angle) * std::sin(kink) + std::sin(angle) * (3 * std::cos(kink) - 1), 0, 0.01)
          << angle;
      EXPECT_LT(kink * angle, 0);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Methods, SharpWith, testing::Values("global-local", "single-scale"));

/// A pressure p on |x| < b gives K = 2 p sqrt(a / pi) asin(b / a).
TEST(SharpCracks, APressureMayEndBehindTheTip) {
  const Result run =
      solve(wide_plate(), {"Geometry/Cracks=96, 200.7, 104, 200.7",
                           "Loading/Traction=", "Loading/Crack pressure=if(abs(x - 100) < 3.3, 100, 0)"});
  for (const double factor : {run.last("K_max"), rows_of(run)["K_I"].at(0), rows_of(run)["K_I"].at(1)})
    EXPECT_NEAR(factor / (200 * std::sqrt(4 / M_PI) * std::asin(3.3 / 4)), 1, 0.01);
}

/// An arc of the radius R and the half angle b under an equal tension s in all directions has
///   K_I + i K_II = s sqrt(pi R sin b) exp(+-i b / 2) / (1 + sin^2(b / 2)).
TEST(SharpCracks, APolylineHasTheKOfItsArc) {
  const double half_angle = 0.8;
  std::vector<std::string> points;
  for (int k = -60; k <= 60; ++k)
    points.push_back(fmt::format("{}, {}", 100 + 5 * std::sin(0.3 + half_angle * k / 60),
                                 195 + 5 * std::cos(0.3 + half_angle * k / 60)));
  const output::History tips =
      rows_of(solve(wide_plate(), {fmt::format("Geometry/Cracks={}", fmt::join(points, ", ")),
                                   "Loading/Traction=top y: 100; right x: 100; left x: -100"}));
  ASSERT_EQ(tips.size(), 2);
  const double size =
      100 * std::sqrt(5 * M_PI * std::sin(half_angle)) / (1 + std::pow(std::sin(half_angle / 2), 2));
  for (const int row : {0, 1}) {
    EXPECT_NEAR(tips["K_I"][row], size * std::cos(half_angle / 2), 0.01 * size);
    EXPECT_NEAR(std::abs(tips["K_II"][row]), size * std::sin(half_angle / 2), 0.015 * size);
  }
}

/// Bowie's factor for one crack of half the hole's radius is 1.73.
TEST(SharpCracks, ACrackMayStartInAHoleAtASlantToTheMesh) {
  const Result run =
      solve(wide_plate(), {"Geometry/Holes=100.3, 201.1, 3", "Geometry/Cracks=101, 201.1, 104.8, 201.1"});
  ASSERT_EQ(rows_of(run).size(), 1);
  EXPECT_NEAR(run.last("K_max") / (1.73 * 100 * std::sqrt(1.5 * M_PI)), 1, 0.015);
  EXPECT_NEAR(run.last("crack_size"), 1.5, 0.02);
}

TEST(SharpCracks, ACrackInTheMeshNeedsNoTypingAndShuts) {
  const Result open = solve(tip_case("meshed_crack_k"), {"Geometry/Slits="});
  ASSERT_EQ(rows_of(open).size(), 2);
  EXPECT_NEAR(open.last("K_max") / 830, 1, 0.01);
  const Result shut = solve(tip_case("meshed_crack_k"), {"Geometry/Slits=", "Loading/Steps=1 x -1"});
  EXPECT_NEAR(shut.last("elastic_energy") / (100 * 100 * 0.91 / 210000 / 2 * 200 * 200), 1, 0.002);
  EXPECT_EQ(rows_of(shut).largest("K_I"), 0);
}

TEST(SharpCracks, APlaneOfSymmetryLetsItsCrackOpenButNotSinkIn) {
  const Settings whole_plane = {
      "Geometry/Slits=", "Geometry/Cracks=0, 0, 30, 0", "Geometry/Refinements=automatic",
      "Loading/Displacement=bottom y: 0; corner x: 0", "Output/Probes=u: displacement at 0, 0"};
  const Result open = solve(tip_case("half_model_k"), whole_plane);
  EXPECT_NEAR(open.last("K_max") / 1612, 1, 0.01);
  const Result shut = solve(tip_case("half_model_k"), whole_plane + Settings{"Loading/Steps=1 x -1"});
  EXPECT_LT(std::abs(shut.last("u_y")), 0.002 * open.last("u_y"));
  const Result loose =
      solve(tip_case("half_model_k"), whole_plane + Settings{"Loading/Displacement=top y: 0; corner x: 0",
                                                             "Loading/Traction=left x: 1"});
  EXPECT_TRUE(said_once(loose, 0, "no support makes that a plane of symmetry"));
}

TEST(SharpCracks, ACrackAlongTheLoadLeavesTheStressUniformInTetrahedra) {
  const Result run = solve(
      square(), mesh_file(grid_deck({3, 3, 3}, Cut::simplices, wobble)) +
                    Settings{"Dimension=3", "Geometry/Places=", "Geometry/Refinements=1",
                             "Fracture/Formulation=corrected", "Local domain/K tolerance=0",
                             "Geometry/Cracks=disc 0.5, 0.8, 0.45, 1, 0, 0.6, 0.37", "Loading/Steps=1 x 1",
                             "Loading/Displacement=left x: 0; bottom y: 0; front z: 0",
                             "Loading/Traction=top y: t", "Output/Probes=s: stress at 0.5, 0.9, 0.46"});
  EXPECT_NEAR(run.last("s_yy"), 1, 0.01);
  EXPECT_NEAR(run.last("force_y"), 1, 1e-3);
  EXPECT_NEAR(run.last("elastic_energy") * 2 * 210, 1, 1e-3);
}

/// The half of a penny of radius 5 whose normal is (1, 1, 0) must have the closed form in all rows.
void expect_slanted_penny(const Result &run, double tolerance) {
  const output::History tips = rows_of(run);
  ASSERT_EQ(tips.size(), 21);
  const double opening = 100 * std::sqrt(5 / M_PI);
  const double sliding = 2 * opening / 1.7;
  for (std::size_t row = 0; row < tips.size(); ++row) {
    const double sine = tips["z"][row] / 5;
    EXPECT_NEAR(tips["s"][row], row / 20.0, 1e-9);
    EXPECT_NEAR(tips["K_I"][row], opening, tolerance * sliding) << row;
    EXPECT_NEAR(tips["K_II"][row], sliding * (tips["y"][row] - 40) / 5 * std::sqrt(2), tolerance * sliding)
        << row;
    EXPECT_NEAR(tips["K_III"][row], 0.7 * sliding * sine, tolerance * sliding) << row;
  }
  EXPECT_NEAR(run.last("crack_size") / (12.5 * M_PI), 1, 0.02);
}

TEST(SharpCracks, ASlantedPennyHasItsThreeKUpToAPlaneOfSymmetry) {
  expect_slanted_penny(solve(tip_case("mode3_at_boundary")), 0.015);
}

TEST(SharpCracks, APennyInShearHasItsG) {
  const output::History tips = rows_of(solve(tip_case("penny_shear")));
  ASSERT_EQ(tips.size(), 21);
  for (std::size_t row = 0; row < tips.size(); ++row) {
    const double sine = tips["y"][row] / 10;
    EXPECT_NEAR(std::sqrt(tips["G"][row] / (0.763 - (0.763 - 0.534) * sine * sine)), 1, 0.02) << row;
  }
}

/// A point of that penny, with its rim at the radius 1.
std::array<float, 3> on_penny(double radius, int sector) {
  const double angle = 2 * M_PI * (sector % 48 + 0.3) / 48;
  const double along = 5 * radius * std::cos(angle) / std::sqrt(2);
  return {static_cast<float>(40 - along), static_cast<float>(40 + along),
          static_cast<float>(5 * radius * std::sin(angle))};
}

/// Its triangles, some of which face the other way.
std::vector<std::array<std::array<float, 3>, 3>> penny_triangles() {
  std::vector<std::array<std::array<float, 3>, 3>> triangles;
  for (int k = 0; k < 48; ++k)
    triangles.insert(triangles.end(), {{on_penny(0, 0), on_penny(0.6, k), on_penny(0.6, k + 1)},
                                       {on_penny(0.6, k), on_penny(0.6, k + 1), on_penny(1, k)},
                                       {on_penny(1, k), on_penny(1, k + 1), on_penny(0.6, k + 1)}});
  return triangles;
}

std::string stl_text(const std::vector<std::array<std::array<float, 3>, 3>> &triangles) {
  std::string text = "solid flaw\r\n";
  for (const auto &[a, b, c] : triangles)
    text += fmt::format("facet normal 0 0 0\r\n outer loop\r\n vertex {}\r\n vertex {}\r\n vertex {}\r\n "
                        "endloop\r\nendfacet\r\n",
                        fmt::join(a, " "), fmt::join(b, " "), fmt::join(c, " "));
  return text + "endsolid\r\n";
}

TEST(SharpCracks, APolygonAndAnStlFileHaveTheKOfTheDiscThatTheyFollow) {
  std::vector<std::string> corners;
  corners.reserve(48);
  for (int k = 0; k < 48; ++k)
    corners.push_back(fmt::format("{}", fmt::join(on_penny(1, -k + 48), ", ")));
  std::string binary = "solid, says the title";
  binary.resize(84);
  binary[80] = static_cast<char>(penny_triangles().size());
  for (const auto &triangle : penny_triangles())
    binary += std::string(12, '\0') + std::string(reinterpret_cast<const char *>(triangle.data()), 36) +
              std::string(2, '\0');

  const auto with = [](const std::string &crack) {
    return solve(tip_case("mode3_at_boundary"), half_block() + Settings{"Geometry/Cracks=" + crack});
  };
  expect_slanted_penny(with(fmt::format("polygon {}", fmt::join(corners, ", "))), 0.04);
  const Result from_text = with("file " + write("a flaw.stl", stl_text(penny_triangles())).string());
  expect_slanted_penny(from_text, 0.04);
  EXPECT_NEAR(with("file " + write("binary.stl", binary).string()).last("K_max") / from_text.last("K_max"), 1,
              1e-3);
}

TEST(SharpCracks, TheNewShapesSeedAPhaseField) {
  const Result kinked =
      solve(small_notch(), {"Geometry/Slits=", "Geometry/Cracks=0, 0.5, 0.3, 0.5, 0.5, 0.65",
                            "Fracture/Formulation=corrected", "Geometry/Cells=16, 16",
                            "Fracture/Length scale=0.03125", "Loading/Steps=1 x 1e-4"});
  EXPECT_NEAR(kinked.last("crack_size"), 0.55, 0.04);
  EXPECT_EQ(kinked.last("new_crack_size"), 0);
  const Result penny = solve(
      tip_case("mode3_at_boundary"),
      {"Geometry/Cells=12, 12, 6", "Fracture/Model=AT1", "Fracture/Toughness=1000", "Fracture/Length scale=1",
       "Geometry/Cracks=file " + write("seed.stl", stl_text(penny_triangles())).string()});
  EXPECT_NEAR(penny.last("crack_size") / (12.5 * M_PI), 1, 0.08);
}

TEST(SharpCracks, WhatIsNoCrackIsRefusedByName) {
  const auto in_plane = [](const std::string &crack) {
    return execute(wide_plate(), {"Geometry/Cracks=" + crack});
  };
  EXPECT_TRUE(refused(in_plane("300, 10, 320, 10"), {"Cracks", "misses the body"}));
  EXPECT_TRUE(refused(in_plane("10, 10, 30, 30, 30, 10, 10, 30"), {"Cracks", "crosses itself at (20, 20)"}));
  EXPECT_TRUE(refused(in_plane("10, 10, 30, 30, 30"), {"Cracks", "5 numbers"}));

  const auto in_space = [](const std::string &crack) {
    return execute(tip_case("mode3_at_boundary"), half_block() + Settings{"Geometry/Cracks=" + crack});
  };
  EXPECT_TRUE(
      refused(in_space("polygon 30, 40, 10, 40, 40, 20, 40, 40, 10, 30, 40, 20"), {"crosses itself"}));
  EXPECT_TRUE(refused(in_space("polygon 30, 40, 10, 40, 40, 10, 40, 45, 20, 30, 40, 20"), {"not plane"}));
  EXPECT_TRUE(refused(in_space("disc 40, 40, 90, 0, 1, 0, 5"), {"misses the body"}));
  EXPECT_TRUE(refused(in_space("file nowhere.stl"), {"nowhere.stl"}));
  const std::array<float, 3> a = {40, 40, 10};
  const std::array<float, 3> b = {45, 40, 10};
  const std::array<float, 3> c = {40, 45, 10};
  const std::array<float, 3> d = {40, 40, 15};
  const std::string closed = stl_text({{a, b, c}, {a, b, d}, {a, c, d}, {b, c, d}});
  EXPECT_TRUE(refused(in_space("file " + write("closed.stl", closed).string()), {"closed.stl", "no front"}));
  EXPECT_TRUE(refused(in_space("file " + write("short.stl", closed.substr(0, 200)).string()), {"short.stl"}));
}

TEST(SharpCracks, RanksAgreeAndResumeEachOther) {
  const Settings two_steps = {"Geometry/Holes=108, 210, 3",
                              "Geometry/Cracks=92, 193, 107, 209; 90, 205, 99.5, 201",
                              "Loading/Steps=2 x 0.5"};
  const Result alone = solve(wide_plate(), two_steps);
  const Result begun = solve_on(3, wide_plate(), two_steps + Settings{"Loading/Steps=1 x 0.5"});
  const Result resumed = solve_on(2, wide_plate(), two_steps + Settings{"--resume"}, begun.folder);
  for (const char *column : {"K_max", "external_work", "local_dofs"})
    EXPECT_NEAR(resumed.last(column) / alone.last(column), 1, 1e-6) << column;
  ASSERT_EQ(rows_of(resumed).size(), rows_of(alone).size());
  EXPECT_NEAR(rows_of(resumed).last("error"), rows_of(alone).last("error"), 1e-6);

  const Settings solid = half_block() + Settings{"Output/Front points=5"};
  EXPECT_NEAR(rows_of(solve_on(2, tip_case("mode3_at_boundary"), solid))["K_III"].at(2),
              rows_of(solve(tip_case("mode3_at_boundary"), solid))["K_III"].at(2), 1e-3);
}

TEST(Tips, ACrackThatTearsStraightHasOneTipInModeOne) {
  const Result run = solve(tip_case("phantom_tip"), {"Geometry/Refinements=3"});
  const output::History tips = rows_of(run);
  EXPECT_EQ(tips.largest("tip"), 1);
  EXPECT_GT(tips.last("x"), 40);
  for (std::size_t row = 0; row < tips.size(); ++row) {
    EXPECT_GT(tips["G"][row], 0) << row;
    EXPECT_FALSE(std::abs(tips["K_II"][row]) > 0.1 * tips["K_I"][row]) << row;
  }
  EXPECT_GT(run.last("K_max"), 0);
}

TEST(SharpCracks, ATableWithFewerColumnsGoesOn) {
  const Result begun = solve(tip_case("no_tips"), {"Loading/Steps=1 x 0.5"});
  std::ofstream(begun.folder / "tips.csv") << "step,tip,x,y,z,G,K_I,K_II,K_III\n1,1,2,200,0,0.1,141,0,0\n";
  const output::History tips =
      rows_of(solve_on(1, tip_case("no_tips"), {"Loading/Steps=2 x 0.5", "--resume"}, begun.folder));
  ASSERT_EQ(tips.size(), 2);
  EXPECT_EQ(tips["K_I"][0], 141);
  EXPECT_TRUE(std::isnan(tips["error"][0]));
  EXPECT_NEAR(tips.last("K_I"), 283, 3);
}

TEST(SharpCracks, ATighterToleranceIsMet) {
  const output::History tips = rows_of(solve(tip_case("no_tips"), {"Local domain/K tolerance=0.001"}));
  EXPECT_LT(tips.last("error"), 0.001);
  EXPECT_TRUE(said_once(execute(tip_case("no_tips"), {"Geometry/Cracks=0, 200, 0.01, 200"}), 0,
                        "misses Local domain/K tolerance"));
}

} // namespace
} // namespace glofrac::tests
