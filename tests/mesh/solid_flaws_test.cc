#include "decks.h"
#include "ranks.h"

#include <glofrac/app/run.h>
#include <glofrac/case/case.h>
#include <glofrac/mesh/crack_fronts.h>
#include <glofrac/mesh/flaws.h>
#include <glofrac/mesh/global_mesh.h>

#include <Eigen/LU>
#include <fmt/format.h>

#include <random>

namespace glofrac::tests {
namespace {

/// An eighth of a cube of 16 with planes of symmetry through the origin, under a unit tension along y.
Settings octant() {
  return {"Dimension=3",
          "Geometry/Size=8, 8, 8",
          "Geometry/Cells=8, 8, 8",
          "Geometry/Places=",
          "Loading/Steps=1 x 1",
          "Loading/Displacement=left x: 0; bottom y: 0; front z: 0",
          "Loading/Traction=top y: t"};
}

TEST(SolidHoles, CuttingLeavesAClosedMeshOfTheRightVolume) {
  std::mt19937 generator(7);
  const auto random = [&] { return std::ldexp(static_cast<double>(generator()), -32); };
  for (int trial = 0; trial < 6; ++trial) {
    mesh::Mesh<3> box = mesh::make_box<3>({1, 1, 1}, {14, 14, 14});
    for (mesh::Point<3> &node : box.nodes)
      for (double &x : node)
        x += trial % 3 == 2 && x > 0.01 && x < 0.99 ? 0.02 * (random() - 0.5) : 0;
    const double shift = trial < 2 ? 0 : 0.1;
    mesh::Hole hole{
        {0.5 + shift * random(), 0.5 + shift * random()}, trial < 2 ? 5.0 / 14 : 0.25 + 0.1 * random(), {}};
    if (trial % 2 == 0)
      hole.z = 0.5 + shift * random();
    mesh::cut_holes(box, {hole});

    double volume = 0;
    for (const mesh::Cell<3> &cell : box.cells)
      for (int q = 0; q < 8; ++q) {
        const mesh::Point<3> point = 0.5 + (mesh::lattice_point<3>(q, 2).array() - 0.5) / std::sqrt(3.0);
        volume += (box.corners(cell) * mesh::shape_gradients<3>(point)).determinant() / 8;
      }
    EXPECT_NEAR((1 - volume) / (M_PI * hole.radius * hole.radius * (hole.z ? 4 * hole.radius / 3 : 1)), 0.98,
                0.02)
        << trial;
    const std::vector<int> partners = mesh::match_faces<3>(box.cells);
    for (std::size_t face = 0; face < partners.size(); ++face) {
      const auto corners = box.corners(mesh::face_of<3>(box.cells[face / 6], static_cast<int>(face % 6)));
      const bool on_box = (corners.rowwise().mean().array() - 0.5).abs().maxCoeff() > 0.5 - 1e-9;
      for (int k = 0; partners[face] == mesh::no_partner && !on_box && k < 4; ++k)
        ASSERT_NEAR(hole.distance(corners.col(k)), 0, 1e-12) << trial;
    }
  }
}

TEST(SolidHoles, AHoleThroughTheDepthHasKirschsStress) {
  const Settings plate =
      octant() +
      Settings{
          "Geometry/Size=8, 8, 0.5",  "Geometry/Cells=16, 16, 1",
          "Geometry/Refinements=2",   "Geometry/Holes=0, 0, 0.4",
          "Material/Poisson ratio=0", "Output/Probes=a: stress at 0.4, 0, 0.2; b: stress at 0.8, 0, 0.2"};
  for (const char *method : {"Method=global-local", "Method=single-scale"}) {
    const Result run = solve(square(), plate + Settings{method, "Geometry/Refined region=x < 2 && y < 2"});
    EXPECT_NEAR(run.last("a_yy"), 3, 0.1) << method;
    EXPECT_NEAR(run.last("b_yy"), 1 + 1.0 / 8 + 3.0 / 32, 0.03) << method;
  }
}

TEST(SolidHoles, ASphereHasGoodiersStressOnAnyNumberOfRanks) {
  const Settings cavity = octant() + Settings{"Geometry/Refinements=2", "Geometry/Holes=sphere 0, 0, 0, 1",
                                              "Output/Probes=a: stress at 1, 0, 0; b: stress at 0.6, 0, 0.8"};
  const Result run = solve(square(), cavity);
  for (const char *column : {"a_yy", "b_yy"})
    EXPECT_NEAR(run.last(column) / ((27 - 15 * 0.3) / (14 - 10 * 0.3)), 1, 0.05) << column;
  EXPECT_NEAR(solve_on(3, square(), cavity).last("a_yy"), run.last("a_yy"), 1e-5);
}

TEST(SolidHoles, EachIsAPlace) {
  // A pressure p widens a sphere by p r (1 + nu) / (2 E). On an eighth of it, its resultant is p pi r^2 / 4.
  const Result run = solve(
      square(),
      octant() + Settings{"Geometry/Refinements=1", "Geometry/Holes=8, 8, 0.9; sphere 0, 0, 0, 1",
                          "Local domain/Adaptive=false", "Loading/Traction=", "Loading/Pressure=hole2: t",
                          "Output/Probes=u: displacement at 1, 0, 0; r: reaction bottom"});
  EXPECT_NEAR(run.last("u_x") / (1.3 / 420), 1, 0.04);
  EXPECT_NEAR(run.last("r_y") / (-M_PI / 4), 1, 0.01);
  EXPECT_TRUE(
      refused(execute(square(), {"Geometry/Holes=sphere 0.5, 0.5, 0, 0.1"}), {"Holes", "Dimension = 3"}));
  EXPECT_TRUE(refused(execute(square(), octant() + Settings{"Geometry/Holes=sphere 4, 4, 10, 1"}),
                      {"outside the body"}));
}

TEST(SolidHoles, AUniformPressureInAndAroundThemGivesAUniformStressInTetrahedra) {
  const Settings body = octant() + mesh_file(grid_deck({3, 3, 3}, Cut::simplices, wobble)) +
                        Settings{"Geometry/Refinements=0",
                                 "Loading/Traction=",
                                 "Local domain/Adaptive=false",
                                 "Global problem/Degree=1",
                                 "Loading/Pressure=top: t; right: t; back: t; hole1: t",
                                 "Output/Probes=s: stress at 0.2, 0.25, 0.3"};
  for (const char *hole :
       {"Geometry/Holes=sphere 1.05, 1.02, 0.93, 0.91", "Geometry/Holes=1.03, 0.98, 0.92"}) {
    const Result run = solve(square(), body + Settings{hole});
    for (const char *column : {"s_xx", "s_yy", "s_zz"})
      EXPECT_NEAR(run.last(column), -1, 1e-6) << hole;
  }
}

/// A quarter of a body around a flaw in its middle plane.
Settings quarter() {
  return octant() + Settings{"Geometry/Size=6, 12, 6", "Geometry/Cells=12, 24, 12",
                             "Geometry/Refinements=automatic", "Fracture/Formulation=corrected"};
}

TEST(SolidCracks, APennyHasSneddonsKWhateverItsSizeInCells) {
  for (const double radius : {0.1, 1.1}) {
    const Result run = solve(
        square(), quarter() + Settings{fmt::format("Geometry/Cracks=disc 0, 6, 0, 0, 1, 0, {}", radius)});
    const output::History tips = output::History::read(run.folder / "tips.csv");
    ASSERT_EQ(tips.size(), 21);
    for (const double factor : tips["K_I"])
      EXPECT_NEAR(factor / (2 * std::sqrt(radius / M_PI)), 1, 0.02) << radius;
  }
}

TEST(SolidCracks, ASurfaceFlawHasTheKOfNewmanAndRaju) {
  // The flaw is 1 deep and 4 long, in a plate that is 6 thick and 12 wide. Their equation then has these
  // terms.
  const Result run =
      solve(square(), quarter() + Settings{"Geometry/Cracks=ellipse 0, 6, 0, 2, 0, 0, 0, 0, 1",
                                           "Geometry/Places=pin: point 0, 0, 0",
                                           "Loading/Displacement=left x: 0; bottom y: 0; pin z: 0"});
  const double bulge = 1.13 - 0.09 * 0.5 + (-0.54 + 0.89 / 0.7) / 36;
  const double width = 1 / std::sqrt(std::cos(M_PI / 6 / std::sqrt(6)));
  const double shape = 1 + 1.464 * std::pow(0.5, 1.65);
  const output::History tips = output::History::read(run.folder / "tips.csv");
  ASSERT_EQ(tips.size(), 21);
  for (std::size_t tip = 0; tip < tips.size(); ++tip) {
    const double sine = std::abs(tips["z"][tip]);
    const double along =
        std::pow(0.25 + 0.75 * sine * sine, 0.25) * (1 + (0.1 + 0.35 / 36) * std::pow(1 - sine, 2));
    EXPECT_NEAR(tips["K_I"][tip] / (std::sqrt(M_PI / shape) * bulge * width * along), 1, 0.04) << sine;
  }
}

TEST(SolidCracks, APennyStartsAtItsCriticalStressAndStaysRound) {
  // The load factor is the stress over the critical one. The opening at the centre keeps the growth stable.
  const double modulus = 210 / 0.91;
  const double stress = std::sqrt(M_PI * 1e-3 * modulus / 4);
  const double opening = 8 * stress / (M_PI * modulus);
  const Result run =
      solve(square(),
            octant() + Settings{"Geometry/Size=3.6, 7.2, 3.6", "Geometry/Cells=9, 18, 9",
                                "Geometry/Refinements=2", "Geometry/Cracks=disc 0, 3.65, 0, 0, 1, 0, 1",
                                "Fracture/Model=AT1", "Fracture/Toughness=1e-3",
                                "Fracture/Length scale=0.125", "Local domain/Adaptive=false",
                                "Local domain/Initial=x^2 + z^2 < 4 && abs(y - 3.65) < 0.7",
                                "Output/Probes=gap: opening 0, 3.5, 0, 0, 3.8, 0", "Loading/Control=gap",
                                fmt::format("Loading/Traction=top y: {} * t", stress),
                                fmt::format("Loading/Steps=1 x {}; 2 x {}", 1.2 * opening, 0.12 * opening)});
  EXPECT_NEAR(run.history.largest("t"), 1, 0.1);
  const output::History tips = output::History::read(run.folder / "tips.csv");
  std::vector<double> radii;
  for (std::size_t row = 0; row < tips.size(); ++row)
    if (tips["step"][row] == 3)
      radii.push_back(std::hypot(tips["x"][row], tips["z"][row]));
  ASSERT_GE(radii.size(), 2);
  const auto [least, most] = std::minmax_element(radii.begin(), radii.end());
  EXPECT_GT(*least, 1.2);
  EXPECT_LT(*most / *least, 1.08);
}

/// A point that stood for a sliver of its front would divide its integrals by next to nothing.
TEST(Fronts, APointBelowAFilletKeepsItsWidth) {
  input::Parameters parameters;
  declare_case(parameters);
  app::OutputSettings::declare(parameters);
  parameters.read(source("prm/bracket.prm"));
  const mesh::Specimen<3> bracket(parameters);
  const mesh::BodySurface<3> surface(bracket.mesh, bracket.holes);
  for (const double x : {15.0, 17.0, 18.0, 20.0}) {
    mesh::FrontPoint point;
    point.position = {x, 9.6, 15};
    point.ahead = Eigen::Vector3d::UnitZ();
    point.normal = Eigen::Vector3d::UnitX();
    point.half_width = 4;
    surface.keep_inside(point);
    EXPECT_GT(point.half_width, 3.5) << x;
    EXPECT_LT(point.position.y() + point.half_width, 10.7) << x;
  }
}

} // namespace
} // namespace glofrac::tests
