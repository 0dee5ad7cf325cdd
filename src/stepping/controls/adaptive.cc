#include <glofrac/stepping/load_control.h>

#include <fmt/format.h>

namespace glofrac::stepping {
namespace {

/// The first and the longest step, as fractions of the whole way.
constexpr double first_fraction = 1e-3;
constexpr double longest_fraction = 0.05;
/// The first step is cut down to this fraction, if the end lies far beyond the break.
constexpr double least_first_fraction = 2e-9;
/// The shortest step, as a fraction of the way so far. A sudden break is located to within this.
constexpr double shortest_fraction = 2e-3;
/// How far a curve may leave its tangent within a step, relative to its peak: near that peak, and below it.
constexpr double bend_at_peak = 0.01;
constexpr double bend_elsewhere = 0.04;
/// The fraction of all energy that one step may dissipate.
constexpr double dissipated_fraction = 0.1;
/// A step that takes more sweeps than this, and several times those of the last, has set off a crack.
constexpr int many_sweeps = 40;

/// Steps that follow the bends of the response. Each is given an error, which is 1 at the limits above. A
/// step with more is solved again at half its length, and the next step aims at half of the limit.
class Adaptive final : public LoadControl {
public:
  explicit Adaptive(const ControlInput &input)
      : entry(input.parameters["Loading/Steps"]), end(input.steps.factors.back()),
        is_used(input.steps.adaptive) {
    if (is_used && input.parameters["Loading/Control"].text() == "fracture_energy" && end < 0)
      entry.fail("must end at a positive value with Loading/Control = fracture_energy.");
  }

  std::optional<int> turn() const override { return is_used ? std::optional(0) : std::nullopt; }

  std::optional<StepTarget> next(const StepHistory &history) const override {
    const double left = way_left(history);
    if (left < 0.05 * shortest(history))
      return std::nullopt;
    const std::size_t n = history.rows.size();
    double length = first_fraction * std::abs(end);
    if (n > 0) {
      const std::vector<double> &cuts = history.rows["step_cuts"];
      // What has made a step too long lies just ahead, so the steps close in on it by bisection.
      double growth = std::clamp(std::sqrt(0.5 / (error(history) + 1e-300)), 0.5, 3.0);
      if (cuts[n - 1] > 0)
        growth = 0.5;
      else if (n > 1 && cuts[n - 2] > 0)
        growth = std::min(growth, 1.0);
      length =
          std::min(growth * std::abs(history.value() - history.value(1)), longest_fraction * std::abs(end));
      length = std::max(length, shortest(history));
    }
    return left < length + 0.2 * shortest(history) ? history.target(history.origin + end)
                                                   : step_by(history, length);
  }

  std::optional<int> patience(const StepHistory &history, const StepTarget &target) const override {
    if (history.rows.size() == 0 && shorten_first(history, target, nullptr))
      return many_sweeps;
    if (!can_shorten(history, target))
      return std::nullopt;
    const double usual = history.rows.last("staggered_iterations") / (1 + history.rows.last("step_cuts"));
    return std::max(many_sweeps, static_cast<int>(std::min(3 * usual, 1e9)));
  }

  std::optional<StepTarget> shorten(const StepHistory &history, const StepTarget &target,
                                    const SolvedStep *solved) const override {
    if (history.rows.size() == 0)
      return shorten_first(history, target, solved);
    if (!can_shorten(history, target))
      return std::nullopt;
    if (solved != nullptr) {
      output::History with_step = history.rows;
      with_step.append(solved->row);
      if (error({with_step, history.quantity, history.origin}) <= 1)
        return std::nullopt;
    }
    return step_by(history, std::max(length_of(history, target) / 2, shortest(history)));
  }

  void check_past(const StepHistory &history) const override {
    // Cycles move a controlled quantity other than t.
    if (history.rows.last("cycles") == 0 && way_left(history) < -shortest(history))
      entry.fail(fmt::format("ends before {} = {:g}, which the checkpoint has reached. Give a later end, or "
                             "run without --resume.",
                             history.quantity, history.value()));
  }

  std::string description(const std::string &quantity) const override {
    return fmt::format("Load path: adaptive steps, which change {} by {:g}.", quantity, end);
  }

private:
  /// The first step has no tangent to be judged by, so it must stay below the strength and the yield stress.
  std::optional<StepTarget> shorten_first(const StepHistory &history, const StepTarget &target,
                                          const SolvedStep *solved) const {
    const bool is_elastic = solved != nullptr && !solved->measurement.nears_strength &&
                            solved->measurement.new_crack_size == 0 &&
                            solved->measurement.plastic_energy == 0;
    // The fracture energy moves only at the strength, and steady loads alone may reach that.
    if (is_elastic || is_fracture_energy(history.quantity) ||
        length_of(history, target) < least_first_fraction * std::abs(end))
      return std::nullopt;
    return step_by(history, length_of(history, target) / 10);
  }

  double way_left(const StepHistory &history) const {
    return std::copysign(1.0, end) * (history.origin + end - history.value());
  }
  double shortest(const StepHistory &history) const {
    return shortest_fraction * (history.rows.size() > 0 ? std::abs(history.value() - history.origin)
                                                        : first_fraction * std::abs(end));
  }
  static double length_of(const StepHistory &history, const StepTarget &target) {
    return std::abs((target.follows_path() ? target.value : target.t) - history.value());
  }
  bool can_shorten(const StepHistory &history, const StepTarget &target) const {
    return history.rows.size() > 0 && length_of(history, target) > 1.25 * shortest(history);
  }
  StepTarget step_by(const StepHistory &history, double length) const {
    return history.target(rounded(history.value() + std::copysign(rounded(length, 2), end), 10));
  }

  /// The error of the history's last step.
  static double error(const StepHistory &history) {
    const output::History &rows = history.rows;
    if (rows.size() < 2)
      return 0;
    const auto dissipated = [&](std::size_t back) {
      return StepHistory{rows, "fracture_energy", 0}.value(back) +
             StepHistory{rows, "plastic_energy", 0}.value(back);
    };
    const double energy = rows.largest("elastic_energy") + dissipated(0) + 1e-300;
    // Where the energy is the control, it says nothing about the response.
    const double fraction = is_fracture_energy(history.quantity)
                                ? 0
                                : (dissipated(0) - dissipated(1)) / energy / dissipated_fraction;
    return std::max({fraction * fraction,
                     rows.force_is_noise() ? 0 : bend(history, "force_" + rows.load_axis()),
                     history.quantity == "t" ? 0 : bend(history, "t")});
  }

  static double bend(const StepHistory &history, const std::string &column) {
    const StepHistory curve{history.rows, column, 0};
    const double peak = history.rows.largest(column) + 1e-300;
    const double before = history.value(1) - history.value(2);
    const double change = curve.value() - curve.value(1);
    double deviation =
        std::abs(change - (curve.value(1) - curve.value(2)) * (history.value() - history.value(1)) / before);
    // The slope of a sudden break does not go on, and the first row does not show what a dead load has done.
    const bool fell = std::abs(curve.value(2)) - std::abs(curve.value(1)) > bend_elsewhere * peak;
    if (fell || history.rows.size() == 2)
      deviation = std::min(deviation, std::abs(change));
    const bool near_peak = std::max(std::abs(curve.value()), std::abs(curve.value(1))) > 0.97 * peak;
    return deviation / peak / (near_peak ? bend_at_peak : bend_elsewhere);
  }

  input::Entry entry;
  double end;
  bool is_used;
};

const bool adaptive_registered = ControlPlugin::add<Adaptive>("adaptive");

} // namespace
} // namespace glofrac::stepping
