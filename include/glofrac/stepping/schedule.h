#pragma once

#include <glofrac/input/expression.h>
#include <glofrac/stepping/cycle_path.h>

namespace glofrac::stepping {

/// All that a case says about its steps: what they control, the controls that choose them, and when to stop.
class Schedule {
public:
  static void declare(input::Parameters &parameters);
  /// `columns` are those of the history, and `probes` those of them that a step may control.
  Schedule(const ControlInput &input, const output::History::Row &columns,
           const std::vector<std::string> &probes);

  /// A step, and the control that has chosen it.
  struct Step {
    const LoadControl *control;
    StepTarget target;
  };
  /// The next step, or nothing if the run is done.
  std::optional<Step> next(const StepHistory &history) const;
  std::optional<int> steps_left(const output::History &rows) const;
  /// A shorter advance of the cracks, if the solved `row` has gone far beyond where Loading/Stop when begins
  /// to hold. The life would otherwise depend on the advances.
  std::optional<StepTarget> shorten_to_stop(const StepHistory &history, StepTarget target,
                                            const output::History::Row &row) const;
  /// Throws an input::Error if a resumed run has taken steps that this schedule would not.
  void check_past(const StepHistory &history) const;
  std::vector<std::string> notes() const;
  /// What the user should know about Loading/Stop when, once the last row has been added.
  std::vector<std::string> warnings(const StepHistory &history) const;
  const CyclePath &cycle_path() const { return cycles; }

  /// The controlled column.
  const std::string &quantity() const { return controlled; }
  const std::vector<std::string> &probes() const { return probe_names; }

private:
  bool stops(const output::History &rows) const;
  /// Evaluates the rule on the last row, with this force along the axis of the load.
  bool rule_holds(const output::History &rows, double force) const;
  /// Whether the rule is written for a positive force, and would hold at the very peak of this negative one.
  bool rule_needs_magnitude(const output::History &rows) const;
  std::optional<Step> next_of_controls(const StepHistory &history) const;

  std::string controlled;
  CyclePath cycles;
  std::vector<std::unique_ptr<const LoadControl>> controls;
  std::vector<std::string> probe_names, column_names;
  std::optional<input::Expression> stop_condition;
};

} // namespace glofrac::stepping
