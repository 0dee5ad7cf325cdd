#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

namespace glofrac::solvers {

using Vector = Eigen::VectorXd;
using DenseMatrix = Eigen::MatrixXd;
using SparseMatrix = Eigen::SparseMatrix<double>;

/// A symmetric positive definite operator. Problems and linear back ends meet only here.
class LinearOperator {
public:
  virtual ~LinearOperator() = default;
  virtual void apply(const Vector &x, Vector &result) const = 0;
  /// Its upper triangle. The pattern is the same in every call.
  virtual const SparseMatrix &assemble() = 0;
};

} // namespace glofrac::solvers
