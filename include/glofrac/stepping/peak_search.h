#pragma once

#include <glofrac/stepping/attempts.h>
#include <glofrac/stepping/force_bound.h>

namespace glofrac::stepping {

/// Finds the peak force within a step that may have passed over it.
///
/// The step is taken once more from its start, in parts that are halved until the ForceBound shows that they
/// hide nothing. The solver then returns to the end of the step as it was first solved, so the search changes
/// no row.
class PeakSearch {
public:
  /// It is told of each state that a search has passed.
  using Listener = std::function<void(const Attempts::Point &)>;

  /// With a `tolerance` of 0 nothing is searched. `origin` is the controlled quantity at t = 0, once that is
  /// known.
  PeakSearch(Attempts &attempts, const output::History &history, const std::string &quantity,
             const std::optional<double> &origin, double tolerance)
      : attempts(attempts), history(history), quantity(quantity), origin(origin), tolerance(tolerance),
        bound(history, is_fracture_energy(quantity)) {}

  /// Searches between the accepted and the trial state, if a peak may lie there. `observe` is told of its
  /// iterations.
  void search(const std::function<void(const Iteration &)> &observe, const Listener &listener);
  /// Takes note that the trial state has been accepted.
  void accept();

  /// The sweeps that all searches have taken.
  int sweeps() const { return total_sweeps; }
  /// Whether a search has had to end, since a part did not converge.
  bool has_failed() const { return failed; }

  void save(State &state) const;
  void restore(const State &state);

private:
  using Sample = ForceBound::Sample;

  /// An attempt that may have passed the peak. It has no sample unless it was solved.
  struct Overshoot {
    double position;
    std::optional<Sample> sample;
  };

  Sample sample_of(const Attempts::Point &point) const;
  void go_in_parts(const Sample &end, Work &work, const Listener &listener);
  /// By what fraction a force that has not been seen may exceed the largest one when the search ends.
  double precision() const;
  bool has_found_peak(const ForceBound &parts, const Overshoot &overshoot, const Sample &end) const;
  bool may_hide_peak(const ForceBound &parts, const Sample &sample, const Overshoot &overshoot) const;
  double next_position(const ForceBound &parts, const Overshoot &overshoot) const;

  Attempts &attempts;
  const output::History &history;
  std::string quantity;
  const std::optional<double> &origin;
  double tolerance;
  ForceBound bound;
  /// Whether the last search has found that the force falls within its step.
  bool has_found_fall = false;
  bool failed = false;
  int total_sweeps = 0;
};

} // namespace glofrac::stepping
