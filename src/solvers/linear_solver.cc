#include <glofrac/parallel/profile.h>
#include <glofrac/solvers/linear_solver.h>

#include <cmath>

namespace glofrac::solvers {
namespace {

constexpr int max_multigrid_iterations = 5000;
/// The hierarchy of algebraic multigrid is built again after iterations that have cost this many times as
/// much.
constexpr double multigrid_lifetime = 4;
/// Multigrid is slow where a material is nearly incompressible or its cells are slivers. After so many
/// iterations a factor takes its place, unless there are more unknowns than the second number.
constexpr int patience_with_multigrid = 150;
constexpr double largest_fallback = 2e5;
/// A saved solver begins with two numbers: the cost since the factorization, and the number of solves since
/// then, which is negative if the next one factorizes again.
constexpr int saved_header = 2;
/// Rounding changes p.A p by less than this fraction of the largest entry of A times p.p.
constexpr double curvature_rounding = 1e-10;

/// Each iteration removes a known gain from the squared error (Hestenes and Stiefel). With multigrid the
/// gains fall about geometrically, which gives what remains.
double remaining_error(const std::vector<double> &gains) {
  const std::size_t last = gains.size() - 1;
  if (last == 0)
    return std::numeric_limits<double>::infinity();
  const std::size_t span = std::min<std::size_t>(last, 4);
  const double ratio =
      std::min(0.99, std::pow(gains[last] / gains[last - span], 1.0 / static_cast<double>(span)));
  return std::max(gains[last], gains[last - 1] * ratio) * std::max(1.0, 2 * ratio / (1 - ratio));
}

const SparseMatrix &assemble(LinearOperator &matrix,
                             Preconditioner::Input input = Preconditioner::Input::matrix) {
  const parallel::Timed timed(parallel::Phase::assembly);
  return input == Preconditioner::Input::matrix ? matrix.assemble() : matrix.assemble_roughly();
}

/// Estimates the squared error from a residual r and its preconditioned form z. That is r.z for a positive
/// definite preconditioner. Otherwise the terms of r.z may cancel, so their bound |r| |z| is taken, and a
/// preconditioner that returns zero says nothing about the error.
double error_at_breakdown(const parallel::Layout &layout, const Vector &r, const Vector &z) {
  if (const double product = layout.dot(r, z); product > 0)
    return product;
  return layout.largest_magnitude(z) > 0 ? layout.norm(r) * layout.norm(z)
                                         : std::numeric_limits<double>::infinity();
}

/// Whether a semidefinite matrix, such as that of a piece which has broken off, can have given this curvature
/// p.A p along the direction p.
bool is_rounding_error(LinearOperator &matrix, const Vector &direction, double curvature) {
  const parallel::Layout &layout = matrix.layout();
  const double largest_entry = layout.largest_magnitude(assemble(matrix).diagonal());
  return curvature >= -curvature_rounding * largest_entry * layout.dot(direction, direction);
}

} // namespace

void LinearSolver::analyse_together(const std::vector<std::pair<LinearSolver *, LinearOperator *>> &systems) {
  for (const auto &[solver, matrix] : systems)
    if (parallel::n_threads() == 1 || solver->factorization || matrix->layout().distributed())
      return;
  const parallel::Timed timed(parallel::Phase::factorization);
  for (const auto &[solver, matrix] : systems)
    solver->factorization = make_preconditioner(solver->backend, *matrix, 0);
  parallel::side_by_side(static_cast<int>(systems.size()), [&](int k) {
    if (systems[k].first->is_direct())
      systems[k].first->factorization->analyse(systems[k].second->pattern());
  });
}

bool LinearSolver::refresh(LinearOperator &matrix, Eigen::Index size) {
  if (!factorization)
    parallel::timed(parallel::Phase::factorization,
                    [&] { factorization = make_preconditioner(backend, matrix, size); });
  if (factorization->input() == Preconditioner::Input::diagonal)
    return factorize(matrix, SparseMatrix(matrix.diagonal().asDiagonal()));
  return factorize(matrix, assemble(matrix, factorization->input()));
}

bool LinearSolver::factorize(const LinearOperator &matrix, const SparseMatrix &upper) {
  const parallel::Timed timed(parallel::Phase::factorization);
  GLOFRAC_ASSERT(upper.isCompressed() && upper.rows() == upper.cols(),
                 "an assembled matrix is square and compressed");
  if (!matrix.layout().distributed()) {
    factorized_values.resize(upper.nonZeros());
    matrix.layout().portions.for_each(upper.cols(), [&](auto columns) {
      const int *starts = upper.outerIndexPtr() + columns.first();
      std::copy(upper.valuePtr() + starts[0], upper.valuePtr() + starts[columns.size()],
                factorized_values.data() + starts[0]);
    });
  }
  bool definite = factorization->factorize(upper);
  // A piece that has broken off floats, and rounding can then make the matrix indefinite. The factor is only
  // a preconditioner, so a shifted one serves.
  for (double shift = 1e-12; !definite && shift < 1e-3; shift *= 1e4) {
    SparseMatrix shifted = upper;
    shifted.diagonal() = shifted.diagonal() * (1 + shift);
    shifted.diagonal().array() += 1e-6 * shift * matrix.layout().largest_magnitude(upper.diagonal());
    definite = factorization->factorize(shifted);
  }
  stale = !definite;
  cost_since_factorization = definite ? factorization->cost_in_solves() : 0;
  solves_since_factorization = 0;
  return definite;
}

std::vector<double> LinearSolver::save() const {
  if (factorized_values.size() == 0 || (stale && is_direct()))
    return {};
  const std::optional<std::vector<double>> choices = factorization->save_choices();
  if (!choices)
    return {};
  std::vector<double> saved = {cost_since_factorization, stale ? -1.0 : solves_since_factorization};
  saved.insert(saved.end(), factorized_values.begin(), factorized_values.end());
  saved.insert(saved.end(), choices->begin(), choices->end());
  return saved;
}

void LinearSolver::restore(LinearOperator &matrix, const std::vector<double> &saved) {
  if (saved.size() < saved_header || matrix.layout().distributed())
    return;
  SparseMatrix upper = matrix.assemble();
  const Eigen::Index n_choices = static_cast<Eigen::Index>(saved.size()) - saved_header - upper.nonZeros();
  if (n_choices != 0 && n_choices != matrix.nodes().positions.cols())
    return;
  std::copy(saved.begin() + saved_header, saved.end() - n_choices, upper.valuePtr());
  factorization = make_preconditioner(backend, matrix, upper.cols());
  if (n_choices == 0 && !is_direct())
    fall_back(matrix);
  factorization->restore_choices({saved.end() - n_choices, saved.end()});
  factorize(matrix, upper);
  cost_since_factorization = saved[0];
  solves_since_factorization = static_cast<int>(saved[1]);
  stale |= solves_since_factorization < 0;
}

bool LinearSolver::fall_back(LinearOperator &matrix) {
  const Eigen::Index size = matrix.pattern().cols();
  if (backend != Backend::automatic || matrix.layout().sum(static_cast<double>(size)) > largest_fallback)
    return false;
  factorization = make_preconditioner(Backend::multifrontal, matrix, size);
  return true;
}

double LinearSolver::lifetime() const {
  return (factorization->input() == Preconditioner::Input::matrix && !is_direct() ? multigrid_lifetime : 1) *
         factorization->cost_in_solves();
}

void LinearSolver::book_solve(int iterations) {
  cost_since_factorization += iterations;
  ++solves_since_factorization;
  if (is_direct() || factorization->input() == Preconditioner::Input::rough_matrix)
    stale = iterations * solves_since_factorization > cost_since_factorization;
  else
    stale = cost_since_factorization > factorization->cost_in_solves() + lifetime();
}

LinearResult LinearSolver::solve(LinearOperator &matrix, const Vector &b, Vector &x, double reduction,
                                 double negligible) {
  const parallel::Layout &layout = matrix.layout();
  const parallel::Portions &portions = layout.portions;
  x.resize(b.size());
  residual.resize(b.size());
  const auto start = [&](auto part) {
    x(part).setZero();
    residual(part) = b(part);
  };
  double residual_size = layout.dot_after(start, b, b);
  if (!std::isfinite(residual_size))
    return {Status::not_finite};
  if (residual_size == 0)
    return {};
  bool fresh = stale;
  if (stale && !refresh(matrix, b.size()))
    return {Status::singular};

  std::vector<double> gains;
  double energy = 0;
  double error = 0;
  double previous_rz = 0;
  int iterations = 0;
  const auto refactorize = [&] {
    fresh = true;
    iterations = 0;
    return refresh(matrix, b.size());
  };
  const auto finish = [&](Status status) {
    book_solve(iterations);
    stale |= !made_progress(status);
    return LinearResult{status, error};
  };
  while (true) {
    parallel::timed(parallel::Phase::substitution,
                    [&] { factorization->apply(residual, std::sqrt(residual_size), preconditioned); });
    ++iteration_count;
    const double rz = layout.dot(residual, preconditioned);
    if (iterations++ == 0)
      direction.swap(preconditioned);
    else
      portions.assign(direction, preconditioned + rz / previous_rz * direction);
    previous_rz = rz;
    parallel::timed(parallel::Phase::products, [&] { matrix.apply(direction, product); });
    GLOFRAC_ASSERT(product.size() == b.size(), "an operator gives a vector of the size that it takes");
    const double curvature = layout.dot(direction, product);
    if (!std::isfinite(curvature))
      return finish(Status::not_finite);
    const bool descends = curvature > 0 && rz > 0;
    if (descends) {
      const double length = rz / curvature;
      const auto advance = [&](auto part) {
        x(part) += length * direction(part);
        residual(part) -= length * product(part);
      };
      const double residual_before =
          std::exchange(residual_size, layout.dot_after(advance, residual, residual));
      gains.push_back(length * rz);
      energy += gains.back();
      // With a factor, what remains is less than the last gain, and much less if the residual has collapsed.
      error = is_direct() ? gains.back() * std::min(1.0, (fresh ? 1 : 1e3) * residual_size / residual_before)
                          : remaining_error(gains);
      if (residual_size == 0)
        error = 0;
      if (error <= std::max(reduction * reduction * energy, negligible))
        return finish(Status::converged);
    }
    const bool is_hopeless = descends ? iterations == patience_with_multigrid : gains.empty();
    if (fresh && !is_direct() && is_hopeless && fall_back(matrix)) {
      if (!refactorize())
        return finish(Status::singular);
      continue;
    }
    if (!descends && fresh) {
      // Without a direction of descent, the iteration ends. It has converged only if the error is negligible
      // already, and has stalled only if rounding alone can have spoilt the direction, or a cycle in single
      // precision.
      error = error_at_breakdown(layout, residual, iterations == 1 ? direction : preconditioned);
      if (error <= std::max(reduction * reduction * energy, negligible))
        return finish(Status::converged);
      const bool stalled =
          !gains.empty() && (rz > 0 ? is_rounding_error(matrix, direction, curvature)
                                    : factorization->input() == Preconditioner::Input::rough_matrix);
      return finish(stalled ? Status::stalled : Status::broke_down);
    }
    if (fresh && is_direct() && iterations > 0.7 * factorization->cost_in_solves())
      return finish(Status::stalled);
    if (iterations > max_multigrid_iterations)
      return finish(Status::out_of_iterations);

    if (!fresh && (!descends || iterations > lifetime()) && !refactorize())
      return finish(Status::singular);
  }
}

} // namespace glofrac::solvers
