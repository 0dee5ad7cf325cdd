#pragma once

#include <glofrac/stepping/peak_search.h>
#include <glofrac/stepping/schedule.h>
#include <glofrac/stepping/step_settings.h>

#include <stdexcept>

namespace glofrac::stepping {

/// The body cannot carry the forces of the next step.
class LimitLoad : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// What the owner of a Stepper is told.
struct StepListener {
  /// The body has been in this state. It has a row unless that is the row of a whole step.
  std::function<void(const Attempts::Point &, const output::History::Row *)> passed;
  /// A part of a step has been accepted.
  std::function<void()> part_accepted;
  /// A search for the peak has taken an iteration, which belongs to no row. It may throw to end the run.
  std::function<void(const Iteration &)> searching;
};

/// Takes the steps of a schedule, in parts where that is needed: to get over a failure, to find the limit
/// load, or to let fatigue see a reversal. Parts add no rows.
class Stepper {
public:
  Stepper(const Schedule &schedule, const StepSettings &settings, StepSolver solver,
          const output::History &rows, StepListener listener);

  /// The next step, or nothing if the run is done.
  std::optional<Schedule::Step> next();
  /// Solves a step, and returns its row. The state is left for the caller to look at and then accept. Throws
  /// NotConverged or LimitLoad.
  output::History::Row solve(Schedule::Step step, Work &work);
  /// Searches for a peak that the step just solved may have passed over. It comes before the step's row is
  /// added.
  void search_peak();
  void accept();
  /// Returns the solver to the accepted state, after a step that has not been solved.
  void give_up() { attempts.give_up(); }

  /// The row of the accepted state, if that is a part of a step, which has cost this work.
  std::optional<output::History::Row> last_part(const Work &work) const;
  /// The measurement of the row that solve() or last_part() gives.
  const Measurement &measurement() const { return attempts.trial.measurement; }
  double accepted_t() const { return attempts.saved_point().t; }
  int search_sweeps() const { return peak.sweeps(); }
  /// What the user should know, once the row of a step has been added.
  std::vector<std::string> warnings() const;

  /// The accepted state of the solver, and what a checkpoint needs besides the history and t.
  State save() const;
  /// Throws an input::Error if the schedule does not fit the steps in `past`.
  void restore(double t, const State &state, const output::History &past);

private:
  using Outcome = Attempts::Outcome;

  StepHistory history() const { return {rows, schedule.quantity(), origin.value_or(0)}; }
  /// Goes on in halves, unless the outcome is that the target has been solved.
  void cut(const StepTarget &target, Outcome outcome, int cuts, Work &work);
  void accept_part(const Work &work);
  void close_in_on_limit(double target, Work &work);
  [[noreturn]] void end_at_limit(const std::string &message);

  const Schedule &schedule;
  StepSettings settings;
  Attempts attempts;
  const output::History &rows;
  StepListener listener;
  /// The controlled quantity at t = 0, once it is known.
  std::optional<double> origin;
  PeakSearch peak;
  /// The factorizations that finding the origin has taken, which count for the first step.
  int early_factorizations = 0;
  /// Whether the accepted state is further than the last row.
  bool within_step = false;
};

} // namespace glofrac::stepping
