#pragma once

#include <glofrac/global/global_problem.h>

namespace glofrac {

/// The displacement, the stress and the variables of the laws. Each element is one cell, whose corners may
/// coincide. Every rank gets its own elements.
template <int dim> Fields element_fields(const GlobalElements<dim> &elements);

/// Completes such fields with the phase field and any surroundings, and gathers those of all ranks on the
/// root.
template <int dim> Fields global_fields(const GlobalProblem<dim> &problem, Fields fields);

} // namespace glofrac
