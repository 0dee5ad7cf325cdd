#include <glofrac/parallel/prefetch.h>
#include <glofrac/solvers/gauss_seidel.h>
#include <glofrac/solvers/panel_factor.h>

#include <Eigen/LU>

#include <utility>

namespace glofrac::solvers {
namespace {

/// The blocks stream from memory, which is asked for them so many bytes in advance.
constexpr long blocks_ahead = 4096;
constexpr long block_size = 9;
/// A cracked node may be stiff along its crack alone. Its inverse would amplify the rounding of the other
/// blocks without this fraction of its trace on the diagonal.
constexpr double least_pivot = 1e-6;

Eigen::Array4f combination(const std::array<Eigen::Array4f, 3> &rows, const Eigen::Array4f &factors) {
  return rows[0] * factors[0] + rows[1] * factors[1] + rows[2] * factors[2];
}

} // namespace

void GaussSeidel::lay_out(const BlockMatrix &matrix, const std::vector<int> &tasks,
                          const std::vector<bool> &left_out) {
  const int size = matrix.rows.size();
  const int n_tasks = tasks.empty() ? 1 : *std::max_element(tasks.begin(), tasks.end()) + 1;
  std::vector<int> stretch_of = tasks;
  stretch_of.resize(size);
  for (int row = 0; row < size && n_tasks > 1; ++row)
    for (const auto &block : matrix.rows[row])
      if (stretch_of[block.column] != stretch_of[row] && stretch_of[block.column] < n_tasks)
        stretch_of[row] = n_tasks;
  Rows<int> order;
  order.gather(n_tasks + 1, [&](const auto &put) {
    for (int row = 0; row < size; ++row)
      put(stretch_of[row], [&] { return row; });
  });
  stretches = order.starts;
  std::vector<int> places(size);
  for (int place = 0; place < size; ++place)
    places[order.entries[place]] = place;

  // A block goes to the row of the later node.
  Rows<std::pair<int, int>> sorted;
  sorted.gather(size, [&](const auto &put) {
    for (int row = 0; row < size; ++row)
      for (int k = matrix.rows.starts[row]; k < matrix.rows.starts[row + 1] - 1; ++k)
        if (const int column = matrix.rows.entries[k].column; !left_out[row] || !left_out[column])
          put(std::max(places[row], places[column]),
              [&] { return std::pair(places[row] > places[column] ? column : row, k); });
  });
  columns = {sorted.starts, {}};
  sources.clear();
  for (const auto &[column, source] : sorted.entries) {
    columns.entries.push_back(column);
    sources.push_back(source);
  }
  pivots.clear();
  const Eigen::Array4f zero = Eigen::Array4f::Zero();
  for (const int node : order.entries)
    pivots.push_back({node, !left_out[node], {zero, zero, zero}});
  blocks.clear();
  upper_product.resize(size);
}

void GaussSeidel::update(const BlockMatrix &matrix) {
  const bool is_first = blocks.empty();
  // The last row of a block is loaded with one more number.
  blocks.resize(block_size * sources.size() + 1);
  parallel::in_ranges(static_cast<long>(pivots.size()), [&](long first, long end) {
    for (long place = first; place < end; ++place) {
      const int node = pivots[place].node;
      for (long k = columns.starts[place]; k < columns.starts[place + 1]; ++k)
        if (const int other = columns.entries[k];
            is_first || matrix.has_changed[std::max(node, other)] != 0) {
          const Eigen::Matrix3f values = matrix.rows.entries[sources[k]].values.cast<float>();
          Eigen::Matrix3f::Map(&blocks[block_size * k]) =
              other < node ? Eigen::Matrix3f(values.transpose()) : values;
        }
      if (!pivots[place].is_smoothed || !(is_first || matrix.has_changed[node] != 0))
        continue;
      const Eigen::Array3d is_free = matrix.masks[node].head<3>().cast<double>();
      Eigen::Matrix3d diagonal = (matrix.rows[node].end() - 1)->values;
      diagonal.diagonal().array() += (1 - is_free + least_pivot) * (diagonal.trace() + 1e-30);
      const Eigen::Matrix3f inverse = (is_free.matrix().asDiagonal() * diagonal.inverse()).cast<float>();
      for (int i = 0; i < 3; ++i)
        pivots[place].inverse[i] << inverse.col(i), 0;
    }
  });
}

/// The fourth lane of a block's row holds the next number, which is multiplied by zero here.
Eigen::Array4f GaussSeidel::lower_product(int place, const Field &x) const {
  Eigen::Matrix4f sums = Eigen::Matrix4f::Zero();
  for (long k = columns.starts[place]; k < columns.starts[place + 1]; ++k)
    for (int i = 0; i < 3; ++i)
      sums.col(i).array() += Eigen::Array4f::Map(&blocks[block_size * k + 3 * i]) * x[columns.entries[k]];
  sums.transposeInPlace();
  return sums.col(0) + sums.col(1) + sums.col(2);
}

void GaussSeidel::add_to_upper_product(int place, const Eigen::Array4f &value) const {
  const Eigen::Array4f lanes(1, 1, 1, 0);
  const BlockRows factors = {value[0] * lanes, value[1] * lanes, value[2] * lanes};
  Eigen::Array4f *target = upper_product.data();
  const float *block = blocks.data() + block_size * columns.starts[place];
  for (const int column : columns[place]) {
    target[column] += factors[0] * Eigen::Array4f::Map(block) + factors[1] * Eigen::Array4f::Map(block + 3) +
                      factors[2] * Eigen::Array4f::Map(block + 6);
    block += block_size;
  }
}

void GaussSeidel::prefetch(int place, int direction) const {
  const int first = columns.starts[place];
  parallel::prefetch(blocks.data() + block_size * first, block_size * (columns.starts[place + 1] - first),
                     direction * blocks_ahead);
  parallel::prefetch(columns.entries.data() + first, 1, direction * blocks_ahead / block_size);
  parallel::prefetch(&pivots[place], 1, direction * blocks_ahead / block_size);
}

/// This leaves b - (L + D) x in `residual`, which lacks only L^T x.
[[gnu::flatten]] void GaussSeidel::forwards(int stretch, const Field &b, Field &x, Field &residual) const {
  [[maybe_unused]] const FlushDenormals flush;
  for (int place = stretches[stretch]; place < stretches[stretch + 1]; ++place) {
    prefetch(place, 1);
    const auto &[node, is_smoothed, inverse] = pivots[place];
    const Eigen::Array4f rest = b[node] - lower_product(place, x);
    upper_product[node].setZero();
    residual[node] = is_smoothed ? Eigen::Array4f::Zero() : rest;
    x[node] = combination(inverse, rest);
    add_to_upper_product(place, x[node]);
  }
}

[[gnu::flatten]] void GaussSeidel::backwards(int stretch, const Field &b, Field &x) const {
  [[maybe_unused]] const FlushDenormals flush;
  for (int place = stretches[stretch + 1] - 1; place >= stretches[stretch]; --place) {
    prefetch(place, -1);
    const auto &[node, is_smoothed, inverse] = pivots[place];
    if (is_smoothed)
      x[node] = combination(inverse, b[node] - upper_product[node] - lower_product(place, x));
    add_to_upper_product(place, x[node]);
  }
}

void GaussSeidel::smooth_from_zero(const Field &b, Field &x, Field &residual) const {
  const int n_tasks = static_cast<int>(stretches.size()) - 2;
  residual.resize(b.size());
  parallel::side_by_side(n_tasks, [&](int task) { forwards(task, b, x, residual); });
  forwards(n_tasks, b, x, residual);
  for (std::size_t node = 0; node < b.size(); ++node)
    residual[node] -= std::exchange(upper_product[node], Eigen::Array4f::Zero());
}

void GaussSeidel::smooth_back(const Field &b, Field &x) const {
  const int n_tasks = static_cast<int>(stretches.size()) - 2;
  backwards(n_tasks, b, x);
  parallel::side_by_side(n_tasks, [&](int task) { backwards(task, b, x); });
}

} // namespace glofrac::solvers
