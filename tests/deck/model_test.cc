// A deck as the whole model, against CalculiX's own solution of it.

#include "calculix.h"
#include "ranks.h"

#include <fmt/format.h>

#include <cmath>

namespace glofrac::tests {
namespace {

class DeckModel : public testing::Test {
protected:
  void SetUp() override {
    if (!has_calculix())
      GTEST_SKIP() << "CalculiX is not installed";
  }

  /// A block of 2 x 4, or 2 x 4 x 1, of two materials. It begins at x = 1.
  static CalculixModel block(const std::string &type) {
    CalculixModel deck(type[1] == '3' ? 3 : 2);
    deck.add_block(type, {1, 0, 0}, {3, 4, deck.dim - 2.0}, {4, 8, deck.dim - 1},
                   [](const Position &centre) { return centre[1] < 3 ? "ZONE" : "REST"; });
    deck.add_node_set("BASE", [](const Position &x) { return x[1] == 0; });
    deck.add_node_set("LID", [](const Position &x) { return x[1] == 4; });
    return deck;
  }
  static std::string clamped(const CalculixModel &deck) {
    return fmt::format("*BOUNDARY\nBASE,1,{}\n", deck.dim);
  }

  static double distance(const CalculixModel &deck, const std::string &loads, const Settings &settings = {}) {
    const auto expected = deck.solved(loads);
    return distance_from(expected, deck.dim, settings, deck.with_step(loads));
  }
};

TEST_F(DeckModel, EachKindOfElementTakesPressureWeightAndSpin) {
  for (const std::string type : {"CPE4", "CPE8", "CAX8", "C3D8", "C3D20", "C3D20R"}) {
    const CalculixModel deck = block(type);
    const std::string spin = type == "CAX8" ? "0,1,0" : "0,0,1";
    EXPECT_LT(
        distance(deck, clamped(deck) +
                           fmt::format("*DLOAD\n32,P{},3.\nZONE,GRAV,0.5,0,-1,0\nZONE,CENTRIF,0.1,0,0,0,{}\n",
                                       deck.dim == 2 ? 2 : 4, spin)),
        2e-3)
        << type;
  }
}

TEST_F(DeckModel, HeatActsFromTheInitialTemperature) {
  for (const std::string type : {"CPE8", "C3D20"}) {
    CalculixModel deck = block(type);
    deck.add("*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,20.\n");
    EXPECT_LT(distance(deck, clamped(deck) + "*TEMPERATURE\nNALL,70.\n"), 1e-4) << type;
  }
}

TEST_F(DeckModel, AnAmplitudeCountsAtTheEndOfTheStep) {
  CalculixModel deck = block("CPE4");
  deck.add("*AMPLITUDE,NAME=RISE\n0,0,2,3\n");
  EXPECT_LT(distance(deck, clamped(deck) + "*BOUNDARY,AMPLITUDE=RISE\nLID,2,2,0.01\n"), 1e-4);
}

TEST_F(DeckModel, SupportsAndForcesTurnWithTheirTransform) {
  CalculixModel deck = block("C3D8");
  deck.add("*TRANSFORM,NSET=LID\n1,1,0,-1,1,0\n");
  EXPECT_LT(distance(deck, clamped(deck) + "LID,1,1,0.01\n*CLOAD\nLID,2,0.1\n"), 1e-3);
}

TEST_F(DeckModel, AnEquationJoinsItsNodes) {
  CalculixModel deck = block("C3D8");
  deck.add(fmt::format("*EQUATION\n2\n{},2,1.,{},1,-2.\n", deck.node({1, 4, 0}), deck.node({3, 2, 1})));
  EXPECT_LT(distance(deck, clamped(deck) + "*DLOAD\nZONE,GRAV,0.5,1,0,0\n"), 1e-3);
}

TEST_F(DeckModel, ATieJoinsFacesThatDoNotMatch) {
  CalculixModel deck(3);
  deck.add_block("C3D8", {0, 0, 0}, {2, 2, 1}, {2, 2, 1},
                 [](const Position &x) { return x[1] > 1 ? "REST" : "FOOT"; });
  deck.add_block("C3D8", {0.1, 2, 0.1}, {1.9, 4, 0.9}, {3, 3, 2}, [](const Position &) { return "ZONE"; });
  deck.add_node_set("BASE", [](const Position &x) { return x[1] == 0; });
  deck.add_node_set("SOLE", [](const Position &x) { return x[1] == 2 && x[2] > 0 && x[2] < 1; });
  deck.add(
      "*SURFACE,NAME=UPPER,TYPE=NODE\nSOLE\n*SURFACE,NAME=LOWER\nREST,S5\n*TIE,NAME=GLUE\nUPPER,LOWER\n");
  EXPECT_LT(distance(deck, clamped(deck) + "*DLOAD\nZONE,GRAV,0.5,1,0,0\n"), 1e-3);
}

TEST_F(DeckModel, ARigidBodyTakesAForceAndAMoment) {
  CalculixModel deck = block("C3D8");
  const int centre = deck.node({2, 5, 0.5});
  const int turning = deck.node({2, 6, 0.5});
  deck.add(fmt::format("*RIGID BODY,NSET=LID,REF NODE={},ROT NODE={}\n", centre, turning));
  const std::string loads = clamped(deck) + fmt::format("*CLOAD\n{},1,1e-3\n{},2,2e-3\n", centre, turning);
  auto expected = deck.solved(loads);
  expected.erase({2, 6, 0.5});
  EXPECT_LT(distance_from(expected, 3, {}, deck.with_step(loads)), 1e-3);
}

TEST_F(DeckModel, ShellsAndSpringsNeedOneExportAndNoCase) {
  CalculixModel deck = block("C3D20");
  deck.add_element("SPRINGA", "SPRINGS", {{3, 4, 0}, {4, 5, -1}});
  deck.add_element("S8", "FIN",
                   {{1, 3.5, 1},
                    {1.5, 3.5, 1},
                    {1.5, 4, 1},
                    {1, 4, 1},
                    {1.25, 3.5, 1},
                    {1.5, 3.75, 1},
                    {1.25, 4, 1},
                    {1, 3.75, 1}});
  deck.add("*SPRING,ELSET=SPRINGS\n\n50.\n*SHELL SECTION,ELSET=FIN,MATERIAL=STEEL\n0.05\n");
  const std::string loads =
      clamped(deck) + fmt::format("{},1,3\n*DLOAD\nZONE,GRAV,0.01,1,0,0\n", deck.node({4, 5, -1}));
  const Result first = execute(deck.with_step(loads));
  ASSERT_TRUE(refused(first, {"&& ccx 'model_matrix'"}));
  ASSERT_EQ(std::system(("(" + first.messages.substr(first.messages.rfind("cd ")) + ") > /dev/null").c_str()),
            0);
  EXPECT_LT(distance(deck, loads), 5e-3);
  EXPECT_TRUE(refused(execute(deck.with_step(loads + "FIN,GRAV,1,1,0,0\n")), {"s8", "*Cload"}));
}

TEST_F(DeckModel, AFlowCurveIsFollowed) {
  CalculixModel deck(3);
  deck.add_block("C3D8", {0, 0, 0}, {1, 1, 1}, {1, 1, 1}, [](const Position &) { return "BAR"; });
  deck.add_node_set("BASE", [](const Position &x) { return x[1] == 0; });
  deck.add_node_set("LID", [](const Position &x) { return x[1] == 1; });
  std::string text = output::read_file(deck.with_step("*BOUNDARY\nBASE,2,2\n1,1,3\n2,3,3\nLID,2,2,0.03\n"));
  text.insert(text.find("*SOLID"), "*PLASTIC\n0.7,0\n1.2,0.01\n1.4,0.05\n");
  // The stress s on the second piece has s / 140 + 0.01 + (s - 1.2) / 5 = 0.03.
  EXPECT_NEAR(solve(write("bar.inp", text)).last("force_y"), 0.26 / (0.2 + 1.0 / 140), 1e-4);
}

TEST_F(DeckModel, AnOrthotropicMaterialTurnsWithItsOrientation) {
  CalculixModel deck(3);
  deck.add_block("C3D8", {0, 0, 0}, {1, 1, 1}, {2, 2, 2}, [](const Position &) { return "BAR"; });
  deck.add_node_set("BASE", [](const Position &x) { return x[1] == 0; });
  deck.add(
      "*MATERIAL,NAME=PLY\n*ELASTIC,TYPE=ENGINEERING "
      "CONSTANTS\n900,200,150,0.3,0.2,0.4,80,70\n50\n*DENSITY\n1.\n"
      "*ORIENTATION,NAME=SLANT\n1,2,3,-1,1,0\n*SOLID SECTION,ELSET=TOP,MATERIAL=PLY,ORIENTATION=SLANT\n");
  deck.add_block("C3D8", {0, 1, 0}, {1, 2, 1}, {2, 2, 2}, [](const Position &) { return "TOP"; });
  EXPECT_LT(distance(deck, clamped(deck) + "*DLOAD\nTOP,GRAV,1,1,1,0\n"), 1e-4);
}

TEST_F(DeckModel, WhatCannotBeHonouredIsRefusedByName) {
  const CalculixModel deck = block("C3D8");
  for (const auto &[lines, name] :
       std::map<std::string, std::string>{{"*MODEL CHANGE,TYPE=ELEMENT,REMOVE\nREST\n", "*MODEL CHANGE"},
                                          {"*DLOAD\nREST,P2NU,1\n", "P2NU"},
                                          {"*CLOAD\nLID,4,1\n", "direction 4"},
                                          {"*CLOAD,AMPLITUDE=NONE\nLID,1,1\n", "amplitude"},
                                          {"*CLOAD,SECTOR=2\nLID,1,1\n", "sector"},
                                          {"*END STEP\n*STEP,NLGEOM\n*STATIC\n", "NLGEOM"}})
    EXPECT_TRUE(refused(execute(deck.with_step(clamped(deck) + lines)), {"model.inp", name}));
}

/// A strip of width 20 and thickness 2, turned by 30 degrees, on rollers. It has a stress of 1 along its
/// length.
Path slanted_strip() {
  CalculixModel deck(2);
  const double c = std::sqrt(3) / 2;
  deck.map = [c](Position x) { return Position{c * x[0] - x[1] / 2, x[0] / 2 + c * x[1], 0}; };
  deck.add_block("CPS8", {-10, -30, 0}, {10, 30, 0}, {4, 12, 1},
                 [](const Position &x) { return std::sqrt(3) * x[1] - x[0] > 50 ? "END" : "BODY"; });
  deck.add_node_set("BASE", [c](const Position &x) { return c * x[1] - x[0] / 2 < -29.9; });
  deck.add(fmt::format("*TRANSFORM,NSET=BASE\n{0},0.5,0,-0.5,{0},0\n", c));
  return deck.with_step("*BOUNDARY\nBASE,2,2\n1,1,1\n*DLOAD\nEND,P3,-1.\n");
}

TEST(DeckWithFlaw, GivesKInOneCommandOnAnyNumberOfRanks) {
  const Settings crack = {"Geometry/Cracks=-3.4641, -2, 3.4641, 2"};
  const double expected = std::sqrt(M_PI * 4 / std::cos(M_PI * 4 / 20));
  EXPECT_NEAR(solve(slanted_strip(), crack).last("K_max"), expected, 0.015 * expected);
  EXPECT_NEAR(solve_on(2, slanted_strip(), crack).last("K_max"), expected, 0.015 * expected);
}

TEST(DeckWithFlaw, GivesALife) {
  const Result run = solve(slanted_strip(), {"Geometry/Cracks=-0.433, -0.25, 0.433, 0.25",
                                             "Crack growth/Law=paris", "Crack growth/Coefficient=1e-6",
                                             "Crack growth/Exponent=2", "Crack growth/Critical K=2"});
  // With K^2 = pi a sec(pi a / 20), the crack is critical at a = 1.249. The integral of 1 / K^2 from 0.5 is
  // 0.2888.
  EXPECT_NEAR(run.last("cycles"), 288800, 0.025 * 288800);
}

TEST(DeckWithFlaw, TheCheckPrintsTheModel) {
  const Result run = solve(slanted_strip(), {"--check"});
  for (const char *line :
       {"set Thickness = 2", "set Plane = stress", "set Young modulus = 140", "set Pressure = "})
    EXPECT_TRUE(mentions(run.printed, line));
}

TEST(DeckWithFlaw, AChangedDeckIsNotResumed) {
  const Path deck = slanted_strip();
  const Result first = solve(deck, {"Loading/Steps=2 x 0.5"});
  EXPECT_EQ(solve(deck, {"Loading/Steps=3 x 0.5", "--resume"}, first.folder).history.size(), 3);
  std::string text = output::read_file(deck);
  output::write_file(deck, text.replace(text.find("P3,-1."), 6, "P3,-2."));
  EXPECT_EQ(execute(deck, {"Loading/Steps=4 x 0.5", "--resume"}, first.folder).status, 2);
}

} // namespace
} // namespace glofrac::tests
