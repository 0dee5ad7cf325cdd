#pragma once

#include <glofrac/stepping/cycle_path.h>

namespace glofrac::stepping {

/// What steps are taken with. The functions are those of a Method.
struct StepSolver {
  /// Returns the load factor that it has found. Throws NotConverged on all ranks alike.
  std::function<double(const StepTarget &, Work &)> reach;
  std::function<Measurement()> measure;
  std::function<void()> accept;
  std::function<double()> largest_displacement;
  std::function<State()> save;
  std::function<void(const State &)> restore;
  /// The row that a step would add to the history.
  std::function<output::History::Row(double t, const Measurement &, const Work &)> row;
};

/// Tries to get from the accepted state to a target, and tells how that has ended. An attempt changes nothing
/// until it is accepted, even if it consists of several solves.
class Attempts {
public:
  /// A solved state. The increments of its measurement have been summed over all steps.
  struct Point {
    double t = 0;
    /// The controlled quantity.
    double value = 0;
    double displacement = 0;
    Measurement measurement{};
    /// The sweeps that its attempt has taken.
    int sweeps = 0;
  };

  /// An attempt is `too_long` if it was given up for its number of sweeps.
  enum class Outcome { solved, failed, too_long, collapsed };

  /// `quantity` is the controlled column. `applies_forces` says whether the loads can make the body collapse.
  Attempts(StepSolver solver, std::string quantity, const CyclePath &cycle_path, bool applies_forces,
           double body_size)
      : solver(std::move(solver)), quantity(std::move(quantity)), cycle_path(cycle_path),
        applies_forces(applies_forces), body_size(body_size) {}

  /// Solves into `trial`, unless that takes more sweeps than `patience`.
  Outcome attempt(const StepTarget &target, Work &work, std::optional<int> patience = {});
  void accept();

  /// Lets `explore` make and accept attempts from the accepted state, and then returns to the trial one as if
  /// none had been made. That can then only be looked at and accepted.
  void look_within_trial(const std::function<void()> &explore);
  /// The part of a step that ends where the controlled quantity has this value.
  StepTarget part_to(double value) const;

  output::History::Row row_of(const Point &point, const Work &work) const {
    return solver.row(point.t, point.measurement, work);
  }
  /// The accepted state of the solver and its point, whatever is being tried or explored.
  State saved_state() const { return detour ? detour->state : bookmark ? *bookmark : solver.save(); }
  const Point &saved_point() const { return detour ? detour->point : accepted; }
  /// Returns to that state.
  void give_up();

  const StepSolver solver;
  Point trial, accepted;
  /// Why the last attempt has not been solved.
  std::string failure;

private:
  /// Takes back the legs of an attempt that has not been accepted.
  void abandon();
  /// One solve, from a state that the solver has accepted.
  Outcome solve(const Point &start, const StepTarget &target, Work &work, std::optional<int> patience);
  void measure(const Point &start, double t, const Work &work);
  Outcome go_round_cycle(const std::vector<StepTarget> &legs, Work &work);

  std::string quantity;
  const CyclePath &cycle_path;
  bool applies_forces;
  double body_size;
  /// The accepted state, while the solver has gone on to the legs of a cycle.
  std::optional<State> bookmark;
  /// The accepted state, while look_within_trial is at work.
  struct Detour {
    State state;
    Point point;
  };
  std::optional<Detour> detour;
  /// Whether the solver has accepted the trial state already, which it must do to save it.
  bool trial_is_accepted = false;
};

} // namespace glofrac::stepping
