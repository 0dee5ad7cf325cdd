#pragma once

#include <glofrac/solvers/algebra.h>

#include <memory>

namespace glofrac::solvers {

enum class Backend { automatic, cholmod, umfpack, amg, multifrontal };

/// An approximate inverse of symmetric positive definite matrices that share one pattern.
class Preconditioner {
public:
  virtual ~Preconditioner() = default;
  /// May analyse the pattern ahead of the first factorization. Any thread can call it.
  virtual void analyse(const SparseMatrix & /*upper*/) {}
  /// Takes the upper triangle; only the first call analyses the pattern. False if the matrix is singular.
  virtual bool factorize(const SparseMatrix &upper) = 0;
  virtual void precondition(Vector &x) const = 0;
  /// The same into another vector. `size` is about that of the largest entry of x, or somewhat more.
  virtual void apply(const Vector &x, double /*size*/, Vector &result) const {
    result = x;
    precondition(result);
  }
  /// About how many solves cost as much as factorizing, from operation counts, so that runs repeat exactly.
  virtual double cost_in_solves() const = 0;
  /// Whether it inverts the matrix that it was given, but for rounding.
  virtual bool is_direct() const { return true; }
  /// Whether later factors may keep fewer digits than a float, where that is faster, and whether this one
  /// does.
  virtual void allow_shortening(bool /*allowed*/) {}
  virtual bool is_shortened() const { return false; }
};

/// A sparse direct solver on one rank. As a preconditioner it may trade digits for speed.
class Factorization : public Preconditioner {
public:
  /// Overwrites each column with its solution.
  virtual void solve(Eigen::Ref<DenseMatrix> columns) const = 0;
  /// The same, if only some rows of the solution are wanted. The others are left with any values.
  virtual void solve_rows(DenseMatrix &columns, const std::vector<int> & /*rows*/) const { solve(columns); }
  void precondition(Vector &x) const override { solve(x); }
};

std::unique_ptr<Factorization> make_cholmod();
std::unique_ptr<Factorization> make_umfpack();

inline std::unique_ptr<Factorization> make_factorization(Backend backend) {
  return backend == Backend::umfpack ? make_umfpack() : make_cholmod();
}

/// The fastest direct preconditioner, for a matrix on one rank whose nodes have positions.
std::unique_ptr<Preconditioner> make_multifrontal(Nodes nodes);

/// These refer to the matrix's layout for as long as they live.
std::unique_ptr<Preconditioner> make_multigrid(const LinearOperator &matrix);
std::unique_ptr<Preconditioner> make_preconditioner(Backend backend, const LinearOperator &matrix,
                                                    Eigen::Index size);

} // namespace glofrac::solvers
