#include <glofrac/local/published_scheme.h>
#include <glofrac/local/stopping_criteria.h>

namespace glofrac {

template <int dim>
bool PublishedScheme<dim>::repeat(FractureProblem<dim> &problem, Work &work, const SweepHooks<dim> &hooks,
                                  const std::function<Outcome()> &sweep) {
  const SolverSettings &settings = problem.settings();
  if (!problem.layout().any(problem.cells().n_cells() > 0))
    return true;
  problem.tighten_displacement_tolerance(1e-10);
  ExtraCriteria<dim> criteria(problem, settings);
  double residual = 0;
  for (int count = 0; count < settings.max_iterations; ++count) {
    criteria.before_sweep();
    const Outcome outcome = sweep();
    residual = outcome.residual;
    const double change = size_of_change(problem, outcome.change);
    ++work.staggered_iterations;
    work.newton_iterations += outcome.cost.newton.iterations;
    work.linear_iterations += outcome.cost.linear_iterations;
    work.phase_field_solves += outcome.cost.solved_phase_field ? 1 : 0;
    work.observe({"staggered", problem.t(), residual, outcome.cost.newton.iterations});
    if (!std::isfinite(residual))
      throw solvers::NotConverged("the residual is not finite");
    if (hooks.interrupt && hooks.interrupt())
      return false;
    if (change <= settings.tolerance && outcome.cost.newton.exact && criteria.hold(residual))
      return true;
    if (settings.truncate_after > 0 && work.staggered_iterations >= settings.truncate_after) {
      work.truncated = true;
      return true;
    }
    if (hooks.adjust)
      hooks.adjust();
  }
  throw solvers::NotConverged(
      fmt::format("after {} sweeps (Solver/Max iterations), the residual was still {:.2g}",
                  settings.max_iterations, residual));
}

template class PublishedScheme<2>;
template class PublishedScheme<3>;

} // namespace glofrac
