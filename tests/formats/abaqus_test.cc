#include "mesh_support.h"

#include <glofrac/input/limits.h>

#include <random>

namespace glofrac::tests {
namespace {

const std::string deck_nodes = "*Node\n1, 0, 0\n2, 1, 0\n3, 1, 1\n4, 0, 1\n";
const std::string deck_cell = "*Element, type=CPE4, elset=all\n1, 1, 2, 3, 4\n";
const std::string deck_square = deck_nodes + deck_cell;

Result run_mesh_case(const std::string &name, const Settings &settings = {}) {
  return execute(source("tests/meshes/" + name + ".prm"), settings);
}

TEST(MeshCases, EachGivesTheForceOfItsFirstLine) {
  for (const char *name :
       {"amplitude", "continued", "from_meshio", "options", "partitioned", "spaced_keyword"})
    EXPECT_NEAR(run_mesh_case(name).last("force_x"), 1, 1e-9) << name;
  for (const char *name :
       {"blank", "format", "include", "names", "nset_elset", "rigid", "system", "t3d3", "uel"})
    EXPECT_NEAR(run_mesh_case(name).last("force_y"), 1, 1e-9) << name;
  EXPECT_NEAR(run_mesh_case("noisy_side").last("force_y"), 1, 1e-6);
  EXPECT_NEAR(run_mesh_case("cyl").last("elastic_energy"), 3.75e-4, 1e-12);
  EXPECT_TRUE(mentions(run_mesh_case("rigid").messages, "R2D2 are no part of the body"));
  EXPECT_TRUE(mentions(run_mesh_case("options").messages, "126 cells"));
}

TEST(MeshCases, WhatCannotBeRightIsRefused) {
  EXPECT_TRUE(refused(run_mesh_case("tie"), {"tie.inp", "*Tie", "no matching nodes near (0.5, 0.5, 0)"}));
  EXPECT_TRUE(refused(run_mesh_case("overlap"), {"overlap.msh", "overlapping cells near ("}));
}

TEST(MeshCases, AnAmbiguousNameIsRefusedWithTheWayToChoose) {
  EXPECT_TRUE(refused(run_mesh_case("namespaces"), {"ambiguous", R"("nset grip" or "surface grip")"}));
  EXPECT_NEAR(run_mesh_case("namespaces", {"Loading/Displacement=right x: t; nset grip x: 0; nset grip y: 0"})
                  .last("force_x"),
              1, 1e-9);
  EXPECT_TRUE(refused(run_mesh_case("tag"), {"ambiguous", R"("curve 2" or "point 2")"}));
  EXPECT_NEAR(run_mesh_case("tag", {"Loading/Displacement=1 x: 0; 1 y: 0; curve 2 y: 0.001*t",
                                    "Loading/Measured at=curve 2"})
                  .last("force_y"),
              1, 1e-9);
  EXPECT_TRUE(imported_text(deck_square + "*Nset, nset=lid\n3, 4\n*Surface, name=lid\nall, S3\n")
                  .sets.at("lid")
                  .meanings.empty());
}

TEST(AbaqusSyntax, TheRarerFormsGiveTheSameSquare) {
  const Result run = solve(square(), mesh_file(source("tests/meshes/syntax.inp")) +
                                         Settings{"Loading/Displacement=a.foot y: 0; pin x: 0; grip y: t",
                                                  "Loading/Measured at=grip"});
  EXPECT_NEAR(run.last("force_y"), square_force, 1e-11);
  for (const char *note :
       {"2 pairs of nodes were merged", "MASS", "not its *Boundary, *Coupling, *Equation."})
    EXPECT_TRUE(mentions(run.messages, note));
}

TEST(AbaqusSyntax, BlanksCaseAndAbbreviationsChangeNothing) {
  std::mt19937 generator(1);
  const auto typed = [&](const std::string &word) {
    std::string text;
    for (const char letter : word.substr(0, 3 + generator() % word.size()))
      text += std::string(generator() % 4 / 3, ' ') +
              static_cast<char>(generator() % 2 == 0 ? std::toupper(letter) : letter);
    return text;
  };
  const auto comma = [&] { return generator() % 2 == 0 ? "," : " ,\n** remark\n"; };
  for (int round = 0; round < 100; ++round) {
    const std::string text = "*" + typed("node") + "\n1,,\n2,1\n3,1,1\n4,,1,\n*" + typed("element") +
                             comma() + typed("type") + " = cpe4" + comma() + typed("elset") +
                             "=all\n1,1,2,\n3,4\n*" + typed("nset") + comma() + typed("nset") + "=side" +
                             comma() + typed("generate") + "\n1,4,3\n";
    const auto body = imported_text(text);
    EXPECT_NEAR(measure_of(body), 1, 1e-14) << text;
    EXPECT_EQ(body.sets.at("side").faces, std::set{0}) << text;
    EXPECT_EQ(body.sets.at("all").cells.size(), 1) << text;
  }
}

TEST(AbaqusSyntax, SystemsAndInstancesPlaceTheNodes) {
  const auto placed = [](const std::string &data) {
    return "*Part, name=p\n" + deck_square + "*End Part\n*Instance, name=i, part=p\n" + data +
           "*End Instance\n";
  };
  const std::vector<std::pair<std::string, mesh::Point<2>>> lower_left_corners = {
      {placed(", 2.\n"), {0, 2}},
      {placed("3.,,\n,,,,,1.,90.\n"), {-1, 3}},
      {placed(",,\n1.,,,1.,,1.,180.\n"), {1, -1}},
      {placed("1., 1.\n0, 0, 0, 0, 0, 1\n"), {1, 1}},
      {"*System\n5, 6\n" + deck_square, {5, 6}},
      {"*System\n5, 6, 0, 5, 8, 3\n" + deck_square, {4, 6}},
      {"*System\n0, 0, 0, 2, 0, 0\n1, -3, 0\n" + deck_square, {0, -1}},
      {"*System\n5, 6\n*System\n" + deck_square, {0, 0}}};
  for (const auto &[text, corner] : lower_left_corners) {
    const auto body = imported_text(text);
    EXPECT_LT((body.lowest - corner).norm(), 1e-14) << text;
    EXPECT_NEAR(measure_of(body), 1, 1e-14) << text;
  }
  const auto octant =
      imported_text<3>("*Node, system=S\n1,0\n2,2\n3,2,90\n4,3,0,90\n*Element, type=C3D4\n1,1,2,3,4\n");
  EXPECT_LT((octant.highest - mesh::Point<3>(2, 2, 3)).norm(), 1e-14);
}

TEST(AbaqusSyntax, ASurfaceWithoutAFaceIsWhereItsElementsAreFree) {
  const auto body =
      imported_text(mesh_sample("include_mesh.inp") +
                    "*Elset, elset=low\n1, 2\n*Surface, name=skin\nlow,\n*Surface, name=whole\n,\n");
  EXPECT_EQ(body.sets.at("skin").faces.size(), 4);
  EXPECT_TRUE(body.sets.at("skin").cells.empty());
  EXPECT_EQ(body.sets.at("whole").faces.size(), 8);
}

TEST(AbaqusSyntax, WhatJoinsNodesOfTheBodyIsRefusedAndAGripIsNoted) {
  const std::string start = deck_square + "*Node\n9, 0, 2\n";
  for (const auto &[keyword, name] : {std::pair{"*Equation\n2\n1, 1, 1., 3, 1, -1.\n", "*Equation"},
                                      {"*MPC\nBEAM, 1, 3\n", "*MPC"},
                                      {"*Kinematic Coupling, ref node=1\n3, 1, 2\n", "*Kinematic Coupling"},
                                      {"*MPC\nTIE, 1, 3\n", "*MPC"},
                                      {"*Rigid Body, ref node=9, elset=all\n", "*Rigid Body"},
                                      {"*Element, type=SPRINGA\n2, 1, 3\n", "SPRINGA"}})
    EXPECT_TRUE(mentions(refusal_of(start + keyword), name));
  for (const auto &[keyword, name] :
       {std::pair{"*Equation\n2\n1, 1, 1., 9, 1, -1.\n", "*Equation"},
        {"*MPC\nBEAM, 1, 9\n", "*MPC"},
        {"*Surface, name=s\nall, S3\n*Coupling, ref node=9, surface=s\n", "*Coupling"},
        {"*MPC\nTIE, 1, 9\n", "*MPC"},
        {"*Contact Pair\na, b\n", "*Contact Pair"},
        {"*Element, type=SPRINGA\n2, 1, 9\n", "SPRINGA"}})
    EXPECT_TRUE(mentions(all_of(imported_text(start + keyword).notes), name));
}

TEST(AbaqusSyntax, IncludesNestAndHaveLimits) {
  std::filesystem::create_directory(scratch("parts"));
  write("parts/outer.inp", "*Node\n*Include, input=Nodes.inp\n");
  write("parts/Nodes.inp", deck_nodes.substr(6));
  EXPECT_EQ(imported_text("*Include,\n input=\"parts\\outer.inp\"\n" + deck_cell).n_cells(), 1);
  write("bad.inp", "*Node\n1, x, 0\n");
  EXPECT_TRUE(
      mentions(refusal_of("*Include, input=bad.inp\n"), R"(includes "bad.inp", whose line 2 has "x")"));
  write("loop.inp", "*Include, input=mesh.txt\n");
  EXPECT_TRUE(mentions(refusal_of("*Include, input=loop.inp\n"), "includes itself"));
  EXPECT_TRUE(mentions(refusal_of("*Include, input=parts\n"), "cannot be read"));

  write("remark.inp", "** nothing\n");
  std::string many = deck_square;
  for (int k = 0; k < input::limits::mesh_includes; ++k)
    many += "*Include, input=remark.inp\n";
  EXPECT_EQ(imported_text(many).n_cells(), 1);
  EXPECT_TRUE(mentions(refusal_of(many + "*Include, input=remark.inp\n"), "limit of 1000 included files"));
  std::filesystem::resize_file(write("sparse.inp", ""), input::limits::mesh_file_bytes);
  EXPECT_TRUE(mentions(refusal_of("*Include, input=sparse.inp\n"), "past the limit"));
  std::filesystem::remove(scratch("sparse.inp"));
}

} // namespace
} // namespace glofrac::tests
