#include <glofrac/input/text.h>
#include <glofrac/stepping/load_control.h>

#include <fmt/format.h>

namespace glofrac::stepping {

double StepHistory::value(std::size_t back) const {
  return back < rows.size() ? rows[quantity].at(rows.size() - 1 - back) : origin;
}

StepTarget StepHistory::target(double wanted) const {
  if (quantity == "t")
    return {wanted};
  StepTarget result{rows.last("t"), quantity, wanted, rounded(wanted - value(), 6)};
  if (const double last_increment = value() - value(1); last_increment != 0) {
    const double last_change = result.t - StepHistory{rows, "t", 0}.value(1);
    const double guess = result.t + std::clamp(result.increment / last_increment, -2.0, 2.0) * last_change;
    // The energy of a crack rises in jerks, and a load that is too high would break all at once.
    const bool rises = std::abs(guess) > std::abs(result.t) || guess * result.t <= 0;
    result.t = rounded(is_fracture_energy(quantity) && rises ? result.t : guess, 6);
  }
  return result;
}

double rounded(double value, int digits) {
  return input::to_number(fmt::format("{:.{}g}", value, digits)).value_or(value);
}

} // namespace glofrac::stepping
