#pragma once

#include <glofrac/adaptivity/contact_grading.h>

namespace glofrac {

/// The forests that are graded towards the fronts of sharp cracks. At level k of a front, a cell has at most
/// the size
///   max(scale / (m 2^k), distance / (n 2^(k/2))).
/// The error of K falls with the first term and with the square of the second, so each level halves it, and
/// the difference between two levels estimates it.
template <int dim> class FrontGrading {
public:
  /// `uniform` is the forest that the case would have without its fronts, and `chosen` are the cells in which
  /// the user has asked for that. More cells are covered if a front needs them and the patch `may_grow`.
  FrontGrading(const Model<dim> &model, const mesh::Forest<dim> &uniform, const std::vector<bool> &chosen,
               bool may_grow);

  /// The forest for a level of each front, which also resolves the jumps that the loads have at t, and any
  /// `contacts`. It is empty if it would have more than so many cells.
  std::optional<mesh::Forest<dim>> forest(const std::vector<double> &levels, double t, double most_cells,
                                          const std::vector<ContactSpot> &contacts = {}) const;

private:
  class Builder;

  const Model<dim> &model;
  std::vector<bool> covered;
  std::vector<int> least_depths;
  bool may_grow;
};

} // namespace glofrac
