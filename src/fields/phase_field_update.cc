// The solve for d in algorithm 1 of Brun et al. 2020.

#include <glofrac/fields/phase_field_problem.h>

namespace glofrac {

/// Semismooth Newton solves eq. 3.1b, A d - b = <m + gamma (accepted d - d)>, at fixed multipliers m. The
/// right side then becomes the new m.
template <int dim>
void PhaseFieldProblem<dim>::solve_and_update_multipliers(const Step &step, const Vector &right_hand_side,
                                                          Vector &d) {
  constexpr int most_iterations = 200;
  Vector &multipliers = step.multipliers->forces;
  if (multipliers.size() != n_nodes())
    multipliers.setZero(n_nodes());
  const Vector lower = lower_bound(step);
  Vector gamma = bound_penalties();
  for (int node = 0; node < n_nodes(); ++node)
    if (!constraints.is_free(node))
      gamma[node] = 0;
  const auto lifting = [&]() -> Vector { return (multipliers + gamma.cwiseProduct(lower - d)).cwiseMax(0); };

  Vector correction;
  for (int iteration = 1;; ++iteration) {
    const Vector forces = lifting();
    const Vector unbalanced = residual(right_hand_side, d) + forces;
    penalties = (forces.array() > 0).select(gamma, 0);
    require_progress(linear_solver.solve(*this, unbalanced, correction, step.reduction).status,
                     "the solve for d");
    d += correction;
    constraints.distribute(d);
    // A node that lies on its bound to rounding may go on changing sides.
    if (!layout().any(((lifting().array() > 0) != (forces.array() > 0)).any()) ||
        layout().largest_magnitude(correction) < 1e-12)
      break;
    if (iteration == most_iterations)
      throw solvers::NotConverged("the set of nodes at the bound of d did not settle");
  }
  multipliers = lifting();
  // Around the new d itself, the term of the L-scheme vanishes.
  step.multipliers->residual = layout().norm(residual(linearize(step, d, d), d) + lifting());
}

template void PhaseFieldProblem<2>::solve_and_update_multipliers(const Step &, const Vector &, Vector &);
template void PhaseFieldProblem<3>::solve_and_update_multipliers(const Step &, const Vector &, Vector &);

} // namespace glofrac
