#include <glofrac/input/text.h>
#include <glofrac/stepping/load_control.h>

#include <fmt/format.h>

namespace glofrac::stepping {
namespace {

/// A jump may change the stored energy by this fraction, unless it is no more than this fraction of the
/// cycles so far. Any event is thus located to within one or the other.
constexpr double resolution = 0.025;
/// The next jump aims at this fraction of the error that is allowed, and is at most so many times as long.
constexpr double safety = 0.75;
constexpr double fastest_growth = 3;

/// Load cycles in jumps, which CyclePath turns into solves. Each jump is given an error, which is 1 at the
/// limits of `Cycle tolerance` and `resolution`. One with more is solved again, shorter.
class CycleJumps final : public LoadControl {
public:
  explicit CycleJumps(const ControlInput &input)
      : entry(input.parameters["Loading/Cycles"]),
        total(input.parameters["Crack growth/Law"].text() == "none" ? entry.number() : 0),
        ratio(input.parameters["Loading/Load ratio"].number()),
        tolerance(input.parameters["Loading/Cycle tolerance"].number()) {
    const input::Parameters &parameters = input.parameters;
    if (total == 0)
      return;
    if (total != std::round(total))
      entry.fail("must be a whole number.");
    if (ratio == 1)
      parameters["Loading/Load ratio"].fail(
          "is 1, so the load does not cycle. It must be from -1 to below 1.");
    if (parameters["Fracture/Fatigue"].text() == "none")
      entry.fail("would change nothing without fatigue. Give a Crack growth/Law, or set Fracture/Fatigue to "
                 "asymptotic or logarithmic.");
    if (parameters["Loading/Control"].text() == "t" &&
        std::abs(input.steps.factors.back()) <= 1e-9 * std::abs(input.steps.factors.front()))
      entry.fail("would cycle about the last t, which is 0. Let Steps end at the peak of the cycles.");
    const std::string remedy =
        ", which a jump over many cycles cannot follow. Give the cycles one by one in Steps.";
    if (!parameters["Material/Yield stress"].empty())
      entry.fail("cannot be combined with Material/Yield stress" + remedy);
    if (input::to_number(parameters["Fracture/Viscosity"].text()) != 0.0)
      entry.fail("cannot be combined with Fracture/Viscosity" + remedy);
  }

  std::optional<int> turn() const override { return total > 0 ? std::optional(1) : std::nullopt; }

  std::optional<StepTarget> next(const StepHistory &history) const override {
    const output::History &rows = history.rows;
    const double done = rows.last("cycles");
    if (done >= total)
      return std::nullopt;
    double growth = std::min(safety / (error(rows) + 1e-300), fastest_growth);
    if (rows.last("step_cuts") > 0)
      growth = std::min(growth, 1.0);
    // A jump of one cycle could otherwise never grow by less than a whole one.
    const double length = last_change(rows, "cycles") * growth + (growth > 1.25 ? 1 : 0);
    return jump(rows, std::min(whole(length), total - done));
  }

  bool has_begun(const output::History &rows) const override { return rows.last("cycles") > 0; }

  std::optional<StepTarget> shorten(const StepHistory &history, const StepTarget &target,
                                    const SolvedStep *solved) const override {
    if (target.cycles <= 1)
      return std::nullopt;
    if (solved == nullptr)
      return jump(history.rows, whole(target.cycles / 4));
    output::History with_jump = history.rows;
    with_jump.append(solved->row);
    const double found = error(with_jump);
    if (found <= 1)
      return std::nullopt;
    return jump(history.rows, whole(target.cycles * std::clamp(safety / found, 0.2, 0.6)));
  }

  void check_past(const StepHistory &history) const override {
    if (const double done = history.rows.last("cycles"); done > total)
      entry.fail(
          fmt::format("is below the {:.0f} that the checkpoint has behind it. Give more, or run without "
                      "--resume.",
                      done));
  }

  std::string description(const std::string & /*quantity*/) const override {
    return fmt::format("Then {:.0f} cycles with a load ratio of {:g}, in jumps.", total, ratio);
  }

private:
  static double whole(double cycles) { return std::max(1.0, std::floor(rounded(cycles, 2))); }
  static double last_change(const output::History &rows, const std::string &column) {
    const StepHistory curve{rows, column, 0};
    return curve.value() - curve.value(1);
  }

  static StepTarget jump(const output::History &rows, double cycles) {
    StepTarget target{rows.last("t")};
    target.cycles = cycles;
    return target;
  }

  /// The error of the last jump.
  double error(const output::History &rows) const {
    const double damage = rows.last("max_phase_field");
    const bool starts_damage = damage > 0 && last_change(rows, "max_phase_field") == damage;
    const double change = starts_damage ? 1
                                        : std::abs(last_change(rows, "elastic_energy")) /
                                              (rows.largest("elastic_energy") + 1e-300);
    const double fraction_of_life = last_change(rows, "cycles") / std::max(rows.last("cycles"), 1.0);
    return std::max(rows.last("jump_error") / tolerance, std::min(change, fraction_of_life) / resolution);
  }

  input::Entry entry;
  double total, ratio, tolerance;
};

const bool cycle_jumps_registered = ControlPlugin::add<CycleJumps>(
    "cycle jumps", "",
    {{"Loading/Cycle tolerance", "0.03", input::Pattern::between(1e-6, 0.2),
      "A jump over many cycles may leave this relative error in the fatigue history of any point, and change "
      "d by six times as much."}});

} // namespace
} // namespace glofrac::stepping
