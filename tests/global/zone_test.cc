#include "calculix.h"
#include "ranks.h"
#include "solutions.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sstream>

namespace glofrac::tests {
namespace {

class Zone : public testing::Test {
protected:
  void SetUp() override {
    if (!has_calculix())
      GTEST_SKIP() << "CalculiX is not installed";
  }

  static std::string middle_layer(const Position &centre) {
    return centre[1] > 1 && centre[1] < 3 ? "ZONE" : "REST";
  }

  /// A strip of 2 x 4, whose middle half is the zone. Three springs pull on it.
  static CalculixModel strip(const std::string &type = "CPE4", int cells = 4) {
    CalculixModel deck(2);
    deck.add_block(type, {0, 0, 0}, {2, 4, 0}, {cells, 2 * cells, 1}, middle_layer);
    deck.add_element("SPRINGA", "SPRINGS", {{0, 4, 0}, {1, 5, 0}});
    deck.add_element("SPRINGA", "SPRINGS", {{2, 4, 0}, {1, 5, 0}});
    deck.add_element("SPRINGA", "SPRINGS", {{2, 2, 0}, {3, 2.5, 0}});
    deck.add("*SPRING,ELSET=SPRINGS\n\n900.\n");
    deck.add_node_set("BASE", [](const Position &x) { return x[1] == 0; });
    deck.add_node_set("HOOK", [](const Position &x) { return x[1] == 5; });
    deck.add_node_set("WALL", [](const Position &x) { return x[0] == 3; });
    return deck;
  }
  static Settings strip_supports() {
    return {"Loading/Displacement=base x: 0; base y: 0; wall x: 0; wall y: 0", "Loading/Measured at=hook"};
  }
  static Settings strip_loads() {
    return strip_supports() + Settings{"Loading/Force=hook y: t; hook x: 0.2 * t"};
  }
  static std::map<Position, Position> strip_solution(const CalculixModel &deck) {
    return deck.solved("*BOUNDARY\nBASE,1,2\nWALL,1,3\nHOOK,3,3\n*CLOAD\nHOOK,2,1.\nHOOK,1,0.2\n");
  }

  /// A column of 2 x 4 x 1 with a shell as a skin on its back, which goes on above it, and a spring.
  static CalculixModel column(const std::string &type = "C3D8") {
    CalculixModel deck(3);
    deck.add_block(type, {0, 0, 0}, {2, 4, 1}, {4, 8, 2}, middle_layer);
    for (int k = 0; k < 4 * 6; ++k) {
      const int row = k / 4;
      const double x = k % 4 * 0.5;
      const double y = 2.5 + row * 0.5;
      deck.add_element("S4", "SKIN", {{x, y, 1}, {x + 0.5, y, 1}, {x + 0.5, y + 0.5, 1}, {x, y + 0.5, 1}});
    }
    deck.add_element("SPRINGA", "SPRINGS", {{2, 2, 0}, {3, 2.5, -1}});
    deck.add("*SPRING,ELSET=SPRINGS\n\n50.\n*SHELL SECTION,ELSET=SKIN,MATERIAL=STEEL\n0.2\n");
    deck.add_node_set("BASE", [](const Position &x) { return x[1] == 0 || x[0] == 3; });
    deck.add_node_set("RIM", [](const Position &x) { return x[1] == 5.5; });
    deck.add_node_set("TIP", [](const Position &x) { return x[0] == 1 && x[1] == 5; });
    return deck;
  }
  static Settings column_loads() {
    return {"Loading/Displacement=base x: 0; base y: 0; base z: 0; rim y: 0.01 * t; rim z: 0",
            "Loading/Force=tip z: 0.02 * t", "Loading/Measured at=rim"};
  }

