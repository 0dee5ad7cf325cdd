#pragma once

#include <glofrac/parallel/layout.h>

#include <Eigen/Core>
#include <Eigen/SparseCore>

namespace glofrac::solvers {

using Vector = Eigen::VectorXd;
using DenseMatrix = Eigen::MatrixXd;
using SparseMatrix = Eigen::SparseMatrix<double>;

/// What the unknowns of a system belong to. They are stored node by node.
struct Nodes {
  DenseMatrix positions; ///< as columns
  int components = 1;
  std::vector<int> tasks{}; ///< the thread that has each; empty if that is left open
};

/// A symmetric positive definite operator. Problems and linear back ends meet only here.
class LinearOperator {
public:
  virtual ~LinearOperator() = default;
  virtual void apply(const Vector &x, Vector &result) const = 0;
  /// The upper triangle of this rank's share. The pattern is the same in every call.
  virtual const SparseMatrix &assemble() = 0;
  /// That pattern, with any values.
  virtual const SparseMatrix &pattern() { return assemble(); }
  /// Of the vectors that it takes and gives, which are whole.
  virtual const parallel::Layout &layout() const { return parallel::one_rank(); }
  /// Multigrid and nested dissection need these.
  virtual Nodes nodes() const { return {}; }
};

} // namespace glofrac::solvers
