#pragma once

#include <glofrac/parallel/layout.h>

#include <Eigen/SparseCore>

namespace glofrac::solvers {

using Vector = Eigen::VectorXd;
using DenseMatrix = Eigen::MatrixXd;
using SparseMatrix = Eigen::SparseMatrix<double>;

/// The mesh nodes to which the unknowns of a system belong. The unknowns are stored node by node.
struct Nodes {
  /// Each column is the position of one node.
  DenseMatrix positions;
  int components = 1;
  /// This names the thread that works on each node. If it is empty, the solver chooses.
  std::vector<int> tasks{};
};

/// A symmetric positive definite operator. Problems and linear back ends meet only here.
class LinearOperator {
public:
  virtual ~LinearOperator() = default;
  virtual void apply(const Vector &x, Vector &result) const = 0;
  /// Returns the upper triangle of the matrix that this rank's cells contribute. The pattern is the same in
  /// every call.
  virtual const SparseMatrix &assemble() = 0;
  /// Returns a matrix with the pattern of assemble(), whose values may be anything.
  virtual const SparseMatrix &pattern() { return assemble(); }
  /// Says how the vectors of apply() are spread over ranks and threads. Both of them are whole.
  virtual const parallel::Layout &layout() const { return parallel::one_rank(); }
  /// Returns the nodes of the unknowns, which multigrid and nested dissection need.
  virtual Nodes nodes() const { return {}; }
};

} // namespace glofrac::solvers
