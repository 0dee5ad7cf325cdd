#pragma once

#include <glofrac/solvers/block_matrix.h>

namespace glofrac::solvers {

/// The smoother of one multigrid level: Gauss-Seidel by nodes, in single precision. Only the triangle L is
/// stored, and a sweep reads it once: row i gives x_i = D^-1 (b - L x - L^T x)_i, and then adds its part of
/// L^T x while it is still in the cache.
class GaussSeidel {
public:
  /// The components of a node fill one vector register.
  using Field = std::vector<Eigen::Array4f>;

  /// Takes the pattern of a matrix. `tasks` has the thread of each node, or is empty. The nodes that are
  /// `left_out` are not smoothed, so the coarsest level must have them.
  void lay_out(const BlockMatrix &matrix, const std::vector<int> &tasks, const std::vector<bool> &left_out);
  /// Takes the values of the rows that have changed, or of all after `lay_out`.
  void update(const BlockMatrix &matrix);
  bool is_laid_out() const { return !stretches.empty(); }

  /// Sweeps forwards from x = 0, and leaves the residual b - A x.
  void smooth_from_zero(const Field &b, Field &x, Field &residual) const;
  /// Sweeps backwards, which makes the cycle symmetric.
  void smooth_back(const Field &b, Field &x) const;

private:
  using BlockRows = std::array<Eigen::Array4f, 3>;
  struct Pivot {
    int node;
    bool is_smoothed;
    BlockRows inverse;
  };

  /// Returns (L x)_i for the pivot at a place in the order.
  Eigen::Array4f lower_product(int place, const Field &x) const;
  void add_to_upper_product(int place, const Eigen::Array4f &value) const;
  void prefetch(int place, int direction) const;
  void forwards(int stretch, const Field &b, Field &x, Field &residual) const;
  void backwards(int stretch, const Field &b, Field &x) const;

  /// The order of the sweep. Each thread has a stretch of nodes that touch no other thread's, and the last
  /// stretch has the nodes between them.
  std::vector<Pivot> pivots;
  std::vector<int> stretches;
  Rows<int> columns;
  /// For each block, its place in the matrix. The blocks follow each other row by row, without padding.
  std::vector<int> sources;
  std::vector<float> blocks;
  mutable Field upper_product;
};

} // namespace glofrac::solvers
