#include <glofrac/stepping/cycle_path.h>

#include <cmath>

namespace glofrac::stepping {
namespace {

/// With so many parts in the range of the load, a quadratic measure loses at most 1 / 64 of its rise in a
/// cycle.
constexpr double parts_of_range = 8;

} // namespace

CyclePath::CyclePath(const ControlInput &input)
    : has_fatigue(input.parameters["Fracture/Fatigue"].text() != "none"),
      load_ratio(input.parameters["Loading/Load ratio"].number()) {
  if (!has_fatigue)
    return;
  scales = input.parameters["Material/Yield stress"].empty() && input.loads_are_proportional();
  const std::vector<double> &steps = input.steps.factors;
  const auto [least, largest] = std::minmax_element(steps.begin(), steps.end());
  const bool goes_one_way = (*least >= 0 && std::is_sorted(steps.begin(), steps.end())) ||
                            (*largest <= 0 && std::is_sorted(steps.rbegin(), steps.rend()));
  if (!scales && !goes_one_way)
    spacing = (std::max(*largest, 0.0) - std::min(*least, 0.0)) / parts_of_range;
}

std::vector<double> CyclePath::between(double from, double to, double spacing) {
  const auto [low, high] = std::minmax(from, to);
  const double margin = 1e-3 * (high - low);
  std::vector<double> values;
  if (spacing > 0 && high - low > spacing + margin)
    for (long k = std::lround(std::ceil((low + margin) / spacing)); k * spacing < high - margin; ++k)
      values.push_back(k * spacing);
  else if (low < -margin && high > margin)
    values = {0};
  if (to < from)
    std::reverse(values.begin(), values.end());
  return values;
}

std::vector<double> CyclePath::stations(double from, double to) const {
  return has_fatigue ? between(from, to, spacing) : std::vector<double>();
}

std::vector<StepTarget> CyclePath::legs(const StepTarget &jump) const {
  if (scales && load_ratio >= 0)
    return {jump};
  const double other_end = load_ratio * jump.t;
  const std::vector<double> inner =
      between(jump.t, other_end, scales ? 0 : std::abs(jump.t - other_end) / parts_of_range);
  std::vector<double> factors = inner;
  factors.push_back(other_end);
  factors.insert(factors.end(), inner.rbegin(), inner.rend());
  factors.push_back(jump.t);
  std::vector<StepTarget> result;
  for (const double t : factors)
    result.emplace_back(StepTarget{t}).repeats = jump.cycles;
  return result;
}

} // namespace glofrac::stepping
