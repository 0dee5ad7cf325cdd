#pragma once

#include <glofrac/solvers/algebra.h>

#include <memory>

namespace glofrac::solvers {

enum class Backend { automatic, cholmod, umfpack };

/// A sparse direct solver for symmetric positive definite matrices that share one pattern.
class Factorization {
public:
  virtual ~Factorization() = default;
  /// Takes the upper triangle; only the first call analyses the pattern. False if the matrix is singular.
  virtual bool factorize(const SparseMatrix &upper) = 0;
  /// Overwrites each column with its solution.
  virtual void solve(Eigen::Ref<DenseMatrix> columns) const = 0;
  /// A solve that may trade digits for speed, for use as a preconditioner.
  virtual void precondition(Vector &x) const { solve(x); }
  /// About how many solves cost as much as factorizing, from operation counts, so that runs repeat exactly.
  virtual double cost_in_solves() const = 0;
};

std::unique_ptr<Factorization> make_cholmod();
std::unique_ptr<Factorization> make_umfpack();

inline std::unique_ptr<Factorization> make_factorization(Backend backend) {
  return backend == Backend::umfpack ? make_umfpack() : make_cholmod();
}

} // namespace glofrac::solvers
