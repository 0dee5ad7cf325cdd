#pragma once

#include <glofrac/mesh/flaws.h>

#include <map>

namespace glofrac::mesh {

/// Where the surfaces of holes cross a mesh. Its constructor slides the nodes near them onto them.
template <int dim> class HoleSurface {
public:
  /// Its nodes run around it, and a triangle repeats the last.
  using Quadrilateral = std::array<int, 4>;

  HoleSurface(Mesh<dim> &mesh, const std::vector<Hole> &holes);

  /// The signed distance to the nearest hole: negative in it, and exactly zero on its surface.
  double clearance(const Point<dim> &point) const;
  double level(int node) const { return levels[node]; }
  int add_node(const Point<dim> &point, double level);
  /// The polygon that is left of a quadrilateral. Its new nodes are shared with the neighbours.
  std::vector<int> clip(const Quadrilateral &ring);
  /// Divides a convex polygon into quadrilaterals and at most one triangle.
  std::vector<Quadrilateral> divide(std::vector<int> polygon) const;

  Mesh<dim> &mesh;
  const FlawList<Hole> holes;

private:
  /// A length to choose by. In 3D it depends a little on the direction, so that rounding does not decide
  /// between equal ones, and neighbours and ranks choose alike.
  static double rank_of(const Point<dim> &vector);
  bool crosses(int a, int b) const {
    return (levels[a] < 0 && levels[b] > 0) || (levels[a] > 0 && levels[b] < 0);
  }
  Point<dim> crossing(int a, int b) const;
  int node_on_edge(int a, int b);
  void slide_nodes();

  std::vector<double> levels;
  std::map<std::pair<int, int>, int> edge_nodes;
};

/// The determinants at the Gauss points of a hexahedron.
Eigen::Array<double, 8, 1> jacobians(const Eigen::Matrix<double, 3, 8> &corners);

/// Appends what is left of a hexahedron that a hole crosses.
void add_remains(HoleSurface<3> &surface, const Cell<3> &cell, std::vector<Cell<3>> &pieces);

} // namespace glofrac::mesh
