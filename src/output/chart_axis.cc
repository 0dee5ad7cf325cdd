#include <glofrac/output/chart_axis.h>
#include <glofrac/output/drawing.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace glofrac::output {

AxisScale::AxisScale(const ChartAxis &axis, const std::vector<double> &values, int intervals)
    : low(*std::min_element(values.begin(), values.end())),
      high(*std::max_element(values.begin(), values.end())) {
  if (!axis.categories.empty()) {
    for (const std::string &name : axis.categories)
      ticks.push_back({static_cast<double>(ticks.size()), name});
    low = -0.5;
    high = static_cast<double>(ticks.size()) - 0.5;
  } else if (axis.range == ChartAxis::Range::from_zero) {
    low = std::min(low, 0.0);
    high = std::max(high, 0.0);
    divide_evenly(intervals);
  } else if (low > 0 && high > 30 * low) {
    divide_in_decades(intervals);
  } else {
    // Values that differ only by rounding must not fill the axis.
    const double margin = std::max(0.02 * (high - low), 1e-3 * std::abs(high));
    low -= low == 0 ? 0 : margin;
    high += margin;
    divide_evenly(intervals);
  }
}

void AxisScale::divide_evenly(int intervals) {
  const double wanted = (high - low > 1e-290 ? high - low : 1) / intervals;
  const double decade = std::pow(10, std::floor(std::log10(wanted)));
  const double spacing = decade * (wanted > 5 * decade ? 10 : wanted > 2 * decade ? 5 : 2);
  // A value that is just beyond a tick, as noise around zero is, adds no interval.
  const long first = std::lround(std::floor(low / spacing + 0.02));
  const long last = std::max(first + 1, std::lround(std::ceil(high / spacing - 0.02)));
  for (long k = first; k <= last; ++k) {
    const double value = static_cast<double>(k) * spacing;
    ticks.push_back({value, fmt::format("{:.6g}", value)});
  }
  low = ticks.front().value;
  high = ticks.back().value;
}

void AxisScale::divide_in_decades(int intervals) {
  is_logarithmic = true;
  const int first = static_cast<int>(std::floor(std::log10(low) + 1e-9));
  const int last = static_cast<int>(std::ceil(std::log10(high) - 1e-9));
  const int stride = (last - first + intervals - 1) / intervals;
  for (int power = first; power < last + stride; power += stride)
    ticks.push_back({std::pow(10, power), fmt::format("{:g}", std::pow(10, power))});
  low = ticks.front().value;
  high = ticks.back().value;
}

double AxisScale::fraction(double value) const {
  return is_logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

double AxisScale::widest_label() const {
  std::size_t letters = 0;
  for (const Tick &tick : ticks)
    letters = std::max(letters, tick.label.size());
  return letter_width * static_cast<double>(letters);
}

} // namespace glofrac::output
