#pragma once

#include <glofrac/local/fracture_problem.h>

namespace glofrac {

/// Adds the patch's contribution to a measurement, before the step is accepted. The forces of the result end
/// with those on the frame, which are whole.
template <int dim> FinePart<dim> measure_patch(const FractureProblem<dim> &problem, Measurement &measurement);

/// The norm of the forces that the fields u and d would leave out of balance under the step's loads.
template <int dim>
double unbalanced_norm(const FractureProblem<dim> &problem, const Vector &u, const Vector &d);

/// What the user should know about the step just solved.
template <int dim> std::vector<std::string> patch_warnings(const FractureProblem<dim> &problem);

} // namespace glofrac
