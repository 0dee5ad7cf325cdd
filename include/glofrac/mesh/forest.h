#pragma once

#include <glofrac/mesh/mesh.h>

#include <cstdint>
#include <unordered_set>

namespace glofrac::mesh {

/// Names a fine cell whatever else the patch holds.
struct CellKey {
  int global_cell;
  /// The finest cell at its first corner, counted in the order of lattice_point.
  int child;
  /// It could be bisected so many more times.
  int coarseness = 0;

  /// Holes and sharp cracks may leave several pieces of it.
  int piece = 0;

  /// One number that no two cells of a mesh share. Its lowest bits name the leaf, and a double holds those
  /// exactly.
  std::int64_t packed() const { return std::int64_t{piece} << leaf_bits | leaf(); }
  std::int64_t leaf() const { return std::int64_t{global_cell} << 25 | child; }
  static constexpr int leaf_bits = 49;
};

/// The hierarchy of a patch: a quadtree or octree for each covered global cell. A uniform tree is bisected
/// down to its finest level all over, and a graded one only in its listed branches. Every rank has all of it.
template <int dim> class Forest {
public:
  using Index = Eigen::Array<int, dim, 1>;

  /// `levels` gives the bisections that lead to the finest cells. The covered trees are uniform.
  Forest(std::vector<int> levels, std::vector<bool> covered)
      : finest_levels(std::move(levels)), covered_cells(std::move(covered)), graded(covered_cells.size()) {}

  const std::vector<int> &levels() const { return finest_levels; }
  const std::vector<bool> &covered() const { return covered_cells; }
  bool is_graded(int global_cell) const { return graded[global_cell]; }
  bool operator==(const Forest &other) const {
    return finest_levels == other.finest_levels && covered_cells == other.covered_cells &&
           graded == other.graded && branches == other.branches;
  }

  /// Covers a global cell with all its finest cells.
  void cover(int global_cell);
  /// Covers a global cell that was not covered, with a tree of one leaf.
  void plant(int global_cell);
  /// Bisects a cell and all its ancestors, unless it is finest.
  void split(CellKey key);
  /// Takes in the trees and branches of another forest.
  void join(const Forest &other);

  bool is_split(const CellKey &key) const {
    return key.coarseness > 0 && (!graded[key.global_cell] || branches.count(name(key)) > 0);
  }
  CellKey root(int global_cell) const { return {global_cell, 0, finest_levels[global_cell]}; }
  /// The child at a corner.
  CellKey child(const CellKey &key, int corner) const;
  /// The cell of that coarseness which contains a smaller one.
  CellKey ancestor(const CellKey &key, int coarseness) const;
  /// The leaf that is or contains a cell, or the cell itself if it is split.
  CellKey leaf_over(const CellKey &key) const;
  /// The first corner of a cell, in finest cells from that of its global cell.
  Index origin(const CellKey &key) const;
  /// The reference coordinates in the global cell of a point that is given in those of the cell.
  Point<dim> reference(const CellKey &key, const Point<dim> &point) const {
    return (origin(key).template cast<double>().matrix() + (1 << key.coarseness) * point) /
           (1 << finest_levels[key.global_cell]);
  }

  /// Calls visit(key) for the leaves within a cell.
  template <class Visitor> void for_each_leaf(const CellKey &key, const Visitor &visit) const {
    if (!is_split(key))
      return visit(key);
    for (int corner = 0; corner < 1 << dim; ++corner)
      for_each_leaf(child(key, corner), visit);
  }
  double count_leaves(int global_cell) const;

  /// Lists the graded trees as -1 - global cell, and their branches, in an order that depends on nothing
  /// else.
  std::vector<double> save() const;
  /// Grades the covered trees as they were saved. Returns false if the list does not fit them.
  bool restore(const std::vector<double> &saved);

private:
  static std::int64_t name(const CellKey &key) { return key.leaf() << 4 | key.coarseness; }

  std::vector<int> finest_levels;
  std::vector<bool> covered_cells, graded;
  std::unordered_set<std::int64_t> branches;
};

} // namespace glofrac::mesh
