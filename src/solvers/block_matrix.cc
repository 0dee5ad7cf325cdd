#include <glofrac/solvers/block_matrix.h>

#include <cstring>
#include <utility>

namespace glofrac::solvers {
namespace {

using Block = BlockMatrix::Block;

/// Sums blocks by their columns, for one row after the other.
class RowSum {
public:
  explicit RowSum(int n_columns) : places(n_columns, -1) {}

  Eigen::Matrix3d &operator[](int column) {
    if (places[column] < 0) {
      places[column] = static_cast<int>(columns.size());
      columns.push_back(column);
      if (sums.size() < columns.size())
        sums.emplace_back();
      sums[places[column]].setZero();
    }
    return sums[places[column]];
  }

  /// Appends the row to `rows`, and starts the next.
  void move_to(Rows<Block> &rows) {
    std::sort(columns.begin(), columns.end());
    for (const int column : columns)
      rows.entries.push_back({column, sums[std::exchange(places[column], -1)]});
    columns.clear();
    rows.end_row();
  }

  /// Overwrites a row that has the same columns, and starts the next.
  void move_to(Rows<Block> &rows, int row) {
    for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      rows.entries[k].values = sums[std::exchange(places[rows.entries[k].column], -1)];
    columns.clear();
  }

private:
  std::vector<int> places, columns;
  std::vector<Eigen::Matrix3d> sums;
};

/// Fills `rows` by add_row(row, sum), with the threads side by side. If they have been filled before, only
/// those that are `due` are summed again.
template <class AddRow>
void sum_rows(Rows<Block> &rows, const std::vector<char> &due, const AddRow &add_row) {
  const auto size = static_cast<int>(due.size());
  if (rows.size() == size) {
    std::vector<int> list;
    for (int row = 0; row < size; ++row)
      if (due[row] != 0)
        list.push_back(row);
    return parallel::in_ranges(static_cast<long>(list.size()), [&](long first, long end) {
      RowSum sum(size);
      for (long k = first; k < end; ++k) {
        add_row(list[k], sum);
        sum.move_to(rows, list[k]);
      }
    });
  }
  const int count = parallel::n_tasks(size);
  std::vector<Rows<Block>> later(count - 1);

  parallel::side_by_side(count, [&](int task) {
    RowSum sum(size);
    for (long row = 1L * size * task / count; row < 1L * size * (task + 1) / count; ++row) {
      add_row(static_cast<int>(row), sum);
      sum.move_to(task == 0 ? rows : later[task - 1]);
    }
  });
  for (const Rows<Block> &part : later) {
    const int offset = rows.starts.back();
    std::transform(part.starts.begin() + 1, part.starts.end(), std::back_inserter(rows.starts),
                   [&](int start) { return offset + start; });
    rows.entries.insert(rows.entries.end(), part.entries.begin(), part.entries.end());
  }
}

/// Zeroes the entries of a block in which either component is no unknown.
void apply_masks(const BlockMatrix::Mask &row, const BlockMatrix::Mask &column, Eigen::Matrix3d &values) {
  if ((row + column).head<3>().minCoeff() < 2)
    values.array() *= (row.head<3>().matrix() * column.head<3>().matrix().transpose()).cast<double>().array();
}

} // namespace

void BlockMatrix::assign(const SparseMatrix &upper, int components, const std::vector<int> &numbers) {
  std::vector<int> nodes;
  // Tables give the node and the component of each unknown, since a division for every entry would be slow.
  std::vector<std::pair<int, int>> of_unknown;
  of_unknown.reserve(upper.cols());
  for (int node = 0; node < static_cast<int>(numbers.size()); ++node) {
    if (numbers[node] >= 0)
      nodes.push_back(node);
    for (int component = 0; component < components; ++component)
      of_unknown.emplace_back(numbers[node], component);
  }
  rows.entries.reserve(upper.nonZeros() / components / components + 2 * nodes.size());
  const bool is_first = assigned_values.size() == 0;
  assigned_values.resize(upper.nonZeros());
  has_changed.resize(nodes.size());
  parallel::in_ranges(static_cast<long>(nodes.size()), [&](long first, long end) {
    for (long row = first; row < end; ++row) {
      const int *starts = upper.outerIndexPtr() + components * nodes[row];
      const std::size_t bytes = (starts[components] - starts[0]) * sizeof(double);
      const double *values = upper.valuePtr() + starts[0];
      has_changed[row] =
          static_cast<char>(is_first || std::memcmp(values, &assigned_values[starts[0]], bytes) != 0);
      if (has_changed[row] != 0)
        std::memcpy(&assigned_values[starts[0]], values, bytes);
    }
  });
  sum_rows(rows, has_changed, [&](int row, RowSum &sum) {
    for (int i = 0; i < components; ++i)
      for (SparseMatrix::InnerIterator entry(upper, components * nodes[row] + i); entry; ++entry) {
        const auto [column, j] = of_unknown[entry.index()];
        sum[column](i, j) = entry.value();
      }
    Eigen::Matrix3d &diagonal = sum[row];
    diagonal = diagonal.selfadjointView<Eigen::Lower>().toDenseMatrix();
    apply_masks(masks[row], masks[row], diagonal);
  });
}

SparseMatrix BlockMatrix::to_sparse(int components) const {
  SparseMatrix upper(components * rows.size(), components * rows.size());
  upper.reserve(static_cast<Eigen::Index>(rows.entries.size()) * components * components);
  for (int row = 0; row < rows.size(); ++row)
    for (int i = 0; i < components; ++i) {
      const int unknown = components * row + i;
      upper.startVec(unknown);
      if (masks[row][i] == 0) {
        upper.insertBack(unknown, unknown) = 1;
        continue;
      }
      for (const auto &[column, values] : rows[row])
        for (int j = 0; j < (column == row ? i + 1 : components); ++j)
          if (masks[column][j] > 0)
            upper.insertBack(components * column + j, unknown) = values(i, j);
    }
  upper.finalize();
  return upper;
}

/// With A = H + H^T, where H has the lower triangle and half of the diagonal, the product is B + B^T with
/// B = P^T H P.
void BlockMatrix::project(const BlockMatrix &fine, const Interpolation &interpolation) {
  const int size = interpolation.children.size();
  has_changed.assign(size, static_cast<char>(half.size() == 0));
  for (int child = 0; child < fine.rows.size(); ++child)
    if (fine.has_changed[child] != 0)
      for (const auto &[parent, weight] : interpolation.parents[child])
        has_changed[parent] = 1;
  sum_rows(half, has_changed, [&](int row, RowSum &sum) {
    for (const auto &[child, weight] : interpolation.children[row])
      for (const auto &[column, values] : fine.rows[child])
        for (const auto &[parent, other_weight] : interpolation.parents[column])
          sum[parent] += (column == child ? 0.5 : 1.0) * weight * other_weight * values;
  });
  Rows<std::pair<int, const Block *>> mirrored;
  mirrored.gather(size, [&](const auto &put) {
    for (int row = 0; row < size; ++row)
      for (const Block &block : half[row])
        if (block.column >= row)
          put(block.column, [&] { return std::pair(row, &block); });
  });
  const std::vector<char> in_half = has_changed;
  for (int row = 0; row < size; ++row)
    for (const auto &[column, block] : mirrored[row])
      has_changed[row] = std::max(has_changed[row], in_half[column]);
  sum_rows(rows, has_changed, [&](int row, RowSum &sum) {
    for (const auto &[column, values] : half[row])
      if (column <= row)
        apply_masks(masks[row], masks[column], sum[column] = values);
    for (const auto &[column, block] : mirrored[row])
      apply_masks(masks[row], masks[column], sum[column] += block->values.transpose());
  });
}

} // namespace glofrac::solvers
