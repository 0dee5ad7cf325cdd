#pragma once

#include <glofrac/output/chart_axis.h>

namespace glofrac::output {

/// One curve of a chart. A point with a NaN is left out.
struct Series {
  /// A point that is a result of its own, and is drawn as a dot.
  struct Dot {
    std::string name, link;
    /// The true value is higher, so the dot is an open triangle.
    bool is_lower_bound = false;
  };
  enum class Look { line, dots_only, measured };

  std::string name;
  std::vector<double> x, y;
  Look look = Look::line;
  /// If it is not empty, the curve is the band between `y` and these values.
  std::vector<double> other_edge{};
  /// There are none, or one for each point.
  std::vector<Dot> dots{};
  /// The points of these steps, counted from 1, get a dot of the class "marker".
  std::vector<int> marked_steps{};
};

/// Returns the chart as SVG, or nothing if it would be empty: if all points coincide, or all are at y = 0. A
/// key names the series if there are several, however many they are.
std::string line_chart(const ChartAxis &x, const ChartAxis &y, const std::vector<Series> &series);

} // namespace glofrac::output
