#include <glofrac/stepping/load_control.h>

#include <fmt/format.h>

namespace glofrac::stepping {
namespace {

/// The steps that Loading/Steps lists, with one row of the history for each.
class Listed final : public LoadControl {
public:
  explicit Listed(const ControlInput &input)
      : entry(input.parameters["Loading/Steps"]), steps(input.steps.factors), is_used(!input.steps.adaptive) {
    const bool by_energy = input.parameters["Loading/Control"].text() == "fracture_energy";
    if (is_used && by_energy &&
        (steps.front() <= 0 ||
         std::adjacent_find(steps.begin(), steps.end(), std::greater_equal<>()) != steps.end()))
      entry.fail("must have positive increments with Loading/Control = fracture_energy, since cracks do not "
                 "heal.");
  }

  std::optional<int> turn() const override { return is_used ? std::optional(0) : std::nullopt; }

  std::optional<StepTarget> next(const StepHistory &history) const override {
    if (history.rows.size() >= steps.size())
      return std::nullopt;
    return history.target(history.origin + steps[history.rows.size()]);
  }

  std::optional<int> steps_left(const output::History &rows) const override {
    return static_cast<int>(steps.size() - std::min(steps.size(), rows.size()));
  }

  void check_past(const StepHistory &history) const override {
    const std::vector<double> &past = history.rows[history.quantity];
    const auto was_taken = [&](std::size_t step) {
      // A quantity other than t is met only to a tolerance.
      const double increment = steps[step] - (step > 0 ? steps[step - 1] : 0);
      const double slack = history.quantity == "t" ? 1e-9 * std::abs(past[step])
                                                   : 1e-2 * std::abs(increment) + 1e-4 * std::abs(past[step]);
      return std::abs(history.origin + steps[step] - past[step]) <= slack;
    };
    const auto has_cycles = [&](std::size_t step) {
      return history.rows.has("cycles") && history.rows["cycles"][step] > 0;
    };
    for (std::size_t step = 0; step < past.size(); ++step)
      if (step < steps.size() ? !was_taken(step) : !has_cycles(step))
        entry.fail(fmt::format("differs at step {}, which the checkpoint has behind it. Change "
                               "only the steps after {}, or run without --resume.",
                               step + 1, past.size()));
  }

  std::string description(const std::string &quantity) const override {
    return quantity == "t" ? fmt::format("Load path: {} steps, to t = {:g}.", steps.size(), steps.back())
                           : fmt::format("Load path: {} steps, which change {} by {:g}.", steps.size(),
                                         quantity, steps.back());
  }

private:
  input::Entry entry;
  const std::vector<double> &steps;
  bool is_used;
};

const bool listed_registered = ControlPlugin::add<Listed>("listed");

} // namespace
} // namespace glofrac::stepping
