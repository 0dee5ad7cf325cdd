#include <glofrac/solvers/panel_factor.h>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include <algorithm>
#include <array>

namespace glofrac::solvers {
namespace {

constexpr int strip = 8;
constexpr int panel_columns = 32;
using Strip = Eigen::Array<float, strip, 1>;

/// Entries of a factor decay far below the range of a float, and arithmetic on denormal numbers is slow.
class FlushDenormals {
#ifdef __SSE__
public:
  FlushDenormals() {
    _mm_setcsr(saved | 0x8040U);
  }
  ~FlushDenormals() {
    _mm_setcsr(saved);
  }

private:
  unsigned int saved = _mm_getcsr();
#endif
};

} // namespace

void PanelFactor::reset(const int *permutation, int size, std::size_t n_entries) {
  order = permutation;
  panels.clear();
  entries.clear();
  entries.reserve(n_entries + std::size_t{strip} * size);
  permuted.resize(size);
  gathered.resize(size + strip);
}

void PanelFactor::add_supernode(const double *values, const int *rows, int n_rows, int n_columns) {
  [[maybe_unused]] const FlushDenormals flush;
  for (int first = 0; first < n_columns; first += panel_columns)
    add_panel(values + static_cast<std::size_t>(first) * (n_rows + 1), n_rows, rows + first, n_rows - first,
              std::min(panel_columns, n_columns - first));
}

void PanelFactor::add_panel(const double *values, int stride, const int *rows, int n_rows, int n_columns) {
  const Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>> factor(values, n_rows, n_columns,
                                                                          Eigen::OuterStride<>(stride));
  Eigen::Matrix<float, panel_columns, panel_columns> triangle;
  for (int j = 0; j < n_columns; ++j) {
    triangle(j, j) = static_cast<float>(1 / factor(j, j));
    for (int k = j + 1; k < n_columns; ++k)
      triangle(k, j) = static_cast<float>(factor(k, j));
  }

  panels.push_back({rows, n_rows, n_columns, entries.size()});
  entries.resize(entries.size() + static_cast<std::size_t>((n_rows + strip - 1) / strip) * strip * n_columns);
  float *block = entries.data() + panels.back().start;
  for (int top = 0; top < n_rows; top += strip, block += strip * n_columns) {
    for (int j = 0; j < n_columns; ++j) {
      if (j >= top && j < top + strip)
        block[strip * j + j - top] = 1;
      for (int row = std::max(top, n_columns); row < std::min(top + strip, n_rows); ++row)
        block[strip * j + row - top] = -static_cast<float>(factor(row, j));
    }
    // M L11 = [I; -L21], solved from the last column to the first.
    for (int k = n_columns - 1; k >= 0; --k) {
      const Strip column = Strip::Map(block + strip * k) *= triangle(k, k);
      for (int j = 0; j < k; ++j)
        Strip::Map(block + strip * j) -= triangle(k, j) * column;
    }
  }
}

void PanelFactor::forward(const Panel &panel) const {
  const int n = panel.n_columns;
  float *x = permuted.data();
  float *own = x + panel.rows[0];
  float *product = gathered.data();
  const float *block = entries.data() + panel.start;
  for (int top = 0; top < panel.n_rows; top += strip, block += strip * n) {
    Strip even = Strip::Zero();
    Strip odd = Strip::Zero();
    int j = 0;
    for (; j + 1 < n; j += 2) {
      even += own[j] * Strip::Map(block + strip * j);
      odd += own[j + 1] * Strip::Map(block + strip * (j + 1));
    }
    if (j < n)
      even += own[j] * Strip::Map(block + strip * j);
    Strip::Map(product + top) = even + odd;
  }
  for (int j = 0; j < n; ++j)
    own[j] = product[j];
  for (int row = n; row < panel.n_rows; ++row)
    x[panel.rows[row]] += product[row];
}

void PanelFactor::backward(const Panel &panel) const {
  const int n = panel.n_columns;
  float *x = permuted.data();
  float *own = x + panel.rows[0];
  float *values = gathered.data();
  Strip::Map(values + (panel.n_rows - 1) / strip * strip).setZero();
  for (int row = 0; row < panel.n_rows; ++row)
    values[row] = x[panel.rows[row]];
  const auto multiply = [&](int first, auto count) {
    std::array<Strip, count> sums;
    sums.fill(Strip::Zero());
    const float *block = entries.data() + panel.start + strip * first;
    for (int top = 0; top < panel.n_rows; top += strip, block += strip * n)
      for (int k = 0; k < count; ++k)
        sums[k] += Strip::Map(values + top) * Strip::Map(block + strip * k);
    for (int k = 0; k < count; ++k)
      own[first + k] = sums[k].sum();
  };
  int j = 0;
  for (; j + 4 <= n; j += 4)
    multiply(j, std::integral_constant<int, 4>());
  for (; j < n; ++j)
    multiply(j, std::integral_constant<int, 1>());
}

[[gnu::flatten]] void PanelFactor::solve(Eigen::VectorXd &x) const {
  [[maybe_unused]] const FlushDenormals flush;
  const double size = x.lpNorm<Eigen::Infinity>() + 1e-300;
  const double inverse = 1 / size;
  for (int k = 0; k < permuted.size(); ++k)
    permuted[k] = static_cast<float>(x[order[k]] * inverse);
  for (const Panel &panel : panels)
    forward(panel);
  for (auto panel = panels.rbegin(); panel != panels.rend(); ++panel)
    backward(*panel);
  for (int k = 0; k < permuted.size(); ++k)
    x[order[k]] = size * permuted[k];
}

} // namespace glofrac::solvers
