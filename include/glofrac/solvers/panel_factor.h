#pragma once

#include <Eigen/Core>

#include <vector>

namespace glofrac::solvers {

/// A single-precision copy of a supernodal Cholesky factor, for use as a preconditioner. Solving is bound by
/// memory and, for the many small supernodes, by the overhead of BLAS calls; this avoids both.
///
/// Supernodes are cut into panels [L11; L21] of a few columns, each stored as M = [I; -L21] L11^-1. The
/// forward and backward substitutions are then products with M and its transpose.
class PanelFactor {
public:
  /// Starts a factor of P A P^T, whose row k is row permutation[k] of A.
  void reset(const int *permutation, int size, std::size_t n_entries);
  /// Takes the next supernode: its values by column, and its row numbers, which must stay valid.
  void add_supernode(const double *values, const int *rows, int n_rows, int n_columns);

  void solve(Eigen::VectorXd &x) const;

private:
  struct Panel {
    const int *rows;
    int n_rows, n_columns;
    std::size_t start; ///< in `entries`, which holds it in strips of a few rows
  };

  void add_panel(const double *values, int stride, const int *rows, int n_rows, int n_columns);
  void forward(const Panel &panel) const;
  void backward(const Panel &panel) const;

  const int *order = nullptr;
  std::vector<Panel> panels;
  std::vector<float> entries;
  mutable Eigen::VectorXf permuted, gathered;
};

} // namespace glofrac::solvers
