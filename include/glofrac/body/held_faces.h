#pragma once

#include <glofrac/body/loading.h>

namespace glofrac {

/// The faces of a patch that supports hold.
template <int dim> class HeldFaces {
public:
  /// What the supports make of a plane of the boundary.
  enum class Plane {
    free,
    /// Only the normal displacement is held, as in a body that is mirrored there with its loads.
    symmetric,
    /// Only the other components are, as if the loads were mirrored with the opposite sign.
    antisymmetric,
    bonded
  };

  HeldFaces(const Loading<dim> &loading, const mesh::Patch<dim> &patch);

  using Projector = Eigen::Matrix<double, dim, dim>;
  /// The projector onto the directions in which a face is held.
  Projector directions(const mesh::Face<dim> &face) const {
    const auto found = held.find(face);
    return found == held.end() ? Projector::Zero() : found->second;
  }
  /// The kind of the plane through a point, within a distance of that. It communicates.
  Plane plane_at(const mesh::Space &point, const mesh::Space &normal, double distance) const;
  /// The same for the ligament ahead of a crack that lies in the surface.
  Plane ligament_of(const mesh::Front &front) const {
    const mesh::FrontPoint point = front.at(front.length() / 2);
    return plane_at(point.position + point.room / 2 * point.ahead, point.normal, point.room / 2);
  }

private:
  const mesh::Mesh<dim> &mesh;
  std::map<mesh::Face<dim>, Projector> held;
};

/// The pairs of a patch that can touch. A crack in the surface touches only a plane of symmetry.
template <int dim>
std::vector<mesh::LipPair<dim>> touching_pairs(const Loading<dim> &loading, const mesh::Patch<dim> &patch);

} // namespace glofrac
