#pragma once

#include <glofrac/mesh/crack_fronts.h>

namespace glofrac::growth {

/// What is left of the body between a point of a front and the surface or the crack that lies ahead of it.
struct Ligament {
  double length() const { return (end - from.position).norm(); }

  mesh::FrontPoint from;
  /// It lies on that crack, or just outside the body.
  mesh::Space end;
  /// The number of that crack, or -1.
  int flaw;
};

/// The distance of a tip from the surface and from other cracks.
template <int dim> double room_of(const mesh::CrackFronts<dim> &cracks, const mesh::FrontPoint &tip);

/// The ligament that ends where a straight path from a point does, if that is within the given way.
template <int dim>
std::optional<Ligament> ligament_along(const mesh::CrackFronts<dim> &cracks, const mesh::FrontPoint &from,
                                       const mesh::Space &way);

/// The shortest ligament of a point, if it is below this fraction of the crack's width.
template <int dim>
std::optional<Ligament> short_ligament(const mesh::CrackFronts<dim> &cracks, const mesh::FrontPoint &from,
                                       double fraction);

/// In 3D, the points around what goes with a ligament. Between two cracks that is the bay on each side of it,
/// and at a wall all that lies before the fronts.
template <int dim>
std::vector<mesh::Space> points_around(const mesh::CrackFronts<dim> &cracks, const Ligament &ligament);

} // namespace glofrac::growth
