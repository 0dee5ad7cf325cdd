#include "decks.h"
#include "mesh_support.h"

#include <glofrac/mesh/element.h>

#include <fmt/format.h>

#include <random>

namespace glofrac::tests {
namespace {

/// A quarter of a ring with the radii 1 and 4, whose cells grow with the radius and are uneven around it.
Position quarter_ring(Position point) {
  const double radius = std::pow(4, point[0]);
  const double angle = M_PI / 2 * (point[1] + 0.2 * point[1] * (1 - point[1]));
  return {radius * std::cos(angle), radius * std::sin(angle), point[2]};
}

template <int dim> mesh::GlobalMesh<dim> curved_mesh(const Path &file) {
  return mesh::import_mesh<dim>(input::Entry("test", "Mesh file", file), {false, 40});
}

/// How far points of the boundary lie, at the most, from the surfaces of that ring.
template <int dim> double distance_from_ring(const mesh::GlobalMesh<dim> &ring) {
  std::mt19937 generator(20);
  std::uniform_real_distribution<double> uniform;
  double largest = 0;
  for (const int face : ring.boundary_faces())
    for (int trial = 0; trial < 5; ++trial) {
      mesh::Point<dim> reference = mesh::Point<dim>::NullaryExpr([&] { return uniform(generator); });
      reference[face % (2 * dim) / 2] = face % 2;
      const mesh::Point<dim> point = ring.position(face / (2 * dim), reference);
      EXPECT_LT((ring.reference_in(face / (2 * dim), point) - reference).norm(), 1e-9);
      const double radius = point.template head<2>().norm();
      largest = std::max(
          largest, std::min({std::abs(radius - 1), std::abs(radius / 4 - 1), point.cwiseAbs().minCoeff(),
                             dim == 3 ? std::abs(point[dim - 1] - 1) : 1}));
    }
  return largest;
}

TEST(CurvedBoundary, FollowsCirclesAndCylindersAndKeepsTheirEdges) {
  EXPECT_GT(distance_from_ring(imported<2>(grid_deck({4, 5, 0}, Cut::whole, quarter_ring))), 0.01);
  for (const Cut cut : {Cut::whole, Cut::simplices})
    EXPECT_LT(distance_from_ring(curved_mesh<2>(grid_deck({4, 5, 0}, cut, quarter_ring))), 1e-4);
  for (const Cut cut : {Cut::whole, Cut::prisms, Cut::simplices})
    EXPECT_LT(distance_from_ring(curved_mesh<3>(grid_deck({4, 5, 2}, cut, quarter_ring))), 5e-4);
}

TEST(CurvedBoundary, PassesThroughMidSideNodesWhereNoSmoothSurfaceWould) {
  EXPECT_GT(distance_from_ring(curved_mesh<2>(grid_deck({2, 2, 0}, Cut::simplices, quarter_ring))), 0.03);
  EXPECT_LT(distance_from_ring(curved_mesh<2>(grid_deck({2, 2, 0}, Cut::simplices, quarter_ring, true))),
            5e-3);
  EXPECT_LT(distance_from_ring(curved_mesh<3>(grid_deck({2, 2, 1}, Cut::simplices, quarter_ring, true))),
            5e-3);
}

TEST(CurvedBoundary, LeavesFlatFacesFlat) {
  EXPECT_TRUE(curved_mesh<3>(grid_deck({3, 3, 3}, Cut::simplices, wobble)).curved_cells.empty());
  // The two halves of this roof meet at 23 degrees.
  const auto roof = [](Position point) {
    return Position{point[0], point[1] * (1 - 0.4 * std::abs(point[0] - 0.5)), point[2]};
  };
  EXPECT_TRUE(curved_mesh<2>(grid_deck({4, 2, 0}, Cut::whole, roof)).curved_cells.empty());
  EXPECT_TRUE(curved_mesh<3>(grid_deck({4, 2, 2}, Cut::simplices, roof)).curved_cells.empty());
}

TEST(CurvedBoundary, FlattensAnEdgeThatWouldFoldItsCell) {
  const auto thin_layer = [](Position point) { return quarter_ring({std::pow(point[0], 8), point[1], 0}); };
  const auto ring = curved_mesh<2>(grid_deck({2, 5, 0}, Cut::whole, thin_layer));
  EXPECT_TRUE(mentions(all_of(ring.warnings), "would fold a cell over"));
}

/// The hoop stress at the hole of a ring that is pulled at its rim is 2 / (1 - 1/16) times that pull.
double error_at_hole(const Path &deck, const Settings &settings) {
  const Result run =
      solve(square(), mesh_file(deck) +
                          Settings{"Geometry/Places=rim: x^2 + y^2 > 15", "Loading/Pressure=rim: -t",
                                   "Loading/Displacement=bottom y: 0; left x: 0", "Loading/Steps=1 x 1",
                                   "Loading/Measured at=bottom", "Output/Probes=s: stress at 1, 0",
                                   "Local domain/Initial=x^2 + y^2 < 4", "Local domain/Adaptive=false"} +
                          settings);
  return std::abs(run.last("s_yy") / (32.0 / 15) - 1);
}

TEST(CurvedBoundary, TheStressAtAHoleConvergesOnACoarseMesh) {
  for (const bool mid_sides : {false, true}) {
    const Path deck = grid_deck({4, 4, 0}, Cut::simplices, quarter_ring, mid_sides);
    const double coarse = error_at_hole(deck, {"Geometry/Boundary=curved", "Geometry/Refinements=1"});
    const double fine = error_at_hole(deck, {"Geometry/Boundary=curved", "Geometry/Refinements=4"});
    EXPECT_LT(fine, std::min(0.01, coarse / 3));
    // The corners of a polygon are singular. Only mid-side nodes tell that none is meant.
    const double polygon = error_at_hole(deck, {"Geometry/Refinements=4", "Geometry/Boundary=straight"});
    EXPECT_GT(polygon, 0.3);
    EXPECT_NEAR(error_at_hole(deck, {"Geometry/Refinements=4"}), mid_sides ? 0 : polygon, 0.01);
  }
  const Path quadrilaterals = grid_deck({8, 6, 0}, Cut::whole, quarter_ring);
  for (const char *other : {"Method=single-scale", "Global problem/Degree=1", "Global problem/Degree=2"})
    EXPECT_LT(error_at_hole(quadrilaterals, {"Geometry/Boundary=curved", "Geometry/Refinements=3", other}),
              0.015)
        << other;
}

TEST(CurvedBoundary, TheStressAtAHoleThroughTetrahedraIsLames) {
  const Settings solid = {"Dimension=3",
                          "Geometry/Boundary=curved",
                          "Geometry/Refinements=2",
                          "Geometry/Places=rim: x^2 + y^2 > 15.5",
                          "Local domain/Initial=x^2 + y^2 < 2",
                          "Loading/Displacement=bottom y: 0; left x: 0; front z: 0",
                          "Output/Probes=s: stress at 1, 0, 0.5"};
  EXPECT_LT(error_at_hole(grid_deck({5, 5, 2}, Cut::simplices, quarter_ring), solid), 0.04);
  EXPECT_LT(error_at_hole(grid_deck({8, 5, 2}, Cut::whole, quarter_ring), solid), 0.04);
}

TEST(CurvedBoundary, NeedsAMeshFile) {
  EXPECT_TRUE(refused(execute(square(), {"Geometry/Boundary=curved"}), {"Geometry/Boundary", "Mesh file"}));
}

TEST(Element, ItsShapeFunctionsReproduceQuadraticFields) {
  std::mt19937 generator(2);
  std::uniform_real_distribution<double> uniform;
  const auto field = [](const mesh::Point<3> &x) { return 1 + x[0] * (2 - x[1]) + x[2] * (x[2] + 3 * x[0]); };
  const auto mirrored = [](Position point) {
    return Position{-point[0], point[1] + 0.3 * point[2], point[2]};
  };
  for (const Cut cut : {Cut::whole, Cut::prisms, Cut::simplices}) {
    const auto body =
        mesh::import_mesh<3>(input::Entry("test", "Mesh file", grid_deck({2, 1, 2}, cut, mirrored)), {true});
    for (int cell = 0; cell < body.n_cells(); ++cell) {
      const auto element = mesh::Element<3>::around(body, cell);
      const mesh::Point<3> in_cell = mesh::Point<3>::NullaryExpr([&] { return uniform(generator); });
      double value = 0;
      for (const auto &node : element.quadratic_nodes())
        value += element.quadratic_shape(node.span, element.reference(cell, in_cell)) *
                 field(body.nodes[node.number]);
      EXPECT_NEAR(value, field(body.position(cell, in_cell)), 1e-12);
    }
  }
}

} // namespace
} // namespace glofrac::tests
