#pragma once

#include <glofrac/local/scheme.h>
#include <glofrac/local/window.h>

namespace glofrac {

/// Moves the sweeps of a problem into a window around its running tips, whenever that is cheaper. Only a
/// sweep over everything can end a step, so a window changes the cost of a solution and not its tolerance.
template <int dim> class WindowSweeps {
public:
  WindowSweeps(FractureProblem<dim> &problem, const SweepHooks<dim> &hooks)
      : problem(problem), hooks(hooks) {}

  /// Whether to go on in a window after a sweep over everything. That has changed d by `residual`, which is
  /// `change` in the measure of the tolerance; `last_change` is 0 if there was no sweep before.
  bool open(const Vector &residual, double change, double last_change, const Work &work);
  /// Whether to go on in a window before the first sweep, for a crack that was running when its patch
  /// changed.
  bool reopen(const Work &work);
  /// Sweeps until the window has converged, or a tip nears its rim. Returns false if the hooks have
  /// interrupted.
  bool sweep(Work &work);

private:
  std::optional<WindowOutline<dim>> choose(const Vector &residual) const;
  void wait();
  /// What it costs to make a window, in sweeps over everything.
  int opening_cost() const;
  bool can_condense() const;
  /// Whether the load is fixed, or has a gauge.
  bool can_follow_load();

  FractureProblem<dim> &problem;
  const SweepHooks<dim> &hooks;
  std::optional<Window<dim>> window;
  std::optional<Gauge<dim>> gauge;
  /// The number of whole sweeps before the next attempt at a window. It doubles after each failure.
  int sweeps_to_wait = 0;
  int last_wait = 1;
};

} // namespace glofrac
