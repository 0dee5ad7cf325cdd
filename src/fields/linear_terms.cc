#include <glofrac/fields/linear_terms.h>

namespace glofrac {
namespace {

/// A cell's product costs about as much as so many entries of a matrix.
constexpr long entries_per_cell = 32;

/// Adds the products of x with the columns from `first` on. Those of an exact Robin stiffness have no gaps,
/// or the same gaps for one piece of the complement, so x is seldom gathered.
void add_transposed_product(const solvers::SparseMatrix &matrix, int first, const Eigen::Ref<const Vector> &x,
                            Eigen::Ref<Vector> result) {
  const long work = matrix.nonZeros() / entries_per_cell + 1;
  parallel::in_ranges(work, [&](long low, long high) {
    Vector gathered(x.size());
    const int *gathered_rows = nullptr;
    int n_gathered = 0;
    for (long k = result.size() * low / work; k < result.size() * high / work; ++k) {
      const int start = matrix.outerIndexPtr()[first + k];
      const int length = static_cast<int>(matrix.col(first + k).nonZeros());
      if (length == 0)
        continue;
      const int *rows = matrix.innerIndexPtr() + start;
      const bool gaps = rows[length - 1] - rows[0] >= length;
      if (gaps && !std::equal(rows, rows + length, gathered_rows, gathered_rows + n_gathered)) {
        gathered.head(length) = x(Eigen::VectorXi::Map(rows, length));
        gathered_rows = rows;
        n_gathered = length;
      }
      result[k] += Vector::Map(matrix.valuePtr() + start, length)
                       .dot(Vector::Map(gaps ? gathered.data() : x.data() + rows[0], length));
    }
  });
}

/// The first and the number of the columns of a Robin stiffness that this rank works on.
std::pair<int, int> own_columns(const solvers::SparseMatrix &stiffness) {
  const auto start = [&](int rank) {
    return static_cast<int>(stiffness.cols() * rank / parallel::n_ranks());
  };
  return {start(parallel::rank()), start(parallel::rank() + 1) - start(parallel::rank())};
}

} // namespace

double RobinCondition::evaluate(const Vector &u, Vector &gradient) {
  const Eigen::Index n = stiffness.rows();
  if (n == 0)
    return 0;
  const Vector stretch = u.tail(n) - rest;
  const auto [first, count] = own_columns(stiffness);
  Vector restoring = Vector::Zero(count);
  add_transposed_product(stiffness, first, stretch, restoring);
  gradient.tail(n).segment(first, count) += force.segment(first, count) + restoring;
  return stretch.segment(first, count).dot(force.segment(first, count) + restoring / 2);
}

void RobinCondition::add_product(const Vector &x, Vector &result) const {
  if (const auto [first, count] = own_columns(stiffness); count > 0)
    add_transposed_product(stiffness, first, x.tail(stiffness.rows()),
                           result.tail(stiffness.rows()).segment(first, count));
}

void RobinCondition::assemble(Assembler &assembler) const {
  const auto [first, count] = own_columns(stiffness);
  assembler.add_block(stiffness, first, count);
}

double Springs::evaluate(const Vector &u, Vector &gradient) {
  if (stiffness.size() == 0)
    return 0;
  const Vector pull = stiffness.cwiseProduct(u - anchor);
  gradient += pull;
  return pull.dot(u - anchor) / 2;
}

void Springs::add_product(const Vector &x, Vector &result) const {
  if (stiffness.size() > 0)
    result += stiffness.cwiseProduct(x);
}

void Springs::assemble(Assembler &assembler) const {
  for (int dof = 0; dof < stiffness.size(); ++dof)
    assembler.add(dof, dof, stiffness[dof]);
}

} // namespace glofrac
