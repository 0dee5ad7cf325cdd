#include <glofrac/stepping/load_control.h>

#include <fmt/format.h>

namespace glofrac::stepping {
namespace {

/// The advances of cracks under a growth law, until their life has ended. The method chooses their lengths.
class Advances final : public LoadControl {
public:
  explicit Advances(const ControlInput &input)
      : law(input.parameters["Crack growth/Law"].text()), entry(input.parameters["Loading/Cycles"]),
        n_steps(input.steps.factors.size()) {
    if (law == "none")
      return;
    if (input.steps.adaptive || input.parameters["Loading/Control"].text() != "t")
      input.parameters["Crack growth/Law"].fail(
          "needs Loading/Control = t and listed Steps, whose last t the cycles start from.");
    if (input.steps.factors.back() == 0)
      input.parameters["Loading/Steps"].fail(
          "ends at t = 0, of which the loads of the cycles are multiples. Let it end at their peak.");
  }

  std::optional<int> turn() const override { return law == "none" ? std::nullopt : std::optional(1); }

  std::optional<StepTarget> next(const StepHistory &history) const override {
    const auto end = static_cast<LifeEnd>(history.rows.last("life_end"));
    // A run that is resumed with more cycles goes on.
    if (end != LifeEnd::not_yet && (end != LifeEnd::cycles || is_used_up(history.rows)))
      return std::nullopt;
    StepTarget target{history.rows.last("t")};
    target.advance = 1;
    return target;
  }

  bool has_begun(const output::History &rows) const override { return rows.size() > n_steps; }

  void check_past(const StepHistory &history) const override {
    if (is_used_up(history.rows) && history.rows.last("life_end") == 0)
      entry.fail(fmt::format(
          "is below the {:.0f} that the checkpoint has behind it. Give more, or run without --resume.",
          history.rows.last("cycles")));
  }

  std::string description(const std::string & /*quantity*/) const override {
    return fmt::format("Then the cracks grow by the law {}{}.", law,
                       entry.number() > 0 ? fmt::format(", for at most {:g} cycles", entry.number()) : "");
  }

private:
  bool is_used_up(const output::History &rows) const {
    return entry.number() > 0 && rows.last("cycles") >= (1 - 1e-12) * entry.number();
  }

  std::string law;
  input::Entry entry;
  std::size_t n_steps;
};

const bool advances_registered = ControlPlugin::add<Advances>("advances");

} // namespace
} // namespace glofrac::stepping
