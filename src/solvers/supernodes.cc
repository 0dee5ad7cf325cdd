#include <glofrac/parallel/prefetch.h>
#include <glofrac/solvers/supernodes.h>

#include <numeric>

namespace glofrac::solvers {
namespace {

/// A large factor streams from memory, which is asked for its values so many bytes in advance.
constexpr int values_ahead = 16384;

Eigen::Map<const DenseMatrix> values_of(const Supernodes::Supernode &supernode) {
  return {supernode.values, supernode.n_rows, supernode.n_columns};
}

} // namespace

Supernodes::Supernodes(std::vector<Supernode> list, const int *permutation, int size, Remainder remainder)
    : supernodes(std::move(list)), order(permutation, size), place(size), all(supernodes.size()),
      remainder(std::move(remainder)) {
  std::iota(all.begin(), all.end(), 0);
  for (int k = 0; k < size; ++k)
    place[order[k]] = k;
  for (std::size_t k = 0; k < supernodes.size(); ++k) {
    supernode_at.insert(supernode_at.end(), supernodes[k].n_columns, static_cast<int>(k));
    tallest = std::max(tallest, supernodes[k].n_rows);
  }
  GLOFRAC_ASSERT(this->remainder || static_cast<int>(supernode_at.size()) == size,
                 "the supernodes cover the columns of their factor");
}

/// This works column by column, since most supernodes are too small to repay a call to BLAS.
[[gnu::flatten]] void Supernodes::solve_with(const std::vector<int> &path, Eigen::Ref<Vector> x) const {
  Vector permuted = x(order);
  Vector gathered(tallest);
  for (const int k : path) {
    const Supernode &supernode = supernodes[k];
    const auto &[values, rows, n_rows, n_columns] = supernode;
    if (permuted.segment(rows[0], n_columns).isZero(0))
      continue;
    const auto own_rows = Eigen::VectorXi::Map(rows, n_rows);
    gathered.head(n_rows) = permuted(own_rows);
    for (int j = 0; j < n_columns; ++j) {
      const auto column = values_of(supernode).col(j);
      parallel::prefetch(column.data(), n_rows, values_ahead);
      const double solved = gathered[j] *= 1 / column[j];
      gathered.segment(j + 1, n_rows - j - 1) -= solved * column.tail(n_rows - j - 1);
    }
    permuted(own_rows) = gathered.head(n_rows);
  }
  if (remainder) {
    const auto eliminated = static_cast<Eigen::Index>(supernode_at.size());
    remainder(DenseMatrix::Map(permuted.data() + eliminated, 1, permuted.size() - eliminated));
  }
  for (auto k = path.rbegin(); k != path.rend(); ++k) {
    const auto &[values, rows, n_rows, n_columns] = supernodes[*k];
    const int below = n_rows - n_columns;
    const auto factor = values_of(supernodes[*k]);
    auto own = permuted.segment(rows[0], n_columns);
    gathered.head(below) = permuted(Eigen::VectorXi::Map(rows + n_columns, below));
    for (int j = n_columns - 1; j >= 0; --j) {
      parallel::prefetch(factor.col(j).data(), n_rows, -values_ahead);
      double sum = own[j] - factor.col(j).tail(below).dot(gathered.head(below));
      for (int i = n_columns - 1; i > j; --i)
        sum -= factor(i, j) * own[i];
      own[j] = sum * (1 / factor(j, j));
    }
  }
  x(order) = permuted;
}

std::vector<int> Supernodes::paths_from(const std::vector<int> &rows) const {
  std::vector<bool> reached(supernodes.size());
  const auto reach = [&](int column) {
    if (column < static_cast<int>(supernode_at.size()))
      reached[supernode_at[column]] = true;
  };
  for (const int row : rows)
    if (row >= 0)
      reach(place[row]);
  std::vector<int> result;
  for (std::size_t k = 0; k < supernodes.size(); ++k)
    if (const Supernode &supernode = supernodes[k]; reached[k]) {
      result.push_back(static_cast<int>(k));
      std::for_each(supernode.rows + supernode.n_columns, supernode.rows + supernode.n_rows, reach);
    }
  return result;
}

DenseMatrix Supernodes::inverse_block(const std::vector<int> &rows, const std::vector<int> &columns) const {
  constexpr Eigen::Index columns_per_pass = 96;
  std::vector<int> concerned = rows;
  concerned.insert(concerned.end(), columns.begin(), columns.end());
  const std::vector<int> path = paths_from(concerned);

  // Only the rows on the path and those of the remainder get a slot.
  Eigen::VectorXi slots(order.size());
  int n_slots = 0;
  for (const int k : path)
    for (int j = 0; j < supernodes[k].n_columns; ++j)
      slots[supernodes[k].rows[j]] = n_slots++;
  const auto n_remaining = static_cast<int>(place.size() - supernode_at.size());
  for (int &slot : slots.tail(n_remaining))
    slot = n_slots++;

  // The right-hand sides are transposed, so that a row of L acts on adjacent numbers.
  DenseMatrix work;
  DenseMatrix outer;
  const auto own = [&](const Supernode &s) { return work.middleCols(slots[s.rows[0]], s.n_columns); };
  const auto diagonal = [](const Supernode &s) { return values_of(s).topRows(s.n_columns); };
  const auto below = [](const Supernode &s) { return values_of(s).bottomRows(s.n_rows - s.n_columns); };
  DenseMatrix result = DenseMatrix::Zero(static_cast<int>(rows.size()), static_cast<int>(columns.size()));
  for (Eigen::Index first = 0; first < result.cols(); first += columns_per_pass) {
    work.setZero(std::min(columns_per_pass, result.cols() - first), n_slots);
    for (int k = 0; k < work.rows(); ++k)
      if (const int column = columns[first + k]; column >= 0)
        work(k, slots[place[column]]) = 1;
    for (const int k : path)
      if (const Supernode &s = supernodes[k]; !own(s).isZero(0)) {
        diagonal(s).transpose().triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(own(s));
        outer.noalias() = own(s) * below(s).transpose();
        for (int j = 0; j < outer.cols(); ++j)
          work.col(slots[s.rows[s.n_columns + j]]) -= outer.col(j);
      }
    if (remainder)
      remainder(work.rightCols(n_remaining));
    for (auto k = path.rbegin(); k != path.rend(); ++k) {
      const Supernode &s = supernodes[*k];
      outer.resize(work.rows(), s.n_rows - s.n_columns);
      for (int j = 0; j < outer.cols(); ++j)
        outer.col(j) = work.col(slots[s.rows[s.n_columns + j]]);
      own(s).noalias() -= outer * below(s);
      diagonal(s).triangularView<Eigen::Lower>().solveInPlace<Eigen::OnTheRight>(own(s));
    }
    for (int i = 0; i < result.rows(); ++i)
      if (rows[i] >= 0)
        result.row(i).segment(first, work.rows()) = work.col(slots[place[rows[i]]]);
  }
  return result;
}

} // namespace glofrac::solvers
