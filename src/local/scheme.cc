#include <glofrac/local/competition.h>
#include <glofrac/local/scheme.h>
#include <glofrac/local/stopping_criteria.h>
#include <glofrac/local/window_sweeps.h>
#include <glofrac/solvers/fixed_point.h>

namespace glofrac {
namespace {

/// A longer accelerated step in d could start a crack that plain sweeps would not.
constexpr double largest_phase_field_step = 0.3;
/// Competing cracks get so many plain sweeps. Each resets the watchdog of the iteration, so they must end.
constexpr int longest_race = 500;
/// A race in which so many sweeps have not raised the norm of d to a new height is going round in a circle.
constexpr int most_idle_sweeps = 12;
/// The map overshoots there, so this many sweeps then take only a fraction of their step.
constexpr int damped_sweeps = 50;
constexpr double damping_after_circle = 0.3;
/// Until two sweeps have shown better, each is expected to leave this fraction of the change before it.
constexpr double first_contraction = 0.3;

/// Only a sweep with an exact displacement can be the last, so one that is likely to be solves exactly.
bool is_likely_last(double expected_change, const SolverSettings &settings) {
  return expected_change <= 3 * settings.tolerance;
}

} // namespace

void declare_schemes(input::Parameters &parameters) {
  parameters.declare(SchemePlugin::choice("Solver/Scheme", "staggered", "The iteration that solves a step."));
  parameters.declare_all(SchemePlugin::declarations());
}

template <int dim>
bool alternate(FractureProblem<dim> &problem, const Stabilization &stabilization, Work &work,
               const SweepHooks<dim> &hooks, bool windows) {
  const SolverSettings &settings = problem.settings();
  const parallel::Layout &layout = problem.layout();
  if (!layout.any(problem.cells().n_cells() > 0))
    return true;
  solvers::AcceleratorSettings acceleration = settings.acceleration;
  acceleration.layout = &layout;
  solvers::FixedPoint fixed_point(acceleration);
  const solvers::Bounds bounds{problem.fields().phase_field.accepted, 1, largest_phase_field_step};
  ExtraCriteria<dim> criteria(problem, settings);

  // Stabilization shrinks every change, so a small one proves nothing until a plain sweep confirms it.
  bool plain = !stabilization.any();
  double tolerance_when_stabilized = settings.tolerance;
  // The first step has no solution to scale, and a tenth of the error of such a start can set a seed running.
  const bool has_guess = layout.any(!problem.fields().displacement.accepted.isZero(0));
  // Where d hardly moves, as after an earlier iteration of the coupling, the first sweep is likely to be the
  // last.
  const bool may_end = is_likely_last(
      first_contraction * size_of_change(problem, problem.phase_field() - problem.iterate()), settings);
  double reduction = has_guess && !may_end ? sweep_reduction : 0;
  double change = 0;
  Vector residual;
  double largest_norm = 0;
  int idle_sweeps = 0;
  WindowSweeps<dim> window(problem, hooks);
  if (windows && window.reopen(work)) {
    if (!window.sweep(work))
      return false;
    if (hooks.gauge)
      hooks.adjust();
  }
  for (int sweep = 0; sweep < settings.max_iterations; ++sweep) {
    criteria.before_sweep();
    const auto result = problem.sweep(reduction, plain ? Stabilization() : stabilization);
    layout.portions.assign(residual, problem.phase_field() - problem.iterate());
    const double last_change = std::exchange(change, size_of_change(problem, residual));
    ++work.staggered_iterations;
    work.newton_iterations += result.newton.iterations;
    work.linear_iterations += result.linear_iterations;
    work.phase_field_solves += result.solved_phase_field ? 1 : 0;
    work.observe({hooks.loop, problem.t(), change, result.newton.iterations});
    if (!layout.all_finite(residual))
      throw solvers::NotConverged("the phase field is not finite");
    if (hooks.interrupt && hooks.interrupt())
      return false;

    const bool small = change <= (plain ? settings.tolerance : tolerance_when_stabilized) && criteria.hold();
    if (small && plain && result.newton.exact)
      return true;
    if (settings.truncate_after > 0 && work.staggered_iterations >= settings.truncate_after) {
      work.truncated = true;
      return true;
    }
    const double expected_change =
        change * (sweep == 0 ? first_contraction : std::min(1.0, change / last_change));
    reduction = small || is_likely_last(expected_change, settings) ? 0 : sweep_reduction;
    if (small) {
      plain = true;
    } else if (plain && stabilization.any()) {
      plain = false;
      tolerance_when_stabilized *= std::min(1.0, 0.5 * settings.tolerance / change);
    } else {
      if (windows && window.open(residual, change, last_change, work)) {
        fixed_point.restart();
        const int before = work.staggered_iterations;
        if (!window.sweep(work))
          return false;
        sweep += work.staggered_iterations - before;
      } else if (sweep < longest_race && idle_sweeps < most_idle_sweeps &&
                 cracks_compete(problem, residual)) {
        const double norm = layout.norm(problem.phase_field());
        idle_sweeps += norm > largest_norm ? 0 : 1;
        largest_norm = std::max(largest_norm, norm);
        fixed_point.restart();
        layout.portions.assign(problem.iterate(), problem.phase_field());
      } else if (idle_sweeps >= most_idle_sweeps && idle_sweeps++ < most_idle_sweeps + damped_sweeps) {
        layout.portions.assign(problem.iterate(), problem.iterate() + damping_after_circle * residual);
      } else {
        fixed_point.advance(problem.iterate(), residual, &bounds);
      }
      if (hooks.adjust)
        hooks.adjust();
    }
  }
  throw solvers::NotConverged(fmt::format(
      "after {} sweeps (Solver/Max iterations), d still changed by {:.2g}", settings.max_iterations, change));
}

template decltype(alternate<2>) alternate<2>;
template decltype(alternate<3>) alternate<3>;

} // namespace glofrac
