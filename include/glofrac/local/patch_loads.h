#pragma once

#include <glofrac/fields/displacement_problem.h>
#include <glofrac/local/patch_constraints.h>

namespace glofrac {

/// The forces, eigenstrains and supports of a patch at one load factor. Before the first step there are none.
template <int dim> class PatchLoads {
public:
  /// The eigenstrains are kept in `cells`.
  PatchLoads(const Model<dim> &model, const mesh::Patch<dim> &patch, Discretization<dim> &cells)
      : model(model), patch(patch), cells(cells) {}

  double t() const { return load_factor.value_or(0); }
  /// Evaluates the loads at a load factor, and gives `mechanics` the offsets of the rollers.
  void move_to(std::optional<double> t, DisplacementProblem &mechanics);
  /// Evaluates them anew, once the patch has changed.
  void refresh(DisplacementProblem &mechanics) { move_to(load_factor, mechanics); }
  void come_to_rest() { load_factor.reset(); }

  /// Makes these the loads on some cells and nodes of another patch, followed by an unloaded frame.
  void take_part_of(const PatchLoads &whole, const std::vector<int> &whole_cells,
                    const std::vector<int> &whole_nodes, Eigen::Index frame_size);
  /// Multiplies the forces and eigenstrains, so that they have the load factor t.
  void scale_to(double t);

  /// The nodal forces, with the pressure in the cracks that d describes.
  Vector forces_at(const Vector &d) const;
  Prescribed prescribed() const;

  std::vector<Support<dim>> supports;
  RollerTies<dim> rollers;

private:
  const Model<dim> &model;
  const mesh::Patch<dim> &patch;
  Discretization<dim> &cells;
  std::optional<double> load_factor;
  /// The forces that do not depend on d.
  Vector outer_forces;
};

} // namespace glofrac
