#pragma once

#include <glofrac/mesh/patch.h>

namespace glofrac::coupling {

/// The interface frame: the global nodes between the patch and its complement, with unknowns of their own.
/// Each side is tied to the frame by its own multipliers. The global side matches it; the local side's
/// multipliers are dual, so they are eliminated and leave explicit ties.
template <int dim> struct Frame {
  /// Throws MortarMismatch.
  Frame(const mesh::GlobalMesh<dim> &global, const mesh::Patch<dim> &patch);

  std::vector<int> faces; ///< global faces, seen from the patch
  std::vector<int> nodes; ///< global nodes, sorted
  std::vector<int> dofs;  ///< the global unknown of each frame unknown
  /// Of the patch's nodes to the frame's, which are numbered after them.
  std::vector<mesh::Tie> ties;
};

} // namespace glofrac::coupling
