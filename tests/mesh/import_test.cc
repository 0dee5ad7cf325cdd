#include "solutions.h"

#include <boost/algorithm/string.hpp>
#include <gmsh.h>

namespace glofrac::tests {
namespace {

using boost::replace_all_copy;

struct GmshOptions {
  double version = 4.1;
  bool binary = false;
  bool groups = true;
  int recombined_halves = 2;
  int order = 1;
};

/// Meshes the unit square in two halves, with the line between them in a group of its own.
Path gmsh_square(const GmshOptions &options) {
  namespace geo = gmsh::model::geo;
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  for (const auto &[x, y] : {std::pair{0.0, 0.0}, {1, 0}, {1, 0.5}, {1, 1}, {0, 1}, {0, 0.5}})
    geo::addPoint(x, y, 0, 0.25);
  for (int k = 1; k <= 6; ++k)
    geo::addLine(k, k % 6 + 1);
  geo::addLine(3, 6);
  geo::addPlaneSurface({geo::addCurveLoop({1, 2, 7, 6})});
  geo::addPlaneSurface({geo::addCurveLoop({7, -5, -4, -3})}); // clockwise
  for (int half = 1; half <= options.recombined_halves; ++half)
    geo::mesh::setRecombine(2, half);
  geo::synchronize();
  if (options.groups) {
    gmsh::model::setPhysicalName(0, gmsh::model::addPhysicalGroup(0, {1}, 1), "Corner");
    gmsh::model::setPhysicalName(1, gmsh::model::addPhysicalGroup(1, {4}, 2), "upper grip");
    gmsh::model::addPhysicalGroup(1, {1}, 3);
    gmsh::model::setPhysicalName(1, gmsh::model::addPhysicalGroup(1, {7}, 4), "seam");
    gmsh::model::setPhysicalName(2, gmsh::model::addPhysicalGroup(2, {1, 2}, 5), "all");
    gmsh::model::setPhysicalName(2, gmsh::model::addPhysicalGroup(2, {2}, 6), "Stiff");
  }
  gmsh::model::mesh::generate(2);
  gmsh::model::mesh::setOrder(options.order);
  gmsh::option::setNumber("Mesh.MshFileVersion", options.version);
  gmsh::option::setNumber("Mesh.Binary", options.binary ? 1 : 0);
  gmsh::write(scratch("square.msh"));
  gmsh::finalize();
  return scratch("square.msh");
}

const Settings half_local = {"Local domain/Adaptive=false", "Local domain/Initial=x + y < 1"};

TEST(Gmsh, EveryVersionAndKindOfCellGivesTheSameForce) {
  for (const double version : {2.2, 4.1})
    for (const bool binary : {false, true})
      for (const bool groups : {false, true})
        for (const int halves : {0, 1, 2})
          EXPECT_NEAR(solve(square(), half_local + mesh_file(gmsh_square({version, binary, groups, halves})))
                          .last("force_y"),
                      square_force, 1e-11);
  const Result quadratic = solve(square(), mesh_file(gmsh_square({4.1, false, true, 1, 2})) +
                                               Settings{"Geometry/Boundary=straight"});
  EXPECT_NEAR(quadratic.last("force_y"), square_force, 1e-11);
  EXPECT_TRUE(mentions(quadratic.messages, "reduced to their corners"));
  EXPECT_TRUE(mentions(quadratic.messages, "turned over"));
}

TEST(Gmsh, NamesAndTagsArePlacesAndRegions) {
  for (const double version : {2.2, 4.1})
    for (const Settings &method : {half_local, Settings{"Method=single-scale"}}) {
      const Settings named = method + mesh_file(gmsh_square({version, false, true, 1})) +
                             Settings{"Material/Poisson ratio=0", "Material/Young modulus=100; stiff: 300",
                                      "Loading/Measured at=Upper Grip"};
      EXPECT_NEAR(
          solve(square(), named + Settings{"Loading/Displacement=3 y: 0; corner x: 0; upper grip y: t"})
              .last("force_y"),
          0.15, 1e-11);
      EXPECT_NEAR(solve(square(), named + Settings{"Loading/Displacement=seam y: 0; corner x: 0; 2 y: t"})
                      .last("force_y"),
                  0.6, 1e-11);
    }
}

TEST(Gmsh, DamagedFilesAreRefused) {
  for (const bool binary : {false, true}) {
    const std::string whole = output::read_file(gmsh_square({4.1, binary}));
    EXPECT_TRUE(refused(execute(square(), mesh_file(write("cut.msh", whole.substr(0, whole.size() / 2)))),
                        {"cut.msh", "no complete"}));
  }
  const std::string start = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n";
  EXPECT_TRUE(refused(execute(square(), mesh_file(write("huge.msh", start + "1000000000000\n$EndNodes\n"))),
                      {"limit"}));
  const std::string lost_node =
      start + "1\n1 0 0 0\n$EndNodes\n$Elements\n1\n1 3 2 1 1 1 2 3 4\n$EndElements\n";
  EXPECT_TRUE(refused(execute(square(), mesh_file(write("lost.msh", lost_node))), {"lost.msh", "damaged"}));
}

std::string fixture(const std::string &name) {
  return output::read_file(source("tests/cases/" + name));
}

TEST(Abaqus, PartsAssembliesSetsAndSurfacesAreRead) {
  const std::string text = fixture("assembly.inp");
  const Settings named = {"Geometry/Places=",         "Loading/Displacement=Base y: 0; plate-1.Pin x: 0",
                          "Loading/Measured at=Grip", "Loading/Traction=Lid y: 150 * t",
                          "Material/Poisson ratio=0", "Material/Young modulus=100; Upper: 300"};
  for (const std::string &variant : {text, boost::to_lower_copy(text), replace_all_copy(text, "\n", "\r\n"),
                                     text.substr(0, text.size() - 1)}) {
    const Result run = solve(square(), named + mesh_file(write("mesh.inp", variant)));
    EXPECT_NEAR(run.last("displacement_y"), 1e-3, 1e-14);
    EXPECT_NEAR(run.last("force_y"), 0.15, 1e-12);
  }
  const std::vector<std::array<std::string, 3>> faults = {
      {"CPE4R", "COH2D4", "type COH2D4"},
      {"1, 1, 2, 4, 3", "1, 1, 2, 4, 33", "line 14 uses the node 33"},
      {"1, 1, 2, 4, 3", "1, 1, 2, 3, 4", "cell 1 near"},
      {"*Heading", "*Include, input=more.inp", "\"more.inp\", which cannot be read"},
      {"*Heading", "*Ngen", "not supported"}};
  for (const auto &[good, bad, message] : faults)
    EXPECT_TRUE(refused(execute(square(), mesh_file(write("mesh.inp", replace_all_copy(text, good, bad)))),
                        {"mesh.inp", message}));
}

TEST(Ucd, IsToldByItsContentAndKeepsCoincidentNodesApart) {
  const std::string text = fixture("notched.ucd");
  const Settings slit = {"Geometry/Cells=2, 2", "Geometry/Slits=0, 0.5, 0.5, 0.5", "Method=single-scale",
                         "Geometry/Refinements=2"};
  const double expected = solve(square(), slit).last("force_y");
  EXPECT_LT(expected, 0.7 * square_force);
  const Settings imported = slit + Settings{"Geometry/Slits=", "Loading/Measured at=7"};
  EXPECT_NEAR(solve(square(), imported + mesh_file(write("mesh.inp", text))).last("force_y"), expected,
              1e-12);
  const std::string dusty = replace_all_copy(text, "5 0.5 0.5 0", "5 0.5 0.5 1e-16");
  EXPECT_NEAR(solve(square(), imported + mesh_file(write("mesh.inp", dusty))).last("force_y"), expected,
              1e-12);

  const std::string upright = "4 1 0 0 0\n1 0 0 0\n2 1 0 0\n3 1 0 1\n4 0 0 1\n1 1 quad 1 2 3 4\n";
  EXPECT_TRUE(refused(execute(square(), mesh_file(write("mesh.inp", upright))), {"xy plane"}));
  EXPECT_TRUE(refused(execute(square(), mesh_file(write("mesh.inp", "1000000000000 1 0 0 0\n"))), {"limit"}));
}

TEST(Import, TetrahedraAreSplitAndPassThePatchTest) {
  const Settings cube =
      mesh_file(source("tests/cases/cube.ucd")) +
      Settings{"Geometry/Places=", "Loading/Displacement=bottom y: 0; left x: 0; front z: 0; top y: t"};
  EXPECT_NEAR(solve(square(), cube + half_local + Settings{"Dimension=3"}).last("force_y"), 0.21, 1e-11);
  EXPECT_TRUE(refused(execute(square(), cube), {"Set Dimension = 3"}));
}

TEST(Import, TheLocalDomainNucleatesAndGrowsOnAnUnstructuredMesh) {
  const Settings notched = mesh_file(write("mesh.inp", grid_file({0, 0, 1, 1}, 16, 16, 0.25))) +
                           Settings{"Geometry/Slits=", "Geometry/Holes=0, 0.5, 0.25",
                                    "Fracture/Length scale=0.04", "Loading/Steps=40 x 2.5e-4"};
  const Result run = solve(small_notch(), notched);
  EXPECT_TRUE(
      follows(run, solve(small_notch(), notched + Settings{"Method=single-scale"}).history, 0.025, 0.03));
  EXPECT_LT(run.last("force_y"), 0.1 * run.history.peak_force());
}

TEST(Import, ALocalMeshThatDoesNotFollowGlobalEdgesIsRefused) {
  const auto with_local = [](const std::array<double, 4> &box) {
    return execute(small_notch(),
                   {"Local domain/Mesh file=" + write("local.inp", grid_file(box, 20, 10)).string()});
  };
  EXPECT_TRUE(refused(with_local({0, 0.3, 1, 0.7}), {"Local domain/Mesh file", "follow global edges"}));
  EXPECT_TRUE(refused(with_local({0.25, 0.25, 1, 0.75}), {"touches a slit"}));
  EXPECT_TRUE(refused(with_local({0, 0.25, 2, 0.75}), {"outside the global mesh"}));
}

/// Other people's meshes and curves, which only some checkouts have beside them.
class PublicData : public testing::Test {
protected:
  static Path file(const std::string &name) { return source("../shared/public/" + name); }
  void SetUp() override {
    if (!std::filesystem::exists(file("meshes")))
      GTEST_SKIP() << "../shared/public is absent";
  }
};

TEST_F(PublicData, EveryMeshLoadsAndPassesThePatchTest) {
  int count = 0;
  for (const auto &mesh : std::filesystem::directory_iterator(file("meshes"))) {
    // With a linear field on the whole boundary, notches included, the stress is uniform.
    const bool solid = mentions(mesh.path().filename(), "3d");
    const Settings linear = {solid ? "Dimension=3" : "Dimension=2",
                             "Geometry/Places=all: 1",
                             "Material/Plane=strain",
                             "Loading/Measured at=all",
                             std::string("Loading/Displacement=all x: t * x; all y: 0") +
                                 (solid ? "; all z: 0" : ""),
                             solid ? "Geometry/Refinements=0" : "Geometry/Refinements=1",
                             "Local domain/Initial=x > 0.1 && y > 0.1 && x + y < 0.9 || x + y > 600"};
    const Snapshot end = solve_fields(square(), mesh_file(mesh) + linear)[0].snapshot;
    for (const Fields *fields : {&end.local, &end.global})
      for (std::size_t corner = 0; corner < fields->corners.size(); ++corner)
        ASSERT_NEAR(fields->find("stress")->values[9 * corner], 1e-3 * 210 * 0.7 / (1.3 * 0.4), 1e-6) << mesh;
    ++count;
  }
  EXPECT_GE(count, 9);
}

TEST_F(PublicData, TheTriangleMeshGivesItsAuthorsPeak) {
  const Result run = solve(
      square(), mesh_file(file("meshes/sent_tri_v41.msh")) +
                    Settings{"Geometry/Places=", "Geometry/Refinements=0", "Method=single-scale",
                             "Fracture/Model=AT2", "Fracture/Toughness=2.7e-3", "Fracture/Length scale=0.015",
                             "Fracture/Split=none", "Loading/Steps=10 x 5e-4; 30 x 2.5e-5",
                             "Loading/Displacement=bottom x: 0; bottom y: 0; top y: t"});
  const auto theirs = output::History::read(file("curves/sent_phasefieldx.csv"));
  EXPECT_NEAR(output::peak_difference(run.force(), theirs["F_kN_per_mm_thickness"]), 0, 0.04);
  EXPECT_LT(run.last("force_y"), 0.1 * run.history.peak_force());
}

TEST_F(PublicData, TheLPanelMeshBreaksFromItsCorner) {
  const auto steps = solve_fields(
      source("prm/l_panel_cyclic.prm"),
      mesh_file(file("meshes/lpanel_quad_v41.msh")) + Settings{"Loading/Steps=20 x 0.025"}, true);
  EXPECT_LT(steps.front().measurement.local_dofs, steps.back().measurement.local_dofs / 4);
  EXPECT_GT(steps.back().largest("phase_field", 0, 250, 250, 10), 0.95);
  EXPECT_GT(steps.back().largest("phase_field", 0, 100, 270, 30), 0.95);
}

} // namespace
} // namespace glofrac::tests
