#include <glofrac/parallel/threads.h>
#include <glofrac/solvers/front.h>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace glofrac::solvers {
namespace {

constexpr int side = Front::strip;
using Column = Eigen::Array<double, side, 1>;

/// A kernel keeps as many sums going as the vector registers hold.
#ifdef EIGEN_VECTORIZE_AVX512
constexpr int strips_at_once = 3;
constexpr int columns_at_once = 8;
#else
constexpr int strips_at_once = 1;
constexpr int columns_at_once = 4;
#endif

/// Subtracts from the tile at `left` of each strip the product of its first `depth` columns with those of
/// `other`.
template <int count>
void subtract_products(const std::array<double *, count> &strips, const double *other, int left, int depth) {
  for (int first = 0; first < side; first += columns_at_once) {
    std::array<std::array<Column, columns_at_once>, count> sums;
#pragma GCC unroll 24
    for (int k = 0; k < count * columns_at_once; ++k)
      sums[k % count][k / count] = Column::Map(strips[k % count] + side * (left + first + k / count));
    for (int inner = 0; inner < side * depth; inner += side) {
#pragma GCC unroll 24
      for (int k = 0; k < count * columns_at_once; ++k)
        sums[k % count][k / count] -=
            Column::Map(strips[k % count] + inner) * other[inner + first + k / count];
    }
#pragma GCC unroll 24
    for (int k = 0; k < count * columns_at_once; ++k)
      Column::Map(strips[k % count] + side * (left + first + k / count)) = sums[k % count][k / count];
  }
}

/// Eliminates the first `pivots` columns of a tile below the finished tile `diagonal`.
void substitute(double *tile, const double *diagonal, const double *inverses, int pivots) {
  std::array<Column, side> columns;
#pragma GCC unroll 8
  for (int j = 0; j < side; ++j)
    columns[j] = Column::Map(tile + side * j);
#pragma GCC unroll 8
  for (int j = 0; j < side; ++j)
    if (j < pivots) {
      columns[j] *= inverses[j];
#pragma GCC unroll 8
      for (int k = j + 1; k < side; ++k)
        columns[k] -= columns[j] * diagonal[side * j + k];
    }
#pragma GCC unroll 8
  for (int j = 0; j < side; ++j)
    Column::Map(tile + side * j) = columns[j];
}

/// Eliminates the first `pivots` columns of a tile on the diagonal. Returns false if a pivot is not positive.
bool factorize_tile(double *tile, double *inverses, int pivots) {
  for (int j = 0; j < pivots; ++j) {
    const double pivot = tile[side * j + j];
    if (!(pivot > 0))
      return false;
    inverses[j] = 1 / std::sqrt(pivot);
    const Column column = Column::Map(tile + side * j) *= inverses[j];
    for (int k = j + 1; k < side; ++k)
      Column::Map(tile + side * k) -= column * tile[side * j + k];
  }
  return true;
}

/// Brings the tiles of `count` strips, from row `top` on, to their final values from column `left` to
/// `right`.
template <int count>
void finish_tiles(const Front &front, int top, int left, int right, int pivots, const double *inverses) {
  std::array<double *, count> strips{};
  for (int k = 0; k < count; ++k)
    strips[k] = front.values + Front::position(top + side * k, 0);
  for (; left < right; left += side) {
    const double *other = front.values + Front::position(left, 0);
    if (left > 0)
      subtract_products<count>(strips, other, left, std::min(left, pivots));
    if (left < pivots)
      for (double *rows : strips)
        substitute(rows + side * left, other + side * left, inverses + left, pivots - left);
  }
}

/// Brings the rows from `first` to `end` to their final values in the columns before `right`. The rows of
/// those columns must be finished.
[[gnu::flatten]] void finish_left_part(const Front &front, int first, int end, int right, int pivots,
                                       const double *inverses) {
  for (; first + side * (strips_at_once - 1) < end; first += side * strips_at_once)
    finish_tiles<strips_at_once>(front, first, 0, right, pivots, inverses);
  for (; first < end; first += side)
    finish_tiles<1>(front, first, 0, right, pivots, inverses);
}

/// Finishes the same rows from column `first` to the diagonal. Returns false if a pivot is not positive.
[[gnu::flatten]] bool finish_triangle(const Front &front, int first, int end, int pivots, double *inverses) {
  for (int row = first; row < end; row += side) {
    finish_tiles<1>(front, row, first, row, pivots, inverses);
    double *rows = front.values + Front::position(row, 0);
    subtract_products<1>({rows}, rows, row, std::min(row, pivots));
    if (row < pivots && !factorize_tile(rows + side * row, inverses + row, std::min(side, pivots - row)))
      return false;
  }
  return true;
}

} // namespace

/// The factor is computed row by row, so that every tile is written once: L_ij = (A_ij - sum of L_ik L_jk^T)
/// L_jj^-T. In a large front, each thread takes some rows of a band, up to the triangle that ends it.
bool Front::eliminate(int pivots) const {
  constexpr int least_shared_size = 400;
  constexpr int rows_of_thread = 24;
  thread_local std::vector<double> storage;
  storage.resize(pivots);
  double *inverses = storage.data();
  const int count = size < least_shared_size ? 1 : parallel::n_threads();
  const int each = count == 1 ? side * strips_at_once : rows_of_thread;
  for (int top = 0; top < size && pivots > 0; top += count * each) {
    const int end = std::min(size, top + count * each);
    if (count == 1)
      finish_left_part(*this, top, end, top, pivots, inverses);
    else
      parallel::side_by_side(count, [&](int task) {
        finish_left_part(*this, top + task * each, std::min(end, top + (task + 1) * each), top, pivots,
                         inverses);
      });
    if (!finish_triangle(*this, top, end, pivots, inverses))
      return false;
  }
  return true;
}

void Front::add(const Front &child, int pivots, const int *targets) const {
  targets -= pivots;
  for (int row = pivots; row < child.size;) {
    // Count the rows from here on that follow each other within one strip of both fronts.
    int length = 1;
    while (row + length < child.size && targets[row + length] == targets[row] + length &&
           (row + length) % side != 0 && targets[row + length] % side != 0)
      ++length;
    const double *from = child.values + position(row, 0);
    double *to = values + position(targets[row], 0);
    const int end = row + length;
#ifdef EIGEN_VECTORIZE_AVX512
    const auto lanes = static_cast<__mmask8>((1 << length) - 1);
    const int lane = targets[row] % side;
    const auto target_lanes = static_cast<__mmask8>(lanes << lane);
    for (int column = pivots; column < end; ++column) {
      double *sum = to - lane + side * targets[column];
      const __m512d term = _mm512_maskz_loadu_pd(target_lanes, from - lane + side * column);
      _mm512_store_pd(sum, _mm512_load_pd(sum) + term);
    }
#else
    for (int column = pivots; column < end; ++column)
      for (int k = 0; k < length; ++k)
        to[side * targets[column] + k] += from[side * column + k];
#endif
    row = end;
  }
}

} // namespace glofrac::solvers
