#pragma once

#include <glofrac/global/global_problem.h>

namespace glofrac {

/// The state that a Q1 cell with these corners takes over from the global cell `parent` in which it lies.
/// Displacement and damage are interpolated. Each Gauss point takes the accepted variables of the nearest
/// global one, which the bulk law then adapts to its own strain. Any rank may ask for any cell.
template <int dim>
CellState<dim> inherit(const GlobalProblem<dim> &problem, int parent,
                       const Eigen::Matrix<double, dim, 1 << dim> &corners);

} // namespace glofrac
