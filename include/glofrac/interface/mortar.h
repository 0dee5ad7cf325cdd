#pragma once

#include <glofrac/mesh/patch.h>

#include <fmt/format.h>

#include <fmt/ranges.h>

#include <stdexcept>

namespace glofrac {

/// The interface's two sides do not lie on each other near this point.
struct MortarMismatch : std::runtime_error {
  explicit MortarMismatch(const Eigen::VectorXd &position)
      : std::runtime_error(fmt::format("the local domain does not meet the global mesh near ({:g}).",
                                       fmt::join(position.begin(), position.end(), ", "))),
        position(position) {}
  Eigen::VectorXd position;
};

/// Ties the nodes on a patch's interface to the global ones of the given global faces, by the dual mortar
/// method. The frame has degree 1 or 2, and the patch need not be nested in it.
///
/// The traction jumps where the frame bends. So the nodes on its bends follow the frame, and their
/// multipliers go to the other corners of each fine face. Then the multipliers hold the constants of every
/// plane side, and a uniform stress crosses exactly. Throws MortarMismatch.
template <int dim>
std::vector<mesh::Tie> mortar_ties(const mesh::GlobalMesh<dim> &global, const mesh::Patch<dim> &patch,
                                   const std::vector<int> &frame_faces);

/// A point of a rule that integrates over a face.
template <int dim> struct FacePoint {
  mesh::Point<dim> position;
  double weight;
};

/// A rule for the part that two faces have in common. It is empty unless they lie in one plane.
template <int dim>
std::vector<FacePoint<dim>> overlap_rule(const Eigen::Matrix<double, dim, 1 << (dim - 1)> &first,
                                         const Eigen::Matrix<double, dim, 1 << (dim - 1)> &second);

template <>
std::vector<FacePoint<2>> overlap_rule<2>(const Eigen::Matrix2d &first, const Eigen::Matrix2d &second);
template <>
std::vector<FacePoint<3>> overlap_rule<3>(const Eigen::Matrix<double, 3, 4> &first,
                                          const Eigen::Matrix<double, 3, 4> &second);

} // namespace glofrac
