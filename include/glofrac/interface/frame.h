#pragma once

#include <glofrac/mesh/patch.h>

namespace glofrac {

/// The interface frame: the global nodes between the patch and its complement, with unknowns of their own.
/// Each side is tied to the frame by its own multipliers. The global side matches it; the local side's
/// multipliers are dual, so they are eliminated and leave explicit ties.
template <int dim> struct Frame {
  Frame(const mesh::GlobalMesh<dim> &global, const std::vector<bool> &covered);

  /// Ties the patch's nodes to the frame's, which are numbered after them. Throws MortarMismatch.
  std::vector<mesh::Tie> ties(const mesh::GlobalMesh<dim> &global, const mesh::Patch<dim> &patch) const;

  /// The global faces, as they are seen from the patch.
  std::vector<int> faces;
  /// The global nodes, in ascending order.
  std::vector<int> nodes;
  /// The global unknown of each of the frame's.
  std::vector<int> dofs;
};

} // namespace glofrac
