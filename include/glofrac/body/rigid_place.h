#pragma once

#include <glofrac/body/linkage.h>
#include <glofrac/mesh/places.h>

namespace glofrac {

/// A place whose nodes move as one rigid body. Its unknowns are not the translations and rotations
/// themselves: the first are the quantities that supports prescribe, wherever on the place those act, and
/// translations and rotations only make up the rest. So every support simply fixes one unknown.
template <int dim> class RigidPlace {
public:
  static constexpr int n_motions = material::n_components<dim>;
  /// Its unknowns take up so many extra nodes. In 2D the last entry is unused.
  static constexpr int n_nodes = 2;

  /// A quantity that is prescribed: a component of the displacement at a position, or a rotation.
  struct Hold {
    mesh::Point<dim> position;
    int component;
    /// The number of the support that prescribes it.
    int support;
    /// That of a slanted support, whose component is -1.
    mesh::Point<dim> direction;
  };

  /// Refuses a place that is too small to have a rotation. A hold that follows from those before it is
  /// dropped.
  RigidPlace(const mesh::Place<dim> &place, const mesh::Patch<dim> &patch, const mesh::Point<dim> &centre,
             const std::vector<Hold> &candidates);

  /// Ties the unknowns of the place's nodes to its own, which are numbered from `first_dof`.
  std::vector<mesh::Tie> ties(const mesh::Patch<dim> &patch, int first_dof) const;
  /// The factor from a prescribed quantity to its unknown, which is a length for rotations too.
  double scale(const Hold &hold) const { return hold.component < dim ? 1 : radius; }

  const mesh::Place<dim> *place;
  mesh::Point<dim> centre;
  /// Each fixes the unknown with its number.
  std::vector<Hold> holds;

private:
  Motion<dim> factors(const mesh::Point<dim> &position, int component) const {
    return motion_at<dim>((position - centre) / radius, component);
  }

  double radius = 0;
  /// The matrix from the unknowns to the translations and rotations.
  Eigen::Matrix<double, n_motions, n_motions> to_motion;
};

} // namespace glofrac
