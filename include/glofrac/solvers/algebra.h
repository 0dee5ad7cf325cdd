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

/// How the nodes of a mesh derive from those of coarser ones. Level 0 has all nodes.
class NodeHierarchy {
public:
  using Parents = std::vector<std::pair<int, double>>;

  virtual ~NodeHierarchy() = default;
  virtual int n_coarsenings() const = 0;
  /// The last level that has a node. On the next it is the weighted sum of its parents.
  virtual int last_level(int node) const = 0;
  virtual const Parents &parents(int node) const = 0;
  /// For each node, the present ratio of the stiffest to the softest cell between it and its parents. The
  /// larger that is, the worse it follows them.
  virtual std::vector<double> contrasts() const = 0;
};

/// A symmetric positive definite operator. Problems and linear back ends meet only here.
class LinearOperator {
public:
  virtual ~LinearOperator() = default;
  virtual void apply(const Vector &x, Vector &result) const = 0;
  /// Returns the upper triangle of the matrix that this rank's cells contribute. The pattern is the same in
  /// every call.
  virtual const SparseMatrix &assemble() = 0;
  /// The same for a preconditioner that is not exact in any case. Cells whose tangents have changed little
  /// since the last call may keep those.
  virtual const SparseMatrix &assemble_roughly() { return assemble(); }
  /// An operator whose condition does not grow with its size returns this rank's contribution to its
  /// diagonal, without assembling. Any other returns an empty vector.
  virtual Vector diagonal() const { return {}; }
  /// Returns a matrix with the pattern of assemble(), whose values may be anything.
  virtual const SparseMatrix &pattern() { return assemble(); }
  /// Says how the vectors of apply() are spread over ranks and threads. Both of them are whole.
  virtual const parallel::Layout &layout() const { return parallel::one_rank(); }
  /// Returns the nodes of the unknowns, which multigrid and nested dissection need.
  virtual Nodes nodes() const { return {}; }
  /// Returns the coarser meshes of those nodes, or null. It lives as long as the operator.
  virtual const NodeHierarchy *hierarchy() const { return nullptr; }
};

} // namespace glofrac::solvers
