#pragma once

#include <glofrac/solvers/algebra.h>

#include <memory>
#include <optional>

namespace glofrac::solvers {

enum class Backend { automatic, cholmod, umfpack, amg, multifrontal, multigrid };

/// An approximate inverse of symmetric positive definite matrices that share one pattern.
class Preconditioner {
public:
  virtual ~Preconditioner() = default;
  /// May analyse the pattern ahead of the first factorization. Any thread can call it.
  virtual void analyse(const SparseMatrix & /*upper*/) {}
  /// Takes the upper triangle of a matrix, and returns false if that is singular. Only the first call
  /// analyses the pattern.
  virtual bool factorize(const SparseMatrix &upper) = 0;
  /// Overwrites x with the product of the approximate inverse and x.
  virtual void precondition(Vector &x) const = 0;
  /// Writes that product into another vector. `scale` is about the largest magnitude in x, or somewhat more;
  /// dividing by it keeps x within the range of single precision.
  virtual void apply(const Vector &x, double /*scale*/, Vector &result) const {
    result = x;
    precondition(result);
  }
  /// Estimates how many solves cost as much as one factorization. The estimate rests on operation counts and
  /// not on clocks, so that runs repeat exactly.
  virtual double cost_in_solves() const = 0;
  /// Whether it inverts the matrix that it was given, but for rounding.
  virtual bool is_direct() const { return true; }
  /// What `factorize` must be given, by the functions of LinearOperator.
  enum class Input { matrix, rough_matrix, diagonal };
  virtual Input input() const { return Input::matrix; }
  /// Returns what it needs besides the matrix to be made again exactly, or nothing if that cannot be done.
  virtual std::optional<std::vector<double>> save_choices() const {
    return is_direct() ? std::optional(std::vector<double>()) : std::nullopt;
  }
  /// Takes those for the next factorization.
  virtual void restore_choices(const std::vector<double> & /*saved*/) {}
};

/// A sparse direct solver on one rank. As a preconditioner it may trade digits for speed.
class Factorization : public Preconditioner {
public:
  /// Overwrites each column with its solution.
  virtual void solve(Eigen::Ref<DenseMatrix> columns) const = 0;

  void precondition(Vector &x) const override { solve(x); }
};

class SubstructureFactor : public Factorization {
public:
  /// Returns a block of the inverse, which can be much cheaper than a solve for each of its columns.
  virtual DenseMatrix inverse_block(const std::vector<int> &rows, const std::vector<int> &columns) const = 0;
  /// Returns the product of a block on the diagonal of the inverse with some loads.
  virtual Vector inverse_product(const std::vector<int> &rows, const Vector &loads) const = 0;
};

std::unique_ptr<Factorization> make_cholmod();
std::unique_ptr<Factorization> make_umfpack();

inline std::unique_ptr<Factorization> make_factorization(Backend backend) {
  return backend == Backend::umfpack ? make_umfpack() : make_cholmod();
}

/// Makes an exact solver for the sum of the matrices that the ranks give it, whose vectors are whole. In
/// inverse_block and inverse_product, each rank names the unknowns that it owns, gives -1 for the others, and
/// gets all entries. The solver refers to the layout for as long as it lives.
std::unique_ptr<SubstructureFactor> make_substructures(const parallel::Layout &layout, int components);

/// Makes the fastest direct preconditioner, which is for a matrix on one rank whose nodes have positions.
std::unique_ptr<Preconditioner> make_multifrontal(Nodes nodes);

/// The preconditioners that these three make refer to the matrix's layout for as long as they live.
std::unique_ptr<Preconditioner> make_multigrid(const LinearOperator &matrix);
/// The matrix must have a hierarchy.
std::unique_ptr<Preconditioner> make_forest_multigrid(const LinearOperator &matrix);
std::unique_ptr<Preconditioner> make_preconditioner(Backend backend, const LinearOperator &matrix,
                                                    Eigen::Index size);

} // namespace glofrac::solvers
