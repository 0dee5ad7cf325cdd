#pragma once

#include <glofrac/material/tensors.h>
#include <glofrac/mesh/mesh.h>

#include <map>

namespace glofrac {

/// A small rigid motion: the translations, and then the rotation about z in 2D, or about x, y and z in 3D.
template <int dim> using Motion = Eigen::Matrix<double, material::n_components<dim>, 1>;

/// The factors that give one component of a rigid motion, at this offset from its centre. The components from
/// `dim` on are the rotations themselves.
template <int dim> Motion<dim> motion_at(const mesh::Point<dim> &offset, int component) {
  Motion<dim> factors = Motion<dim>::Unit(component);
  for (int k = dim; k < factors.size() && component < dim; ++k) {
    const int axis = dim == 2 ? 2 : k - dim;
    if (component == (axis + 2) % 3)
      factors[k] = offset[(axis + 1) % 3];
    if (component == (axis + 1) % 3)
      factors[k] = -offset[(axis + 2) % 3];
  }
  return factors;
}

/// The same for the displacement along a direction.
template <int dim>
Motion<dim> motion_along(const mesh::Point<dim> &offset, const mesh::Point<dim> &direction) {
  Motion<dim> factors = Motion<dim>::Zero();
  for (int axis = 0; axis < dim; ++axis)
    factors += direction[axis] * motion_at<dim>(offset, axis);
  return factors;
}

/// Rigid pieces with supports and pin joints. It finds the motions that none of those resists.
template <int dim> class Linkage {
public:
  /// The pieces lie within the given box.
  Linkage(int n_pieces, const mesh::Point<dim> &lowest, const mesh::Point<dim> &highest)
      : n_pieces(n_pieces), centre((lowest + highest) / 2), size((highest - lowest).norm()) {}

  void hold(int piece, const mesh::Point<dim> &position, int component);
  void hold_along(int piece, const mesh::Point<dim> &position, const mesh::Point<dim> &direction);
  void join(int a, int b, const mesh::Point<dim> &position);
  /// Takes in the supports and joints of the other ranks.
  void add_ranks();

  /// The part of a motion of all pieces that nothing resists. They have one column each.
  Eigen::MatrixXd free_part(const Eigen::MatrixXd &motions) const;
  /// A mixture of all free motions. It is empty if there are none.
  Eigen::MatrixXd any_free_motion() const;
  /// The factors that give a component of the displacement from the column of its piece.
  Motion<dim> factors(const mesh::Point<dim> &position, int component) const {
    return motion_at<dim>((position - centre) / size, component);
  }

  const int n_pieces;

private:
  static constexpr int n = material::n_components<dim>;
  using Block = Eigen::Matrix<double, n, n>;
  Block &block(int a, int b) { return blocks.try_emplace({a, b}, Block::Zero()).first->second; }

  mesh::Point<dim> centre;
  double size;
  /// The stiffness that unit springs would give to a piece, or to the difference between two.
  std::map<std::pair<int, int>, Block> blocks;
};

} // namespace glofrac
