#pragma once

#include <glofrac/problems/fracture_problem.h>

namespace glofrac::problems {

/// Sweeps until one more plain sweep would change d by less than the tolerance, or the step is truncated.
/// The iterate is then left where it is, so that solving again under the same conditions changes nothing.
///
/// `interrupt` is asked after each sweep; if it says yes, the result is false. `adjust` is called where
/// another sweep follows, and may change the conditions. Throws NotConverged.
template <int dim>
bool solve_staggered(FractureProblem<dim> &problem, const SolverSettings &settings, Work &work,
                     const std::function<bool()> &interrupt = {}, const std::function<void()> &adjust = {});

} // namespace glofrac::problems
