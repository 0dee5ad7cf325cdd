#pragma once

#include <glofrac/solvers/factorization.h>
#include <glofrac/solvers/status.h>

#include <utility>

namespace glofrac::solvers {

struct [[nodiscard]] LinearResult {
  Status status = Status::converged;
  /// This estimates the squared energy norm of the error that remains.
  double error = 0;
};

/// Solves a sequence of slowly changing systems by conjugate gradients, preconditioned with the factor or the
/// multigrid hierarchy of an earlier one. It factorizes again once a solve costs more than the average since
/// the last factorization.
class LinearSolver {
public:
  explicit LinearSolver(Backend backend) : backend(backend) {}

  /// Solves A x = b until the error's squared energy norm is below `reduction`^2 x.A x or `negligible`.
  LinearResult solve(LinearOperator &matrix, const Vector &b, Vector &x, double reduction,
                     double negligible = 0);

  /// Analysing a pattern is the work of one thread, so solvers that are about to start do it side by side.
  static void analyse_together(const std::vector<std::pair<LinearSolver *, LinearOperator *>> &systems);

  /// Whether it has a factor, and not a multigrid hierarchy.
  bool is_direct() const { return factorization && factorization->is_direct(); }
  /// Returns the number of iterations since the last call.
  int take_iterations() { return std::exchange(iteration_count, 0); }

  /// Returns the age of the kept factor and the matrix behind it, from which a solver can be restored that
  /// acts the same. The result is empty if no factor is kept, for algebraic multigrid, and on several ranks.
  std::vector<double> save() const;
  /// Does nothing if the saved matrix has another pattern.
  void restore(LinearOperator &matrix, const std::vector<double> &saved);

private:
  /// Brings the preconditioner up to the matrix. Both return false if that is singular.
  bool refresh(LinearOperator &matrix, Eigen::Index size);
  bool factorize(const LinearOperator &matrix, const SparseMatrix &upper);
  /// Exchanges multigrid for a factor, if the choice is automatic and the factor affordable.
  bool fall_back(LinearOperator &matrix);
  /// The iterations after which a solve stops using an old preconditioner.
  double lifetime() const;
  /// Books the cost of a solve, and decides whether the next one factorizes again.
  void book_solve(int iterations);

  Backend backend;
  std::unique_ptr<Preconditioner> factorization;
  int iteration_count = 0;
  bool stale = true;
  double cost_since_factorization = 0;
  int solves_since_factorization = 0;
  Vector factorized_values, residual, preconditioned, direction, product;
};

} // namespace glofrac::solvers
