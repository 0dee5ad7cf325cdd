#pragma once

#include <glofrac/mesh/mesh.h>

#include <map>
#include <stdexcept>

#include <fmt/format.h>

namespace glofrac::coupling {

/// The dual basis of a segment, at a position from 0 to 1: the integral of psi_i N_j is that of N_i if i = j,
/// and zero otherwise.
inline Eigen::Vector2d dual_basis(double position) {
  return {2 - 3 * position, 3 * position - 1};
}

/// One side of an interface in 2D.
struct Polyline {
  const std::vector<mesh::Point<2>> &nodes;
  std::vector<mesh::Face<2>> segments;
};

/// The interface's two sides do not lie on each other near this point.
struct MortarMismatch : std::runtime_error {
  explicit MortarMismatch(const Eigen::VectorXd &position)
      : std::runtime_error(fmt::format("the local domain does not meet the global mesh near ({:g}).",
                                       fmt::join(position.begin(), position.end(), ", "))),
        position(position) {}

  Eigen::VectorXd position;
};

/// Ties the local side's nodes to the frame's by the dual mortar method, integrated on the overlaps of their
/// segments. `starts` gives for each local segment a frame segment that it overlaps.
///
/// The traction jumps where the frame bends or ends. There the local node follows the frame node, and its
/// neighbours' multipliers are constant on the last segment, so a uniform stress crosses exactly.
/// Throws MortarMismatch.
std::vector<mesh::Tie> mortar_ties(const Polyline &local, const Polyline &frame,
                                   const std::vector<int> &starts);

} // namespace glofrac::coupling
