#include "decks.h"

#include <glofrac/body/load_sampling.h>
#include <glofrac/fem/constraints.h>
#include <glofrac/interface/frame.h>
#include <glofrac/mesh/import.h>

#include <random>

namespace glofrac::tests {
namespace {

/// Covers some elements at random, with trees that are split at random.
mesh::Forest<3> random_cover(const mesh::GlobalMesh<3> &global, std::mt19937 &generator) {
  mesh::Forest<3> forest(std::vector<int>(global.cells.size(), 2), std::vector<bool>(global.cells.size()));
  for (int element = 0; element < global.n_elements(); ++element)
    if (generator() % 2 == 0)
      for (const int cell : global.whole_elements({global.first_cell_of(element)})) {
        forest.plant(cell);
        if (generator() % 3 == 0)
          forest.split(generator() % 2 == 0
                           ? forest.root(cell)
                           : forest.child(forest.root(cell), static_cast<int>(generator() % 8)));
      }
  return forest;
}

TEST(FaceMortar, KeepsLinearFieldsAndTheMeansOfQuadraticOnesAmongHangingNodes) {
  std::mt19937 generator(3);
  mesh::Specimen<3> specimen(
      mesh::import_mesh<3>(input::Entry("test", "Mesh file", grid_deck({2, 2, 1}, Cut::simplices, wobble))),
      input::Entry("test", "Refinements", "2"));
  specimen.mesh.quadratic = true;
  const auto linear = [](const mesh::Point<3> &x) { return 1 + x.dot(mesh::Point<3>(2, -3, 5)); };
  const auto quadratic = [](const mesh::Point<3> &x) { return x[0] * (x[0] - 2 * x[1]) + 3 * x[2] * x[2]; };
  for (int trial = 0; trial < 5; ++trial) {
    const mesh::Patch<3> patch(specimen, random_cover(specimen.mesh, generator), false);
    ASSERT_FALSE(patch.hanging_nodes().empty());
    const Frame<3> frame(specimen.mesh, patch.covered());
    std::vector<mesh::Tie> ties = frame.ties(specimen.mesh, patch);
    ties.insert(ties.end(), patch.hanging_nodes().begin(), patch.hanging_nodes().end());
    const int n = patch.mesh().n_nodes();
    const Constraints constraints(n + static_cast<int>(frame.nodes.size()), 1, ties, {});
    const auto projected = [&](const auto &field) {
      solvers::Vector values = solvers::Vector::Zero(constraints.size());
      for (int k = n; k < values.size(); ++k)
        values[k] = field(specimen.mesh.nodes[frame.nodes[k - n]]);
      constraints.distribute(values);
      return values;
    };
    const solvers::Vector straight = projected(linear);
    const solvers::Vector bent = projected(quadratic);

    // This is the error in the work of a traction that differs from side to side.
    double error = 0;
    for (const mesh::OpenFace<3> &face : patch.open_faces()) {
      if (face.kind != mesh::OpenFace<3>::interface)
        continue;
      for (const int node : face.nodes)
        EXPECT_NEAR(straight[node], linear(patch.mesh().nodes[node]), 1e-9);
      const double traction = std::abs(area_vector<3>(patch.mesh().corners(face.nodes), 0).normalized().x());
      const auto corners = patch.mesh().corners(face.nodes);
      for (int q = 0; q < 4; ++q) {
        const auto shapes = mesh::shape_values<2>(gauss_point<2>(q));
        error += traction * area_vector<3>(corners, q).norm() *
                 (shapes.dot(bent(face.nodes)) - quadratic(corners * shapes));
      }
    }
    EXPECT_NEAR(error, 0, 1e-10) << trial;
  }
}

} // namespace
} // namespace glofrac::tests
