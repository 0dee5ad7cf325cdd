#include <glofrac/input/text.h>
#include <glofrac/parallel/ranks.h>
#include <glofrac/stepping/schedule.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

namespace glofrac::stepping {
namespace {

std::string read_control(const input::Parameters &parameters, const std::vector<std::string> &probes) {
  const input::Entry entry = parameters["Loading/Control"];
  std::vector<std::string> choices = {"t", "fracture_energy"};
  choices.insert(choices.end(), probes.begin(), probes.end());
  const auto chosen = std::find_if(choices.begin(), choices.end(), [&](const std::string &name) {
    return input::canonical(name) == input::canonical(entry.text());
  });
  if (chosen == choices.end())
    entry.fail(
        fmt::format(R"(is "{}", but must be t, fracture_energy or a column of Output/Probes: one of {}.{})",
                    entry.text(), fmt::join(choices, ", "), input::suggestion(entry.text(), choices)));
  if (is_fracture_energy(*chosen) && input::canonical(parameters["Fracture/Model"].text()) == "none")
    entry.fail("is fracture_energy, which no load can move with Fracture/Model = none.");
  for (const char *viscosity : {"Fracture/Viscosity", "Material/Plastic viscosity"})
    if (*chosen != "t" && input::to_number(parameters[viscosity].text()) != 0.0)
      entry.fail(
          fmt::format("is {}, which makes t an unknown, but {} takes t for the time. Set that to 0, or "
                      "control t.",
                      *chosen, viscosity));
  return *chosen;
}

} // namespace

void Schedule::declare(input::Parameters &parameters) {
  parameters.declare("Loading/Control", "t",
                     "Steps gives the increments of this quantity: t, fracture_energy, or a column of "
                     "Output/Probes. If it is not t, then t is an unknown, and may fall.");
  parameters.declare(
      "Loading/Stop when", "",
      "The run is done after a step at which this holds. It is an expression in the columns of "
      "the history and peak_force, such as abs(force_y) < 0.1 * peak_force.");
  parameters.declare_all(ControlPlugin::declarations());
}

Schedule::Schedule(const ControlInput &input, const output::History::Row &columns,
                   const std::vector<std::string> &probes)
    : controlled(read_control(input.parameters, probes)), cycles(input), probe_names(probes) {
  for (const auto &[name, plugin] : ControlPlugin::all())
    if (auto control = ControlPlugin::make(name, input); control->turn())
      controls.push_back(std::move(control));
  std::sort(controls.begin(), controls.end(),
            [](const auto &a, const auto &b) { return a->turn() < b->turn(); });
  std::vector<std::string> variables = {"peak_force"};
  std::set<std::string> taken(variables.begin(), variables.end());
  for (const auto &[name, value] : columns) {
    if (!taken.insert(input::canonical(name)).second)
      input.parameters["Output/Probes"].fail(
          fmt::format("gives the column \"{}\", whose name is taken. Rename the probe.", name));
    column_names.push_back(name);
    variables.push_back(input::canonical(name));
  }
  if (const input::Entry condition = input.parameters["Loading/Stop when"]; !condition.empty())
    stop_condition.emplace(condition, variables);
}

bool Schedule::rule_holds(const output::History &rows, double force) const {
  const std::string force_name = "force_" + rows.load_axis();
  std::vector<double> values = {rows.peak_force()};
  for (const std::string &name : column_names)
    values.push_back(name == force_name ? force : rows.last(name));
  // The ranks have their own clocks, and must agree.
  return parallel::any(stop_condition->evaluate(values) != 0);
}

bool Schedule::rule_needs_magnitude(const output::History &rows) const {
  const double peak = rows.at_peak("force_" + rows.load_axis());
  return peak < 0 && stop_condition->uses("peak_force") && rule_holds(rows, peak) && !rule_holds(rows, -peak);
}

bool Schedule::stops(const output::History &rows) const {
  if (!stop_condition || rows.size() == 0)
    return false;
  const double force = rows.last("force_" + rows.load_axis());
  return rule_holds(rows, rule_needs_magnitude(rows) ? std::abs(force) : force);
}

std::optional<StepTarget> Schedule::shorten_to_stop(const StepHistory &history, StepTarget target,
                                                    const output::History::Row &row) const {
  // An advance may overshoot by this fraction of a whole one, and aims at half of that.
  constexpr double overshoot = 0.06;
  if (target.advance <= overshoot || !stop_condition || stop_condition->uses("step") ||
      stop_condition->uses("seconds"))
    return std::nullopt;
  const auto holds_at = [&](double fraction) {
    std::vector<double> values = {history.rows.peak_force()};
    for (const auto &[name, value] : row)
      values.push_back((1 - fraction) * history.rows.last(name) + fraction * value);
    return parallel::any(stop_condition->evaluate(values) != 0);
  };
  double fraction = 1;
  while (fraction > 0 && holds_at(fraction))
    fraction -= 0.01;
  if ((1 - fraction) * target.advance < overshoot)
    return std::nullopt;
  target.advance = std::max(fraction, 0.0) * target.advance + overshoot / 2;
  return target;
}

std::vector<std::string> Schedule::warnings(const StepHistory &history) const {
  const output::History &rows = history.rows;
  if (!stop_condition || rows.size() != 1)
    return {};
  if (rule_needs_magnitude(rows))
    return {fmt::format("Loading/Stop when would hold at once, since force_{0} is negative. It is taken for "
                        "abs(force_{0}).",
                        rows.load_axis())};
  if (!stop_condition->uses("step") && stops(rows) && next_of_controls(history))
    return {
        "Loading/Stop when holds after the very first step, so the run has ended there. Check its signs and "
        "units, or take smaller steps."};
  return {};
}

std::optional<Schedule::Step> Schedule::next_of_controls(const StepHistory &history) const {
  std::size_t current = controls.size() - 1;
  while (current > 0 && !controls[current]->has_begun(history.rows))
    --current;
  for (std::size_t k = current; k < controls.size(); ++k)
    if (std::optional<StepTarget> target = controls[k]->next(history))
      return Step{controls[k].get(), std::move(*target)};
  return std::nullopt;
}

std::optional<Schedule::Step> Schedule::next(const StepHistory &history) const {
  return stops(history.rows) ? std::nullopt : next_of_controls(history);
}

std::optional<int> Schedule::steps_left(const output::History &rows) const {
  int total = 0;
  for (const auto &member : controls) {
    const std::optional<int> left = member->steps_left(rows);
    if (!left)
      return std::nullopt;
    total += *left;
  }
  return total;
}

void Schedule::check_past(const StepHistory &history) const {
  for (const auto &member : controls)
    member->check_past(history);
}

std::vector<std::string> Schedule::notes() const {
  std::vector<std::string> result;
  for (const auto &member : controls)
    result.push_back(member->description(controlled));
  return result;
}

} // namespace glofrac::stepping
