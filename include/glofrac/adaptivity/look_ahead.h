#pragma once

#include <glofrac/body/model.h>
#include <glofrac/mesh/demands.h>

namespace glofrac {

/// The centres of the cells whose mean d has risen above a level since the start. They are those of all
/// ranks, in an order that does not depend on the ranks. Seeded cells are left out, since they tell of no
/// heading.
template <int dim>
std::vector<mesh::Demand<dim>> cracked_cells(const mesh::Patch<dim> &patch, const Vector &d, double level);

/// Predicts where cracks will go if they keep their heading. Every change of the patch costs an ordering and
/// a factorization, so it pays to prepare that way at once.
template <int dim> class LookAhead {
public:
  explicit LookAhead(const std::vector<mesh::Demand<dim>> &cracked);

  /// Points along the way that a tip will take, with a radius that starts at `width`. The heading goes from
  /// the centre of a long stretch of the crack to that of its `head`. The way has the given length before a
  /// straight crack, and none beside its flank, where the two centres coincide.
  std::vector<mesh::Demand<dim>> way(const mesh::Point<dim> &tip, double head, double length,
                                     double width) const;

private:
  const std::vector<mesh::Demand<dim>> &cracked;
  mesh::BoxTree<dim> tree;
};

/// The `reached` cells, with the global cells on the ways of the cracks that have reached them.
template <int dim>
std::vector<int> with_cells_ahead(const Model<dim> &model, const mesh::Patch<dim> &patch,
                                  const Vector &phase_field, const std::vector<int> &reached);

} // namespace glofrac
