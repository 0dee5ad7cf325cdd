#pragma once

#include <glofrac/solvers/algebra.h>

namespace glofrac::solvers {

/// An elimination order by nested dissection, from the positions of the nodes. Each piece of the tree
/// separates its children from each other, and is eliminated after them.
struct Dissection {
  Dissection(const SparseMatrix &upper, const Nodes &nodes);

  struct Piece {
    int first, end; ///< its own unknowns in `order`; those of its descendants come just before
    std::vector<int> children;
  };

  std::vector<int> order;
  int n_isolated = 0; ///< the first unknowns in `order` have only a diagonal entry, and belong to no piece
  std::vector<Piece> pieces; ///< children before parents; the last is the root
  /// The first cuts run between the nodes of the threads. These are the subtrees that they leave, one for
  /// each thread, or none if there is only one.
  std::vector<int> twigs;
  std::vector<int> first_isolated; ///< of each thread in `order`, and then their end
};

} // namespace glofrac::solvers