  static Settings unrefined() { return {"Geometry/Refinements=0"}; }
  /// A crack runs from the left through the strip's zone.
  static Settings breaking_strip() {
    return strip_supports() +
           Settings{"Loading/Displacement=base x: 0; base y: 0; wall x: 0; wall y: 0; hook x: 0; hook y: t",
                    "Loading/Steps=10 x 8e-3",
                    "Geometry/Refinements=2",
                    "Geometry/Cracks=0, 1.72, 0.6, 1.72",
                    "Fracture/Model=AT1",
                    "Fracture/Toughness=2.7e-3",
                    "Fracture/Length scale=0.125"};
  }
};

TEST_F(Zone, APlaneModelWithSpringsMovesAsInCalculix) {
  const CalculixModel deck = strip();
  const auto expected = strip_solution(deck);
  for (const bool whole : {true, false}) {
    const Settings model = deck.exported("strip", whole) + strip_loads() + unrefined();
    for (const char *variant : {"Local domain/Initial=", "Local domain/Initial=x > 1", "Method=single-scale"})
      EXPECT_LT(distance_from(expected, 2, model + Settings{variant}), 1e-6) << whole << variant;
    EXPECT_LT(distance_from(expected, 2,
                            model + Settings{"Local domain/Initial=x > 1", "Coupling/Tolerance=1e-9",
                                             "Coupling/Robin stiffness=approximate",
                                             "Coupling/Acceleration=anderson"}),
              1e-6);
  }
}

TEST_F(Zone, ASolidWithAShellAndASpringMovesAsInCalculix) {
  const CalculixModel deck = column();
  const auto expected = deck.solved("*BOUNDARY\nBASE,1,3\nRIM,2,2,0.01\nRIM,3,3\n*CLOAD\nTIP,3,0.02\n");
  for (const bool whole : {true, false})
    for (const char *variant : {"Local domain/Initial=", "Local domain/Initial=x > 1", "Method=single-scale"})
      EXPECT_LT(
          distance_from(expected, 3,
                        deck.exported("column", whole) + column_loads() + unrefined() + Settings{variant}),
          1e-6)
          << whole << variant;
}

TEST_F(Zone, BeamsAndConstraintsOutsideItActAsInCalculix) {
  CalculixModel deck(3);
  deck.add_block("C3D8", {0, 0, 0}, {2, 4, 1}, {2, 4, 2}, middle_layer);
  deck.add_element("B31", "BEAM", {{2, 2, 0}, {3, 2, 0}});
  deck.add_element("B31", "BEAM", {{3, 2, 0}, {4, 2, 0}});
  deck.add_element("B31", "BRACE", {{2, 2, 1}, {4, 2, 0}});
  deck.add_element("B31", "BRACE", {{2, 0, 0}, {4, 2, 0}});
  for (const char *set : {"BEAM", "BRACE"})
    deck.add(fmt::format("*BEAM SECTION,ELSET={},MATERIAL=STEEL,SECTION=RECT\n0.3,0.2\n0.1,0.3,1.\n", set));
  deck.add_node_set("BASE", [](const Position &x) { return x[1] == 0; });
  deck.add_node_set("END", [](const Position &x) { return x[0] == 3; });
  deck.add_node_set("LID", [](const Position &x) { return x[1] == 4; });
  const int reference = deck.node({1, 5, 0.5});
  deck.add(fmt::format("*RIGID BODY,NSET=LID,REF NODE={},ROT NODE={}\n", reference, deck.node({1, 6, 0.5})));
  auto expected = deck.solved(fmt::format("*BOUNDARY\nBASE,1,3\n*CLOAD\nEND,2,0.1\n{},1,0.3\n", reference));
  for (auto node = expected.begin(); node != expected.end();)
    node = node->first[1] == 4 ? expected.erase(node) : std::next(node);
  const Settings model = deck.exported("frame") + unrefined() +
                         Settings{"Geometry/Places=handle: point 1, 5, 0.5", "Loading/Measured at=handle",
                                  "Loading/Displacement=base x: 0; base y: 0; base z: 0",
                                  "Loading/Force=end y: 0.1 * t; handle x: 0.3 * t"};
  EXPECT_LT(distance_from(expected, 3, model), 1e-6);
  EXPECT_TRUE(refused(execute(square(), model + Settings{"Loading/Measured at=lid"}),
                      {"needs the node", "constraint"}));
}

TEST_F(Zone, ItsNodesMayLeadAnEquation) {
  CalculixModel deck = strip();
  deck.add(fmt::format("*EQUATION\n2\n{},1,1.,{},1,-2.\n", deck.node({1, 3.5, 0}), deck.node({0, 2, 0})));
  auto expected = strip_solution(deck);
  expected.erase({1, 3.5, 0});
  for (const bool whole : {true, false})
    EXPECT_LT(distance_from(expected, 2, deck.exported("strip", whole) + strip_loads() + unrefined()), 1e-6)
        << whole;
}

TEST_F(Zone, TheTutorialRuns) {
  for (const char *name : {"girder.inp", "girder.prm"})
    std::filesystem::copy(source("doc/tutorial") / name, scratch(name));
  ASSERT_EQ(std::system(fmt::format("cd '{}' && ccx girder > log", scratch("").string()).c_str()), 0);
  const Result run = solve(scratch("girder.prm"),
                           {"Geometry/Refinements=2", "Fracture/Length scale=4", "Loading/Steps=8 x 0.06"});
  EXPECT_GT(run.last("new_crack_size"), 10);
  // The tie rod takes over as the crack grows.
  EXPECT_GT(run.last("rod") / run.last("force_y") / (run["rod"][0] / run["force_y"][0]), 1.1);
}

TEST_F(Zone, AUniformStressPassesThroughAnyElements) {
  for (const std::string type : {"CPE4", "CPE3", "CPE8", "C3D8", "C3D4", "C3D20"}) {
    CalculixModel deck(type[1] == '3' ? 3 : 2);
    const double depth = deck.dim == 3 ? 1 : 0;
    deck.add_block(type, {0, 0, 0}, {2, 4, depth}, {2, 4, 1}, middle_layer);
    const bool is_quadratic = type == "CPE8" || type == "C3D20";
    for (const bool whole : {true, false}) {
      const Settings model =
          deck.exported("block", whole) +
          (deck.dim == 3
               ? Settings{"Loading/Displacement=bottom y: 0; left x: 0; right x: 0; front z: 0; back z: 0",
                          "Output/Probes=s: stress at 0.7, 2.9, 0.4; r: reaction bottom"}
               : Settings{"Loading/Displacement=bottom y: 0; left x: 0; right x: 0",
                          "Output/Probes=s: stress at 0.7, 2.9; r: reaction bottom"}) +
          Settings{"Loading/Pressure=top: -3 * t", "Local domain/Initial=x < 1 && y > 2"};
      if (whole && is_quadratic) {
        EXPECT_TRUE(refused(execute(square(), model), {"second order", "without the zone"}));
        continue;
      }
      const Result run = solve(square(), model);
      // The block is held at its sides, which gives it the modulus lambda + 2 mu.
      const double stretch = 6 * 0.52 / 147 + 6 * 0.72 / 112;
      EXPECT_NEAR(run.last("s_yy"), 3, 1e-8) << type << whole;
      EXPECT_NEAR(run.last("displacement_y"), stretch, 1e-9) << type << whole;
      const double force = deck.dim == 3 ? 6 : 12;
      EXPECT_NEAR(run.last("force_y"), force, 1e-7) << type << whole;
      EXPECT_NEAR(run.last("r_y"), -force, 1e-7) << type << whole;
      EXPECT_NEAR(run.last("elastic_energy"), force * stretch / 2, 1e-8) << type << whole;
      EXPECT_NEAR(run.last("external_work"), force * stretch / 2, 1e-8) << type << whole;
    }
  }
}

TEST_F(Zone, AbaqusAndMatrixMarketFilesGiveTheSame) {
  const CalculixModel deck = strip();
  const auto expected = strip_solution(deck);
  const Settings model = deck.exported("strip") + strip_loads() + unrefined();
  std::vector<std::string> rows;
  std::istringstream names(output::read_file(scratch("strip.dof")));
  for (std::string name; names >> name;)
    rows.push_back(name.replace(name.find('.'), 1, ", "));
  std::string abaqus;
  std::string lower;
  std::string upper;
  int count = 0;
  int off_diagonal = 0;
  std::istringstream entries(output::read_file(scratch("strip.sti")));
  for (std::string i, j, value; entries >> i >> j >> value; ++count) {
    if (std::stod(value) != 0)
      abaqus += fmt::format("{}, {}, {}\r\n", rows[std::stoi(j) - 1], rows[std::stoi(i) - 1], value);
    lower += fmt::format("{} {} {}\n", j, i, value);
    upper += i == j ? "" : fmt::format("{} {} {}\n", i, j, value);
    off_diagonal += i == j ? 0 : 1;
  }
  const auto market = [&](const char *kind, int n_entries, const std::string &lines) {
    return fmt::format("%%MatrixMarket matrix coordinate real {0}\n% K\n{1} {1} {2}\n{3}", kind, rows.size(),
                       n_entries, lines);
  };
  const auto with = [&](const std::string &name, const std::string &content) {
    return model + Settings{"Global problem/Matrix=" + write(name, content).string()};
  };
  const Settings list = {
      "Global problem/Row list=" +
      write("rows.csv", fmt::format("node,direction\n{}\n", fmt::join(rows, "\n"))).string()};
  EXPECT_LT(distance_from(expected, 2, with("job_STIF1.mtx", abaqus)), 1e-6);
  EXPECT_LT(distance_from(expected, 2, with("strip.mtx", market("symmetric", count, lower))), 1e-6);
  EXPECT_LT(distance_from(expected, 2,
                          with("k.mtx", market("general", count + off_diagonal, lower + upper)) + list),
            1e-6);

  const auto refusal = [&](const std::string &name, const std::string &content) {
    return execute(square(), with(name, content));
  };
  EXPECT_TRUE(refused(refusal("alone.mtx", market("symmetric", count, lower)), {"alone.dof", "missing"}));
  EXPECT_TRUE(refused(refusal("strip.mtx", market("symmetric", count + 1, lower)), {"promises"}));
  EXPECT_TRUE(
      refused(refusal("strip.mtx", market("general", count + 1, lower + "1 2 5\n")), {"not symmetric"}));
  EXPECT_TRUE(
      refused(refusal("strip.mtx", lower.substr(0, lower.find('\n', lower.size() / 2))), {"ends before"}));
  EXPECT_TRUE(refused(refusal("held.mtx", abaqus + "3, 2, 3, 2, 1e36\n"), {"node 3", "support"}));
  EXPECT_TRUE(refused(refusal("more.mtx", abaqus + "900, 1, 900, 1, 1\n"), {"node 900", "no such node"}));
  EXPECT_TRUE(refused(refusal("nan.mtx", "1, 1, 1, 1, nan\n"), {"line 1", "finite"}));
}

TEST_F(Zone, AMatrixThatDoesNotFitIsRefusedWithItsFirstNode) {
  CalculixModel deck = strip();
  const Settings model = deck.exported("strip") + strip_loads();
  const auto with = [&](const Settings &changes) {
    return execute(square(), model + changes + Settings{"--check"});
  };
  const std::string first_inner = fmt::format("at the node {}:", deck.node({0.5, 1.5, 0}));
  for (const char *change :
       {"Material/Young modulus=210.01", "Material/Plane=stress", "Geometry/Thickness=1"})
    EXPECT_TRUE(refused(with({change}), {"does not fit the zone", first_inner})) << change;
  EXPECT_TRUE(refused(with({"Geometry/Regions=low: y < 3", "Global problem/Zone=low"}), {"at the node 1:"}));
  EXPECT_TRUE(
      refused(with(deck.exported("held", true, "*BOUNDARY\nBASE,2,2\n")), {"at the node 1:", "*BOUNDARY"}));
  EXPECT_TRUE(refused(with(deck.exported("rest", false) +
                           Settings{"Geometry/Regions=part: y > 1 && y < 2", "Global problem/Zone=part"}),
                      {"is missing"}));
  std::string moved = output::read_file(scratch("strip.inp"));
  moved.replace(moved.find("\n3,0.5,0.5"), 10, "\n3,0.5,0.6");
  EXPECT_TRUE(refused(with({"Geometry/Mesh file=" + write("moved.inp", moved).string()}),
                      {"at the node 1:", "rigid motion"}));
  EXPECT_TRUE(
      refused(execute(square(), column().exported("pinned", true, "*BOUNDARY\nRIM,1,3\n") + column_loads()),
              {"is missing", "*BOUNDARY"}));
}

TEST_F(Zone, WhatCannotWorkIsRefusedByName) {
  const Settings model = strip().exported("strip") + strip_loads();
  const auto with = [&](const std::string &change) { return execute(square(), model + Settings{change}); };
  EXPECT_TRUE(refused(with("Global problem/Zone=springs"), {"Zone", "springa"}));
  EXPECT_TRUE(refused(with("Global problem/Zone=zome"), {"Zone", "Did you mean"}));
  EXPECT_TRUE(refused(with("Global problem/Matrix="), {"Zone", "needs Global problem/Matrix"}));
  EXPECT_TRUE(refused(with("Loading/Displacement=wall x: 0; wall y: 0"), {"free to slide", "node"}));
  EXPECT_TRUE(refused(with("Loading/Rigid=top"), {"Rigid", "beyond"}));
  EXPECT_TRUE(refused(with("Loading/Body force=y: -t"), {"Body force", "zero outside"}));
  EXPECT_TRUE(refused(with("Output/Probes=s: stress at 1, 0.3"), {"Probes", "no stress"}));
  EXPECT_TRUE(refused(with("Geometry/Holes=1, 1.2, 0.3"), {"Holes", "edge of"}));
}

TEST_F(Zone, ACrackGrowsInItAsInOneMesh) {
  // Without springs, the same model can be solved without a matrix, with its surroundings unbreakable.
  CalculixModel deck(2);
  deck.add_block("CPE4", {0, 0, 0}, {2, 4, 0}, {8, 16, 1}, middle_layer);
  const Settings model = deck.exported("strip") + breaking_strip() +
                         Settings{"Loading/Displacement=bottom x: 0; bottom y: 0; top y: t",
                                  "Loading/Measured at=top", "Loading/Steps=10 x 3e-3"};
  const Result run = solve(square(), model);
  const Result plain = solve(square(), model + Settings{"Global problem/Matrix=", "Global problem/Zone=",
                                                        "Material/Young modulus=210; rest: 140",
                                                        "Material/Poisson ratio=0.3; rest: 0.2",
                                                        "Fracture/Breakable=true; rest: false"});
  EXPECT_TRUE(follows(run, plain.history, 0.01, 0.02));
  EXPECT_GT(run.last("new_crack_size"), 1.1);
  EXPECT_EQ(run.total("global_factorizations"), 1);
  EXPECT_FALSE(mentions(run.messages, "edge of the zone"));
}

TEST_F(Zone, MethodsRanksAndResumedRunsAgree) {
  const Settings model = strip("CPE4", 8).exported("strip", false) + breaking_strip();
  const Result run = solve(square(), model);
  EXPECT_GT(run.last("new_crack_size"), 0.8);
  EXPECT_TRUE(follows(run, solve(square(), model + Settings{"Method=single-scale"}).history, 0.01, 0.02));
  EXPECT_TRUE(follows(solve_on(2, square(), model), run.history, 1e-4, 1e-3));

  const Result half = solve(square(), model + Settings{"Loading/Steps=5 x 8e-3"});
  const Result resumed = solve(square(), model + Settings{"--resume"}, half.folder);
  EXPECT_TRUE(follows(resumed, run.history, 1e-6, 1e-5));
  EXPECT_NEAR(resumed.last("external_work") / run.last("external_work"), 1, 1e-5);
  CalculixModel stiffer = strip("CPE4", 8);
  stiffer.add_element("SPRINGA", "SPRINGS", {{0, 4, 0}, {1, 5, 0}});
  EXPECT_TRUE(
      refused(execute(square(), model + stiffer.exported("other", false) + Settings{"--resume"}, half.folder),
              {"Matrix", "has changed"}));
}

TEST_F(Zone, ACrackGrowsUnderAShellAndIsWarnedOfAtTheEdge) {
  const Settings model =
      column().exported("column") + column_loads() +
      Settings{"Geometry/Refinements=1",    "Geometry/Cracks=0, 1.6, 0.6, 1.6", "Fracture/Model=AT1",
               "Fracture/Toughness=2.7e-3", "Fracture/Length scale=0.3",        "Loading/Force=",
               "Loading/Steps=4 x 0.8"};
  const Result run = solve(square(), model);
  EXPECT_GT(run.last("new_crack_size"), 0.5);
  EXPECT_LT(run.last("force_y"), 0.7 * run.history.peak_force());

  const Result upwards =
      solve(square(), strip().exported("strip") + breaking_strip() +
                          Settings{"Geometry/Cracks=1, 2, 1, 3", "Loading/Steps=1 x 1e-3"});
  EXPECT_TRUE(mentions(upwards.messages, "edge of the zone"));
}

TEST_F(Zone, APlasticZoneIsLocalFromTheStart) {
  CalculixModel deck(2);
  deck.add_block("CPE4", {0, 0, 0}, {2, 4, 0}, {2, 4, 1}, middle_layer);
  const Settings model =
      deck.exported("strip") + Settings{"Loading/Displacement=bottom y: 0; left x: 0; top y: t",
                                        "Loading/Steps=4 x 0.02", "Material/Yield stress=1",
                                        "Geometry/Refinements=0"};
  const Result run = solve(square(), model);
  const Result plain =
      solve(square(),
            model + Settings{"Global problem/Matrix=", "Global problem/Zone=", "Method=single-scale",
                             "Material/Young modulus=210; rest: 140", "Material/Poisson ratio=0.3; rest: 0.2",
                             "Material/Yield stress=1; rest: 1e6"});
  EXPECT_TRUE(follows(run, plain.history, 5e-3, 5e-3));
  EXPECT_GT(run.last("plastic_energy"), run.last("elastic_energy"));
  EXPECT_EQ(run.total("global_factorizations"), 1);
}

} // namespace
} // namespace glofrac::tests
