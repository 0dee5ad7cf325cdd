#pragma once

#include <glofrac/local/fracture_problem.h>

namespace glofrac {

/// Whether a cell takes part in the cracking, after a sweep that has changed d by `change`, and by `fastest`
/// at most.
template <int dim>
bool is_cracking(const FractureProblem<dim> &problem, int cell, const Vector &change, double fastest);

/// Whether d rises fast at places that lie far apart. Each crack there unloads the others, so the outcome
/// hangs on their speeds, which an accelerator would change.
template <int dim> bool cracks_compete(const FractureProblem<dim> &problem, const Vector &change);

} // namespace glofrac
