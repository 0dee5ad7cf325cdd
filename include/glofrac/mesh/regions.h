#pragma once

#include <glofrac/input/expression.h>
#include <glofrac/mesh/global_mesh.h>

#include <functional>

namespace glofrac::mesh {

/// The named parts of the body: expressions, random inclusions, and the cell sets of a mesh file.
template <int dim> class Regions {
public:
  Regions(const input::Entry &expressions, const input::Entry &inclusions, const GlobalMesh<dim> &mesh);

  const std::vector<std::string> &names() const { return region_names; }
  /// For each region, whether it holds a point of the given global cell.
  std::vector<bool> membership(const Point<dim> &point, int global_cell) const;

private:
  using Test = std::function<bool(const Point<dim> &, int)>;
  void add(const input::Entry &item, const std::string &name, Test test);

  std::vector<std::string> region_names;
  std::vector<Test> tests;
};

} // namespace glofrac::mesh
