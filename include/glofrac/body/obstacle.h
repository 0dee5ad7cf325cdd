#pragma once

#include <glofrac/input/entry.h>
#include <glofrac/mesh/front.h>

namespace glofrac {

/// The shape of a rigid obstacle: a half-space, a ball or a cylinder. A circle is a cylinder along z.
class Obstacle {
public:
  /// Reads "circle x, y, r" and its like.
  Obstacle(const input::Entry &definition, int dim);

  /// The distance of a position from the surface, which is negative within.
  double distance(const mesh::Space &position) const;
  /// The outward normal of the surface near a position.
  mesh::Space normal(const mesh::Space &position) const;
  /// The distance as an expression in x, y and z.
  std::string formula() const;
  bool is_plane() const { return std::isinf(radius); }

  mesh::Space centre = mesh::Space::Zero();
  double radius = std::numeric_limits<double>::infinity();

private:
  mesh::Space offset(const mesh::Space &position) const {
    return position - centre - axis.dot(position - centre) * axis;
  }

  /// The normal of a plane, or the axis of a cylinder. A ball has zero.
  mesh::Space axis = mesh::Space::Zero();
};

} // namespace glofrac
