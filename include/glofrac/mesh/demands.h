#pragma once

#include <glofrac/mesh/forest.h>
#include <glofrac/mesh/global_mesh.h>
#include <glofrac/parallel/ranks.h>

namespace glofrac::mesh {

/// Within `radius` of a point, no cell may be coarser than `coarseness`.
template <int dim> struct Demand {
  Demand() = default;
  Demand(const Point<dim> &point, double radius, int coarseness = 0)
      : radius(radius), coarseness(coarseness) {
    Point<dim>::Map(coordinates.data()) = point;
  }
  Point<dim> point() const { return Point<dim>::Map(coordinates.data()); }

  std::array<double, dim> coordinates{};
  double radius = 0;
  int coarseness = 0;
};

template <int dim>
std::vector<Eigen::AlignedBox<double, dim>> boxes_of(const std::vector<Demand<dim>> &list) {
  std::vector<Eigen::AlignedBox<double, dim>> boxes;
  boxes.reserve(list.size());
  for (const Demand<dim> &demand : list)
    boxes.emplace_back(demand.point().array() - demand.radius, demand.point().array() + demand.radius);
  return boxes;
}

/// The demands of all ranks, in an order that does not depend on the ranks.
template <int dim> std::vector<Demand<dim>> of_all_ranks(const std::vector<Demand<dim>> &own) {
  std::vector<Demand<dim>> all = parallel::join(own);
  std::sort(all.begin(), all.end(),
            [](const auto &a, const auto &b) { return a.coordinates < b.coordinates; });
  return all;
}

/// The corners of a cell of a forest, as columns.
template <int dim>
Eigen::Matrix<double, dim, 1 << dim> corners_of(const GlobalMesh<dim> &mesh, const Forest<dim> &forest,
                                                const CellKey &key);

/// Demands that reach further for larger cells, by `slope` times their size. So cells grow in proportion to
/// their distance.
template <int dim> class Demands {
public:
  using Box = Eigen::AlignedBox<double, dim>;

  Demands(std::vector<Demand<dim>> demands, double slope);

  /// Whether a cell in this box is too coarse. By default it is a global cell, which is coarser than any.
  bool reach(const Box &box, int coarseness = std::numeric_limits<int>::max()) const;
  /// Bisects the graded trees of a forest until they meet the demands.
  void refine(const GlobalMesh<dim> &mesh, Forest<dim> &forest) const;

private:
  std::vector<Demand<dim>> list;
  double slope;
  BoxTree<dim> tree;
};

} // namespace glofrac::mesh
