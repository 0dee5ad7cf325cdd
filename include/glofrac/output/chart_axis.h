#pragma once

#include <string>
#include <vector>

namespace glofrac::output {

/// What a chart shows along one direction.
struct ChartAxis {
  enum class Range {
    from_zero,
    /// It spans only the values, and is logarithmic if they span more than a decade and a half.
    fitted
  };

  std::string label;
  Range range = Range::from_zero;
  /// If there are any, the values 0, 1, ... stand for these names.
  std::vector<std::string> categories{};
};

/// The extent of an axis that holds given values, and its round ticks.
class AxisScale {
public:
  struct Tick {
    double value;
    std::string label;
  };

  /// `values` are finite, and there is at least one. There are at most about `intervals` between the ticks.
  AxisScale(const ChartAxis &axis, const std::vector<double> &values, int intervals);

  /// Returns 0 for the start of the axis, and 1 for its end.
  double fraction(double value) const;
  /// In pixels.
  double widest_label() const;

  std::vector<Tick> ticks;

private:
  void divide_evenly(int intervals);
  void divide_in_decades(int intervals);

  double low, high;
  bool is_logarithmic = false;
};

} // namespace glofrac::output
