#pragma once

#include <glofrac/analysis/postprocessor.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {

/// The energy release rate G and the stress intensity factors at a point of a front.
struct TipLoading {
  double release_rate = 0;
  /// The factors of the modes I, II and III. They are NaN in an anisotropic material.
  std::array<double, 3> intensity{};
};

/// The J integral and the interaction integrals, in their domain form (Shih, Moran and Nakamura 1986).
///
/// With x1 ahead of the front, and a weight q that falls from 1 there to 0 on a cylinder around it,
///   J = integral of (s_ij u_i,1 - W delta_1j) q_,j + (s : e_,1 - b_i u_i,1) q,
/// for each unit of the front's length, where e is the eigenstrain and b the load. The part of J that is
/// bilinear in the solution and in the singular field of one mode gives that mode's K.
template <int dim> class DomainIntegral {
public:
  explicit DomainIntegral(const SolutionView<dim> &solution) : solution(solution) {}

  /// The result is empty if the cells are too large for the room around the front. All ranks call it alike.
  std::optional<TipLoading> around(const mesh::FrontPoint &point) const;

private:
  const SolutionView<dim> &solution;
};

} // namespace glofrac
