#pragma once

#include <glofrac/input/expression.h>
#include <glofrac/mesh/global_mesh.h>

namespace glofrac::mesh {

/// The named parts of the body: expressions, random inclusions, and the cell sets of a mesh file.
template <int dim> class Regions {
public:
  Regions(const input::Entry &expressions, const input::Entry &inclusions, const GlobalMesh<dim> &mesh);

  const std::vector<std::string> &names() const { return region_names; }
  /// Limits membership() to the given regions.
  void keep_only(const std::set<int> &wanted);
  /// The regions that hold a point of the given global cell, in ascending order.
  std::vector<int> membership(const Point<dim> &point, int global_cell) const;

private:
  using Test = std::function<bool(const Point<dim> &)>;

  std::vector<std::string> region_names;
  /// The regions that are typed come first, each with its test. The sets of the mesh file follow.
  std::vector<std::pair<int, Test>> tests;
  /// For each global cell, the sets that it is in. It is empty if there are none.
  std::vector<std::vector<int>> sets_of_cells;
};

} // namespace glofrac::mesh
