#pragma once

#include <glofrac/adaptivity/domain_settings.h>
#include <glofrac/adaptivity/tuning.h>
#include <glofrac/body/model.h>

namespace glofrac {

/// The least that a graded patch must resolve whatever its solution: flaws, places and the borders of
/// materials. The cells that the user has asked for are finest too.
template <int dim> class CoarsestForest {
public:
  CoarsestForest(const Model<dim> &model, const LocalDomainSettings &settings);

  /// Its trees on these global cells, and on all that it was asked for before.
  const mesh::Forest<dim> &over(const std::vector<bool> &covered);
  /// The forest that a run starts with, which is also graded towards the fronts of the flaws.
  mesh::Forest<dim> at_start(const std::vector<bool> &covered);

private:
  bool meets_flaw(const mesh::CellKey &key) const;
  void resolve_flaws(const mesh::CellKey &key);
  void resolve_materials(const mesh::CellKey &root);

  const Model<dim> &model;
  const mesh::Specimen<dim> &specimen;
  std::vector<bool> uniform, cut;
  mesh::Forest<dim> forest;
};

/// Near a tip, the distance of a cell is at least so many times its size.
template <int dim> double tip_slope() {
  return tuning.tip_slope / (dim - 1);
}

} // namespace glofrac
