#pragma once

#include <glofrac/problems/global_problem.h>

namespace glofrac::coupling {

/// What a new fine cell takes over from its global cell: the accepted state, and the current displacement.
/// Displacements are interpolated. Each fine Gauss point takes the history, hardening and deviatoric stress
/// of the nearest coarse one, so it is on the yield surface if that was, and the plastic work is kept.
template <int dim>
problems::NewCell<dim> inherit(const problems::GlobalProblem<dim> &global, const mesh::Patch<dim> &patch,
                               int cell);

} // namespace glofrac::coupling
