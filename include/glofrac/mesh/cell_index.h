#pragma once

#include <glofrac/geometry/box_tree.h>
#include <glofrac/mesh/mesh.h>

namespace glofrac::mesh {

/// Finds the cells of a mesh near a box without a loop over all of them. It keeps one box for each run of
/// consecutive cells. Long runs make it cheap to build, and suit a mesh whose numbering follows space.
template <int dim> class CellIndex {
public:
  using Box = typename BoxTree<dim>::Box;

  CellIndex(const Mesh<dim> &mesh, int run_length)
      : run_length(run_length), n_cells(mesh.n_cells()), runs(boxes_of_runs(mesh, run_length)) {}

  /// The cells whose bounding box meets this one, and the others of their runs, in ascending order.
  std::vector<int> near(const Box &box) const {
    std::vector<int> cells;
    for (const int run : runs.meeting(box))
      for (int cell = run * run_length; cell < std::min((run + 1) * run_length, n_cells); ++cell)
        cells.push_back(cell);
    return cells;
  }

private:
  static std::vector<Box> boxes_of_runs(const Mesh<dim> &mesh, int run_length) {
    std::vector<Box> boxes((mesh.n_cells() + run_length - 1) / run_length);
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      for (const int node : mesh.cells[cell])
        boxes[cell / run_length].extend(mesh.nodes[node]);
    // Mesh::contains accepts a point that rounding has put just outside a cell.
    for (Box &box : boxes)
      box = widened(box, 1e-5 * box.sizes().maxCoeff());
    return boxes;
  }

  int run_length, n_cells;
  BoxTree<dim> runs;
};

} // namespace glofrac::mesh
