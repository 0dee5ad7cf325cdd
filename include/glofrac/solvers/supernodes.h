#pragma once

#include <glofrac/solvers/algebra.h>

namespace glofrac::solvers {

/// Substitution with a supernodal Cholesky factor P A P^T = L L^T that lies elsewhere. It passes over the
/// supernodes that a load does not reach and that no wanted row depends on, so a solve that concerns a small
/// part of a body costs little more than that part.
class Supernodes {
public:
  struct Supernode {
    /// The values are stored column by column.
    const double *values;
    /// The rows of its own columns come first, and are consecutive.
    const int *rows;
    int n_rows, n_columns;
  };

  /// The supernodes may end before the last rows. This then solves for those: it gets the loads that are left
  /// for them, with a row for each right-hand side, and overwrites them.
  using Remainder = std::function<void(Eigen::Ref<DenseMatrix>)>;

  /// Row k of P A P^T is row permutation[k] of A. Supernodes come before their parents.
  Supernodes(std::vector<Supernode> list, const int *permutation, int size, Remainder remainder = {});

  const std::vector<Supernode> &list() const { return supernodes; }
  void solve(const Eigen::Ref<Vector> &x) const { solve_with(all, x); }
  /// The same for a load that is zero but in some rows, and a solution that is right only there. Negative
  /// rows are passed over.
  void solve_in(const std::vector<int> &rows, Vector &x) const { solve_with(paths_from(rows), x); }
  /// Returns a block of the inverse of A. A negative row or column gives zeros, apart from what the remainder
  /// adds.
  DenseMatrix inverse_block(const std::vector<int> &rows, const std::vector<int> &columns) const;

private:
  void solve_with(const std::vector<int> &path, Eigen::Ref<Vector> x) const;
  /// Returns the supernodes of some rows of A and all their ancestors, in the order of elimination.
  std::vector<int> paths_from(const std::vector<int> &rows) const;

  std::vector<Supernode> supernodes;
  Eigen::Map<const Eigen::VectorXi> order;
  /// This is the inverse of `order`.
  std::vector<int> place;
  /// The path through all supernodes.
  std::vector<int> all;
  /// This gives the supernode to which each column of L belongs.
  std::vector<int> supernode_at;
  int tallest = 0;
  Remainder remainder;
};

} // namespace glofrac::solvers
