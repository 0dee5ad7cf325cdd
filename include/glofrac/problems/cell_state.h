#pragma once

#include <glofrac/mesh/patch.h>
#include <glofrac/problems/displacement_problem.h>
#include <glofrac/problems/results.h>

namespace glofrac::problems {

/// All that the accepted steps have left in one cell, whatever the numbering of the mesh. The new cells of a
/// growing patch and the cells of a checkpoint both arrive in this form.
template <int dim> struct CellState {
  std::array<Nodal<dim>, dim> displacement, previous_displacement; ///< by component
  Nodal<dim> phase_field, previous_phase_field;
  Lanes<dim> history; ///< the largest driving energy so far
  material::PlasticState<dim> plastic = material::PlasticState<dim>::virgin();
};

/// A cell that joins a patch in the middle of a step.
template <int dim> struct NewCell {
  CellState<dim> accepted;
  std::array<Nodal<dim>, dim> displacement; ///< the current one, by component
};

/// The accepted state of a whole mesh. The plastic part is kept by the Solid.
template <int dim> struct AcceptedState {
  LoadPath path;
  Vector phase_field, previous_phase_field;
  std::vector<Lanes<dim>> history;

  CellState<dim> get(const Solid<dim> &solid, int cell) const;
  /// Leaves the nodes below `first_node` as they are.
  void set(Solid<dim> &solid, int cell, const CellState<dim> &state, int first_node = 0);

  /// Stores the cells in the given order, under names that begin with `prefix`.
  void save(const Solid<dim> &solid, const std::vector<int> &order, const std::string &prefix,
            State &state) const;
  void restore(Solid<dim> &solid, const std::vector<int> &order, const std::string &prefix,
               const State &state);

  /// Stores this rank's cells of a patch, with their keys if there are other ranks.
  void save(const Solid<dim> &solid, const mesh::Patch<dim> &patch, const std::string &prefix,
            State &state) const;
  /// Takes this rank's cells from whichever rank's `state` has them. A cell that none has is `missing`, and
  /// yields to its neighbours at the nodes that it shares with them.
  void restore(Solid<dim> &solid, const mesh::Patch<dim> &patch, const std::string &prefix,
               const State &state, const std::function<CellState<dim>(int cell)> &missing = {});

private:
  /// Gives each copy of a node the values of the copy with the strongest claim.
  void settle_nodes(const parallel::Layout &layout, const Vector &claims);
};

/// A saved array, which must have the given size. Throws an input::Error otherwise.
const std::vector<double> &saved_array(const State &state, const std::string &name, std::size_t size);

} // namespace glofrac::problems
