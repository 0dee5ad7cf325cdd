#pragma once

#include <glofrac/body/solution_view.h>
#include <glofrac/fields/results.h>
#include <glofrac/mesh/front.h>

namespace glofrac {

/// A point of a front that has no row, and why.
struct LostTip {
  mesh::FrontPoint point;
  const char *reason;
};

/// G, the three K and the T-stress at points of the given fronts, and of those that have grown. Each is the
/// work of configurational forces on an extension of the crack around that point. All ranks call it alike.
template <int dim>
std::vector<TipLoading> tip_loadings(const SolutionView<dim> &solution,
                                     const std::vector<mesh::FrontPoint> &points, std::vector<LostTip> &lost);

} // namespace glofrac
