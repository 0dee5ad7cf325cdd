#include <glofrac/parallel/invariant.h>
#include <glofrac/parallel/prefetch.h>
#include <glofrac/solvers/panel_factor.h>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include <algorithm>
#include <array>

namespace glofrac::solvers {
namespace {

/// A strip is a few adjacent rows of a column, which fill one vector register.
constexpr int strip = Front::strip;
using Strip = Eigen::Array<float, strip, 1>;

constexpr int panel_columns = 32;
/// A large factor streams from memory, which is asked for its entries and rows so many bytes in advance.
constexpr int entries_ahead = 8192;
constexpr int rows_ahead = 1024;

int count_strips(int n_rows) {
  return (n_rows + strip - 1) / strip;
}

/// The top of a panel is a triangle, and a strip stores no columns to the right of it.
int strip_width(int top, int n_columns) {
  return std::min(n_columns, top + strip);
}

/// Returns how many entries of a panel lie in the strips above strip `number`.
int strip_start(int number, int n_columns) {
  const int narrow = std::min(number, (n_columns - 1) / strip);
  return strip * (strip * narrow * (narrow + 1) / 2 + (number - narrow) * n_columns);
}

} // namespace

#ifdef __SSE__
FlushDenormals::FlushDenormals() : saved(_mm_getcsr()) {
  _mm_setcsr(saved | 0x8040U);
}
FlushDenormals::~FlushDenormals() {
  _mm_setcsr(saved);
}
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

std::size_t PanelFactor::memory(int n_rows, int n_columns) {
  std::size_t sum = 0;
  for (int first = 0; first < n_columns; first += panel_columns)
    sum += strip_start(count_strips(n_rows - first), std::min(panel_columns, n_columns - first));
  return sum;
}

void PanelFactor::reset(const int *permutation, int size, std::size_t n_entries) {
  order = permutation;
  panels.clear();
  n_used = 0;
  entries.resize(static_cast<Eigen::Index>(n_entries + std::size_t{strip} * size));
  permuted.resize(size);
  gathered.resize(size + strip);
}

/// `strip_at(top, column)` gives rows of the supernode. It may give anything above the diagonal.
template <class Strips>
void PanelFactor::add_panels(const Strips &strip_at, const int *rows, int n_rows, int n_columns) {
  [[maybe_unused]] const FlushDenormals flush;
  const Strip lane = Strip::LinSpaced(0, strip - 1);
  if (const Eigen::Index needed = Eigen::Index{count_strips(n_rows)} * strip * panel_columns;
      unpacked.size() < needed)
    unpacked.resize(needed);
  for (int first = 0; first < n_columns; first += panel_columns) {
    const int n = std::min(panel_columns, n_columns - first);
    const int n_strips = count_strips(n_rows - first);
    const auto workplace = [n, start = unpacked.data()](int number) { return start + strip * n * number; };

    Eigen::Matrix<float, panel_columns, panel_columns> triangle;
    for (int top = 0; top < n_strips * strip; top += strip) {
      float *target = workplace(top / strip);
      for (int j = 0; j < n; ++j) {
        Strip values = j < top + strip ? strip_at(first + top, first + j) : Strip::Zero();
        if (top < n) {
          Strip::Map(&triangle(top, j)) = values;
          // The product keeps the rows below the triangle, and the other term is the identity.
          values = (lane + static_cast<float>(top - n + 1)).max(0).min(1) * values.min(1e30F).max(-1e30F) -
                   (1 - (lane + static_cast<float>(top - j)).abs()).max(0);
        }
        Strip::Map(target + strip * j) = -values;
      }
    }
    // Solve M L11 = [I; -L21] for M, from the last column to the first.
    for (int j = n - 1; j >= 0; --j) {
      const float inverse = 1 / triangle(j, j);
      const auto solve_strips = [&](int top, auto count) {
        std::array<float *, count> strips{};
        std::array<Strip, count> sums;
        for (int s = 0; s < count; ++s) {
          strips[s] = workplace(top + s);
          sums[s] = Strip::Map(strips[s] + strip * j);
        }
        for (int k = n - 1; k > j; --k)
          for (int s = 0; s < count; ++s)
            sums[s] -= triangle(k, j) * Strip::Map(strips[s] + strip * k);
        for (int s = 0; s < count; ++s)
          Strip::Map(strips[s] + strip * j) = inverse * sums[s];
      };
      int top = j / strip;
      for (; top + 4 <= n_strips; top += 4)
        solve_strips(top, std::integral_constant<int, 4>());
      for (; top < n_strips; ++top)
        solve_strips(top, std::integral_constant<int, 1>());
    }
    panels.push_back({rows + first, n_rows - first, n, n_used});
    n_used += strip_start(n_strips, n);
    GLOFRAC_ASSERT(n_used <= static_cast<std::size_t>(entries.size()),
                   "the panels fit into the memory of their factor");
    pack(panels.back());
  }
}

/// Copies the finished panel into the factor, without the zeros to the right of its triangle.
void PanelFactor::pack(const Panel &panel) {
  float *place = entries.data() + panel.start;
  const float *values = unpacked.data();
  const int n_rows = panel.n_rows;
  const int n = panel.n_columns;
  for (int top = 0; top < n_rows; top += strip)
    for (int j = 0; j < strip_width(top, n); ++j, place += strip)
      Strip::Map(place) = Strip::Map(values + top * n + strip * j);
}

void PanelFactor::add_supernode(const double *values, const int *rows, int n_rows, int n_columns) {
  const auto strip_at = [&](int top, int column) {
    Strip result = Strip::Zero();
    for (int row = std::max(top, column); row < std::min(top + strip, n_rows); ++row)
      result[row - top] = static_cast<float>(values[static_cast<std::size_t>(column) * n_rows + row]);
    return result;
  };
  add_panels(strip_at, rows, n_rows, n_columns);
}

[[gnu::flatten]] void PanelFactor::add_front(const Front &front, const int *rows, int n_columns) {
  const auto strip_at = [&](int top, int column) -> Strip {
    return Eigen::Array<double, strip, 1>::Map(front.values + Front::position(top, column)).cast<float>();
  };
  add_panels(strip_at, rows, front.size, n_columns);
}

void PanelFactor::forward(const Panel &panel) const {
  const int n = panel.n_columns;
  float *x = permuted.data();
  float *own = x + panel.rows[0];
  float *product = gathered.data();
  const float *block = entries.data() + panel.start;
  for (int top = 0; top < panel.n_rows; top += strip) {
    const int width = strip_width(top, n);
    Strip even = Strip::Zero();
    Strip odd = Strip::Zero();
    int j = 0;
    for (; j + 1 < width; j += 2) {
      parallel::prefetch(block + strip * j, 2 * strip, entries_ahead);
      even += own[j] * Strip::Map(block + strip * j);
      odd += own[j + 1] * Strip::Map(block + strip * (j + 1));
    }
    if (j < width)
      even += own[j] * Strip::Map(block + strip * j);
    Strip::Map(product + top) = even + odd;
    block += strip * width;
  }
  for (int j = 0; j < n; ++j)
    own[j] = product[j];
  for (int row = n; row < panel.n_rows; ++row)
    x[panel.rows[row]] += product[row];
}

void PanelFactor::backward(const Panel &panel) const {
  parallel::prefetch(panel.rows, panel.n_rows, -rows_ahead);
  const int n = panel.n_columns;
  float *x = permuted.data();
  float *own = x + panel.rows[0];
  float *values = gathered.data();
  Strip::Map(values + (panel.n_rows - 1) / strip * strip).setZero();
  for (int row = 0; row < panel.n_rows; ++row)
    values[row] = x[panel.rows[row]];
  const float *start = entries.data() + panel.start;
  int n_strips = count_strips(panel.n_rows);
  // A panel of full width may be far larger than what is fetched in advance, so its strips below the triangle
  // are read in one pass, from the last to the first.
  std::array<Strip, panel_columns> below;
  const bool is_tall = n == panel_columns && n_strips > panel_columns / strip;
  if (is_tall) {
    std::array<Strip, panel_columns> sums;
    sums.fill(Strip::Zero());
    while (n_strips > panel_columns / strip) {
      const float *block = start + strip_start(--n_strips, panel_columns);
      parallel::prefetch(block, strip * panel_columns, -entries_ahead);
      const Strip factors = Strip::Map(values + strip * n_strips);
#pragma GCC unroll 32
      for (int k = 0; k < panel_columns; ++k)
        sums[k] += factors * Strip::Map(block + strip * k);
    }
    below = sums;
  }
  const float *prefetched_from = start + strip_start(n_strips, n);
  const auto multiply = [&](int first, auto count) {
    std::array<Strip, count> sums;
    for (int k = 0; k < count; ++k)
      sums[k] = is_tall ? below[first + k] : Strip::Zero();
    const float *block = start + strip_start(first / strip, n) + strip * first;
    for (int top = first / strip * strip; top < strip * n_strips; top += strip) {
      for (int k = 0; k < count; ++k) {
        if (k % 2 == 0)
          parallel::prefetch(prefetched_from -= 2 * strip, 2 * strip, -entries_ahead);
        sums[k] += Strip::Map(values + top) * Strip::Map(block + strip * k);
      }
      block += strip * strip_width(top, n);
    }
    for (int k = 0; k < count; ++k)
      own[first + k] = sums[k].sum();
  };
  int j = 0;
  for (; j + 4 <= n; j += 4)
    multiply(j, std::integral_constant<int, 4>());
  for (; j < n; ++j)
    multiply(j, std::integral_constant<int, 1>());
}

[[gnu::flatten]] void PanelFactor::forward() const {
  [[maybe_unused]] const FlushDenormals flush;
  for (const Panel &panel : panels)
    forward(panel);
}

[[gnu::flatten]] void PanelFactor::backward() const {
  [[maybe_unused]] const FlushDenormals flush;
  for (auto panel = panels.rbegin(); panel != panels.rend(); ++panel)
    backward(*panel);
}

void PanelFactor::solve(Eigen::VectorXd &x) const {
  const double size = x.lpNorm<Eigen::Infinity>() + 1e-300;
  const double inverse = 1 / size;
  for (int k = 0; k < permuted.size(); ++k)
    permuted[k] = static_cast<float>(x[order[k]] * inverse);
  forward();
  backward();
  for (int k = 0; k < permuted.size(); ++k)
    x[order[k]] = size * permuted[k];
}

} // namespace glofrac::solvers
