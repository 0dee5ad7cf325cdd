#pragma once

#include <glofrac/solvers/gauss_seidel.h>

#include <deque>

namespace glofrac::solvers {

/// The nodes of each level of multigrid, and the interpolations between them. No coarse cell can open along a
/// crack within it, so the nodes beside cracks stay on all levels. So do those that several ranks hold.
class ForestLevels {
public:
  struct Level {
    int size() const { return static_cast<int>(nodes.size()); }
    template <class Action> void for_each_node(const Action &action) const {
      parallel::in_ranges(size() / 8 + 1, [&](long first, long end) {
        for (long k = 8 * first; k < std::min<long>(8 * end, size()); ++k)
          action(static_cast<int>(k));
      });
    }

    /// The numbers of its nodes in the whole problem, their threads, and its number in the hierarchy.
    std::vector<int> nodes, tasks;
    int depth = 0;
    BlockMatrix matrix;
    GaussSeidel smoother;
    /// From the next level to this one.
    Interpolation interpolation;
    mutable GaussSeidel::Field b, x, residual;
  };

  /// The arguments must outlive it.
  ForestLevels(const parallel::Layout &layout, const NodeHierarchy &hierarchy, const Nodes &nodes)
      : layout(layout), hierarchy(hierarchy), nodes(nodes) {}

  /// Makes the levels anew if the cracks have outgrown them, and returns whether it has. It reads only the
  /// pattern of the matrix.
  bool update(const SparseMatrix &upper);
  /// Takes the kept nodes of a checkpoint for the next update.
  void restore(std::vector<bool> saved) {
    kept = std::move(saved);
    is_restored = true;
  }
  /// A node that is kept beyond its last level has the same shape function on the coarsest, and needs no
  /// smoothing.
  std::vector<bool> unsmoothed_nodes(const Level &level) const;

  /// The finest comes first.
  std::deque<Level> levels;
  /// For each node, its number on the finest level, or -1 if it has no unknown.
  std::vector<int> numbers;
  /// The nodes that only the coarsest level solves for, and all that stay on it although they have parents.
  std::vector<bool> left_out, kept;
  /// The unknowns that are coupled to no other.
  std::vector<int> isolated;

private:
  void find_unknowns(const SparseMatrix &upper);
  /// Returns whether they have changed.
  bool update_kept_nodes();
  void add_parents(int node, double weight, const std::vector<int> &coarse_numbers,
                   Rows<Interpolation::Weight> &rows) const;
  void add_level(const std::vector<int> &own_numbers, int depth);
  void make_levels();

  const parallel::Layout &layout;
  const NodeHierarchy &hierarchy;
  const Nodes &nodes;
  std::vector<BlockMatrix::Mask> masks;
  bool is_restored = false;
};

} // namespace glofrac::solvers
