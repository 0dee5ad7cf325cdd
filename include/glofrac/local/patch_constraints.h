#pragma once

#include <glofrac/body/model.h>
#include <glofrac/body/roller_ties.h>
#include <glofrac/fields/state_store.h>

namespace glofrac {

/// How a patch hangs on a frame of extra nodes, which are numbered after its own.
struct Attachment {
  std::vector<mesh::Tie> ties;
  /// The frame's unknowns that are prescribed, counted from its first.
  std::vector<int> held;
  Generations<Vector> displacement;
  /// The frame's nodes, as columns.
  solvers::DenseMatrix positions{};
};

/// All that constrains the displacement of a patch. The patch's nodes are followed by those of the rigid
/// places, then by those of obstacles and pins, and last by the frame's.
template <int dim> struct PatchConstraints {
  PatchConstraints(const Loading<dim> &loading, const mesh::Patch<dim> &patch, const Attachment &attachment);

  std::vector<Support<dim>> supports;
  RollerTies<dim> rollers;
  /// The ties of whole nodes and of single unknowns, and the prescribed unknowns, as Constraints takes them.
  std::vector<mesh::Tie> ties, dof_ties;
  std::vector<int> fixed;
  /// The nodes that follow the patch's, as columns.
  solvers::DenseMatrix extra_positions;
};

} // namespace glofrac
