#include "mesh_support.h"

#include <glofrac/input/expression.h>
#include <glofrac/input/limits.h>

#include <fmt/format.h>
#include <gmsh.h>
#include <sys/mman.h>

#include <random>

namespace glofrac::tests {
namespace {

enum class Filling { tetrahedra, prisms, hexahedra, pyramids_and_tetrahedra };

/// Has Gmsh mesh the unit cube, with its back in the group 2, and save it in the format of each name.
void save_cube(Filling filling, int order, const std::vector<std::string> &names) {
  namespace geo = gmsh::model::geo;
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  for (const auto &[x, y] : {std::pair{0.0, 0.0}, {1, 0}, {1, 1}, {0, 1}})
    geo::addPoint(x, y, 0, 0.6);
  for (int k = 1; k <= 4; ++k)
    geo::addLine(k, k % 4 + 1);
  geo::addPlaneSurface({geo::addCurveLoop({1, 2, 3, 4})});
  const bool layered = filling == Filling::prisms || filling == Filling::hexahedra;
  gmsh::vectorpair swept;
  geo::extrude({{2, 1}}, 0, 0, 1, swept, layered ? std::vector{2} : std::vector<int>(), {}, layered);
  if (filling == Filling::hexahedra || filling == Filling::pyramids_and_tetrahedra)
    geo::mesh::setRecombine(2, 1);
  geo::synchronize();
  gmsh::model::addPhysicalGroup(3, {swept[1].second}, 1);
  gmsh::model::setPhysicalName(2, gmsh::model::addPhysicalGroup(2, {swept[0].second}, 2), "2");
  gmsh::model::mesh::generate(3);
  gmsh::option::setNumber("Mesh.SecondOrderIncomplete", 1);
  gmsh::model::mesh::setOrder(order);
  gmsh::option::setNumber("Mesh.SaveElementTagType", 2);
  gmsh::option::setNumber("Mesh.SaveGroupsOfElements", 1);
  for (const std::string &name : names) {
    gmsh::option::setNumber("Mesh.Binary", name.rfind("binary", 0) == 0 ? 1 : 0);
    gmsh::option::setNumber("Mesh.BdfFieldFormat", name == "free.bdf" ? 0 : name == "large.bdf" ? 2 : 1);
    gmsh::write(scratch(name));
  }
  gmsh::finalize();
}

double force_on_cube(const Path &file, const std::string &lid = "top") {
  return solve(square(),
               mesh_file(file) +
                   Settings{"Dimension=3", "Geometry/Places=", "Geometry/Refinements=0",
                            "Loading/Measured at=" + lid,
                            "Loading/Displacement=bottom y: 0; left x: 0; front z: 0; " + lid + " y: t"})
      .last("force_y");
}

TEST(MeshFormats, EachGivesTheSameCubeWithEveryShape) {
  for (const Filling filling :
       {Filling::tetrahedra, Filling::prisms, Filling::hexahedra, Filling::pyramids_and_tetrahedra})
    for (const int order : {1, 2}) {
      // Gmsh 4.8 aborts when it raises the order of pyramids.
      if (order == 2 && filling == Filling::pyramids_and_tetrahedra)
        continue;
      std::vector<std::string> names = {"cube.msh", "cube.vtk", "binary.vtk"};
      // Gmsh itself writes pyramids, and cells of second order, to only some of the formats.
      if (filling != Filling::pyramids_and_tetrahedra)
        names = names + Settings{"cube.inp", "cube.unv", "free.bdf", "small.bdf", "large.bdf"};
      if (order == 1 && (filling == Filling::tetrahedra || filling == Filling::hexahedra))
        names.emplace_back("cube.mesh");
      save_cube(filling, order, names);
      const auto expected = imported<3>(scratch("cube.msh"));
      for (const std::string &name : names) {
        SCOPED_TRACE(fmt::format("{}, filling {}, order {}", name, static_cast<int>(filling), order));
        const auto body = imported_text<3>(output::read_file(scratch(name)));
        EXPECT_NEAR(measure_of(body), 1, 1e-12);
        EXPECT_EQ(body.n_cells(), expected.n_cells());
        EXPECT_EQ(all_of(body.warnings), "");
        if (name != "cube.inp") {
          EXPECT_EQ(body.sets.at("2").faces.size(), expected.sets.at("2").faces.size());
        }
      }
      if (order == 1) {
        EXPECT_NEAR(force_on_cube(scratch("cube.msh")), 0.21, 1e-9);
      }
    }
}

TEST(MeshFormats, PyramidsPrismsAndCollapsedCellsConformInAnyNumbering) {
  EXPECT_NEAR(force_on_cube(source("tests/meshes/solids.inp"), "lid"), 0.21, 1e-10);
  // The diagonals follow the order of the nodes in the file.
  std::vector<std::string> lines;
  boost::split(lines, mesh_sample("solids.inp"), boost::is_any_of("\n"));
  std::mt19937 generator(1);
  for (int round = 0; round < 30; ++round) {
    std::shuffle(lines.begin() + 2, lines.begin() + 15, generator);
    const auto body = imported_text<3>(all_of(lines));
    EXPECT_NEAR(measure_of(body), 1, 1e-13);
    EXPECT_EQ(body.boundary_faces().size(), 60);
    EXPECT_EQ(body.sets.at("lid").faces.size(), 12);
  }
  const std::string corners = "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 0 3\n";
  EXPECT_NEAR(measure_of(imported_text<3>("5 1 0 0 0\n" + corners + "1 1 pyr 5 1 2 3 4\n")), 1, 1e-14);
  EXPECT_NEAR(measure_of(imported_text<3>("5 1 0 0 0\n" + corners + "1 1 hex 1 2 3 4 5 5 5 5\n")), 1, 1e-14);
  EXPECT_NEAR(measure_of(imported_text<3>("5 1 0 0 0\n" + corners + "1 1 hex 1 2 3 3 5 5 5 5\n")), 0.5,
              1e-14);
}

TEST(MeshFormats, PyramidsOfSecondOrderAreReducedToTheirCorners) {
  for (const auto &[type, n_nodes] : {std::pair{19, 13}, {14, 14}}) {
    std::string nodes = "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 0 3\n";
    std::string labels = "1 2 3 4 5";
    for (int node = 6; node <= n_nodes; ++node) {
      nodes += fmt::format("{} 0 0 0\n", node);
      labels += fmt::format(" {}", node);
    }
    const auto body =
        imported_text<3>(fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{}$EndNodes\n"
                                     "$Elements\n1\n1 {} 2 1 1 {}\n$EndElements\n",
                                     n_nodes, nodes, type, labels));
    EXPECT_NEAR(measure_of(body), 1, 1e-14);
  }
}

TEST(MeshFormats, FormsThatGmshDoesNotWriteAreReadWithTheirTags) {
  for (const std::string name : {"syntax.bdf", "square.mesh", "square.vtk", "square.unv"})
    EXPECT_NEAR(solve(square(), mesh_file(source("tests/meshes/" + name)) +
                                    Settings{"Material/Young modulus=1; 7: 210", "Loading/Measured at=5",
                                             "Loading/Displacement=bottom y: 0; pin x: 0; 5 y: t"})
                    .last("force_y"),
                square_force, 1e-11)
        << name;
  EXPECT_TRUE(mentions(all_of(imported(source("tests/meshes/syntax.bdf")).notes), "not its MAT1, RBE2."));
}

TEST(MeshFormats, WhatWouldBeMisreadIsRefused) {
  const std::string grids = "GRID,1,,0.,0.\nGRID,2,,1.,0.\nGRID,3,,1.,1.\n";
  const std::string triangle = grids + "CTRIA3,1,1,1,2,3\n";
  EXPECT_TRUE(mentions(refusal_of(triangle + "GRID,4,8,0.,1.\n"), "coordinate system 8"));
  EXPECT_TRUE(mentions(refusal_of(triangle + "CTRIAX6,2,1,1,2,3\n"), "line 5 has a CTRIAX6 card"));
  EXPECT_TRUE(mentions(refusal_of(triangle + "RBE2,2,1,123,2\n"), "joins nodes of the body"));
  EXPECT_TRUE(mentions(refusal_of(grids + "CTRIA3,1,1,1,2,4\n"), "grid point 4"));
  using boost::replace_first_copy;
  EXPECT_TRUE(mentions(
      refusal_of(replace_first_copy(mesh_sample("square.mesh"), "Triangles 2", "Triangles 1")), "more data"));
  EXPECT_TRUE(mentions(refusal_of(replace_first_copy(mesh_sample("square.vtk"), "8 3", "42 3")), "type 42"));
  EXPECT_TRUE(
      mentions(refusal_of(replace_first_copy(mesh_sample("square.vtk"), "POINTS 4", "POINTS 1000000000000")),
               "limit"));
  EXPECT_TRUE(mentions(refusal_of(replace_first_copy(mesh_sample("square.unv"), " 44 ", " 84 ")), "type 84"));
}

TEST(MeshFormats, NoScriptIsEverRun) {
  const Path witness = scratch("witness");
  const std::string script = fmt::format("Printf(\"ran\") > \"{}\";\n", witness.string());
  write("good.msh.opt", script);
  EXPECT_EQ(imported(write("good.msh", mesh_sample("options.msh"))).n_cells(), 126);
  EXPECT_EQ(imported(write("good.geo", mesh_sample("options.msh"))).n_cells(), 126);
  for (const char *name : {"script.geo", "script.msh", "script.bdf"})
    EXPECT_TRUE(refused(execute(square(), mesh_file(write(name, script))),
                        {name, "no known format", "Nastran", "MED"}));
  for (const std::string start : {"$MeshFormat\n", "\x89HDF\r\n\x1A\n"})
    EXPECT_TRUE(refused(execute(square(), mesh_file(write("disguised", start + script))), {"disguised"}));
  EXPECT_FALSE(std::filesystem::exists(witness));
}

TEST(MeshFormats, AGmshFileMayHaveBeenThroughAnEditor) {
  const std::string text = mesh_sample("options.msh");
  for (const std::string &edited :
       {"\xEF\xBB\xBF" + boost::replace_all_copy(text, "\n", "\r\n"), "\n" + text,
        boost::replace_all_copy(text, "\n$", "\r$"), "$Comments\nmine\n$EndComments\n" + text})
    EXPECT_EQ(imported_text(edited).n_cells(), 126);
}

TEST(MeshFormats, MemoryThatTheProgramHoldsAlreadyDoesNotCountAgainstGmsh) {
  const Path file = scratch("large.msh");
  std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n300000\n1 0 0 0\n2 1 0 0\n";
  for (int node = 3; node <= 300'000; ++node)
    text += std::to_string(node) + " 0 1 0\n";
  output::write_file(file, text + "$EndNodes\n$Elements\n1\n1 2 2 1 1 1 2 3\n$EndElements\n");
  // The pages are never touched, like most of those that a threaded BLAS reserves.
  const std::size_t bytes = 3UL << 30U;
  void *const reserved =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (reserved == MAP_FAILED)
    GTEST_SKIP() << "this system does not lend 3 GB of address space";
  EXPECT_EQ(imported(file).n_cells(), 3);
  munmap(reserved, bytes);
}

TEST(Expressions, ChainedComparisonsAreRefused) {
  for (const std::string chain : {"0 < x < 0.5", "y > 0 && 1 >= abs(x) >= 0.5", "if(x == y == 1, 1, 0)"})
    EXPECT_TRUE(refused(execute(square(), {"Geometry/Regions=a: " + chain}),
                        {"Geometry/Regions", "0 < x && x < 0.5"}));
  for (const char *text :
       {"0 < x && x <= 0.5", "(x < 1) == (y < 1)", "x > 1 ? y > 1 : y != 1", "max(x < 1, y > 1) > 0"})
    EXPECT_TRUE(
        input::Expression({"", "", text}, input::Expression::Variables::space).holds(mesh::Point<2>(0.25, 0)))
        << text;
}

TEST(Expressions, AHugeOneIsRefusedBrieflyWithItsLimit) {
  std::string sum = "0";
  while (sum.size() < input::limits::expression_characters)
    sum += "+x";
  EXPECT_EQ(input::Expression({"", "", sum}, input::Expression::Variables::space)(mesh::Point<2>(1, 0)),
            9999);
  for (const std::string &setting :
       {"Geometry/Regions=a: " + sum + std::string(2'000'000, '1'), "Geometry/Regions=a: 1 $" + sum.substr(9),
        "Geometry/Thickness=" + sum}) {
    const Result run = execute(square(), {setting});
    EXPECT_TRUE(refused(run, {" ... ", setting.size() > 1'000'000 ? "the limit is 19999" : "Geometry/"}));
    EXPECT_LT(run.messages.size(), 1500);
  }
}

} // namespace
} // namespace glofrac::tests
