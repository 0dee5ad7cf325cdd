#include <glofrac/solvers/linear_solver.h>

#include <cmath>

namespace glofrac::solvers {

void LinearSolver::factorize(const SparseMatrix &upper) {
  factorized_values = upper.coeffs();
  bool definite = factorization->factorize(upper);
  // A piece that has broken off floats, and rounding can then make the matrix indefinite. The factor is only
  // a preconditioner, so a shifted one serves.
  for (double shift = 1e-12; !definite && shift < 1e-3; shift *= 1e4) {
    SparseMatrix shifted = upper;
    shifted.diagonal() = shifted.diagonal() * (1 + shift);
    shifted.diagonal().array() += 1e-6 * shift * upper.diagonal().maxCoeff();
    definite = factorization->factorize(shifted);
  }
  stale = !definite;
  if (!definite)
    throw NotConverged("a stiffness matrix is singular");
  cost_since_factorization = factorization->cost_in_solves();
  solves_since_factorization = 0;
}

std::vector<double> LinearSolver::save() const {
  if (stale)
    return {};
  std::vector<double> saved = {cost_since_factorization, static_cast<double>(solves_since_factorization)};
  saved.insert(saved.end(), factorized_values.begin(), factorized_values.end());
  return saved;
}

void LinearSolver::restore(LinearOperator &matrix, const std::vector<double> &saved) {
  if (saved.empty())
    return;
  SparseMatrix upper = matrix.assemble();
  if (static_cast<Eigen::Index>(saved.size()) != upper.nonZeros() + 2)
    return;
  std::copy(saved.begin() + 2, saved.end(), upper.valuePtr());
  factorize(upper);
  cost_since_factorization = saved[0];
  solves_since_factorization = static_cast<int>(saved[1]);
}

double LinearSolver::solve(LinearOperator &matrix, const Vector &b, Vector &x, double reduction,
                           double negligible) {
  x.setZero(b.size());
  if (!b.allFinite())
    throw NotConverged("the right-hand side of a linear system is not finite");
  if (b.isZero(0))
    return 0;
  bool fresh = stale;
  if (stale)
    factorize(matrix.assemble());

  residual = b;
  double energy = 0;
  double error = 0;
  double previous_rz = 0;
  int iterations = 0;
  while (true) {
    preconditioned = residual;
    factorization->precondition(preconditioned);
    const double rz = residual.dot(preconditioned);
    if (iterations++ == 0)
      direction = preconditioned;
    else
      direction = preconditioned + rz / previous_rz * direction;
    previous_rz = rz;
    matrix.apply(direction, product);
    const double curvature = direction.dot(product);
    if (!std::isfinite(curvature)) {
      stale = true;
      throw NotConverged("a linear solve overflowed");
    }
    if (curvature <= 0 || rz <= 0) // only rounding is left
      break;
    const double length = rz / curvature;
    const double residual_before = residual.squaredNorm();
    x += length * direction;
    residual -= length * product;

    // Each iteration removes length * rz from the squared error (Hestenes and Stiefel). What remains is taken
    // to be less, and much less if the residual has collapsed, as it does with a fresh factor.
    const double gain = length * rz;
    energy += gain;
    error = gain * std::min(1.0, (fresh ? 1 : 1e3) * residual.squaredNorm() / residual_before);
    if (error <= std::max(reduction * reduction * energy, negligible))
      break;
    if (iterations > 0.7 * factorization->cost_in_solves()) {
      if (fresh)
        break;
      factorize(matrix.assemble());
      fresh = true;
      iterations = 0;
    }
  }
  cost_since_factorization += iterations;
  stale = iterations * ++solves_since_factorization > cost_since_factorization;
  return error;
}

} // namespace glofrac::solvers
