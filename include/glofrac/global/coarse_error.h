#pragma once

#include <glofrac/global/global_problem.h>

namespace glofrac {

/// The estimated errors of the global elements. The vectors have an entry for each cell, which is 0 under the
/// patch. An error is twice an energy, so over twice the body's energy it is the fraction by which the
/// stiffness is off.
struct CoarseErrors {
  /// Coarse cells are too stiff. This is the distance of their stress from its nodal averages (Zienkiewicz
  /// and Zhu), in the norm of the intact compliance.
  Vector coarseness;
  /// A cell that averages materials may be too stiff or too soft by so much.
  Vector mixing;
  /// An element that does not carry its diffuse damage is too stiff by so much.
  Vector lacking_damage;
  /// Twice the elastic energy.
  Vector work;
  /// The fraction by which each cell lowers the energy release rate of a crack tip near it, at the load where
  /// that tip moves.
  Vector shielding;
};

/// All ranks call it, once the damage has settled.
template <int dim> CoarseErrors estimate_errors(const GlobalProblem<dim> &problem);

} // namespace glofrac
