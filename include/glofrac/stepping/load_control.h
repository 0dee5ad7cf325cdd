#pragma once

#include <glofrac/input/plugins.h>
#include <glofrac/methods/step_target.h>
#include <glofrac/output/history.h>
#include <glofrac/stepping/load_steps.h>

namespace glofrac::stepping {

/// The steps so far, seen through the quantity that Loading/Control names.
struct StepHistory {
  const output::History &rows;
  /// The controlled column, which is "t" by default, and its value where t is 0.
  std::string quantity;
  double origin;

  /// The controlled quantity at the end of the last step, or of the one so many steps before it.
  double value(std::size_t back = 0) const;
  /// The target at which the controlled quantity has the given value.
  StepTarget target(double wanted) const;
};

/// What has come of a step that has been solved, but not yet accepted.
struct SolvedStep {
  /// The row that it would add to the history.
  output::History::Row row;
  const Measurement &measurement;
};

/// Chooses steps. It keeps no state: all its answers follow from the history, so a resumed run goes on like
/// an unbroken one.
class LoadControl {
public:
  virtual ~LoadControl() = default;

  /// The controls of a case take over from each other in ascending order of this. It is empty if the case
  /// does not use the control.
  virtual std::optional<int> turn() const = 0;

  /// The next step, or nothing once this control has done its part.
  virtual std::optional<StepTarget> next(const StepHistory &history) const = 0;
  /// Whether the history has steps of this control. Those before it in the schedule are then done for good.
  virtual bool has_begun(const output::History & /*rows*/) const { return false; }
  /// How many sweeps a step is worth before it is given up for a shorter one. There is no limit by default.
  virtual std::optional<int> patience(const StepHistory & /*history*/, const StepTarget & /*target*/) const {
    return std::nullopt;
  }
  /// May ask for a shorter step in place of one that has been `solved`. That is null if the
  /// step has failed, and if no shorter one is asked for then, the step is solved in halves.
  virtual std::optional<StepTarget> shorten(const StepHistory & /*history*/, const StepTarget & /*target*/,
                                            const SolvedStep * /*solved*/) const {
    return std::nullopt;
  }
  /// The number of steps to come, if it is known.
  virtual std::optional<int> steps_left(const output::History & /*rows*/) const { return std::nullopt; }
  /// Throws an input::Error if a resumed run has taken steps that this control would not.
  virtual void check_past(const StepHistory & /*history*/) const {}
  /// A sentence for the notes on the case, in which `quantity` is what the steps count.
  virtual std::string description(const std::string &quantity) const = 0;
};

/// What a load control is made from.
struct ControlInput {
  const input::Parameters &parameters;
  const LoadSteps &steps;
  /// Whether every load and support is proportional to t. It is asked only where that matters.
  std::function<bool()> loads_are_proportional;
};

/// Every control is constructed for every case, and says by its `turn` whether the case uses it.
using ControlPlugin = input::Plugin<LoadControl, ControlInput>;

/// Rounds to so many significant digits. A choice that is rounded does not depend on whether the history has
/// been read back from its file.
double rounded(double value, int digits);

} // namespace glofrac::stepping
