#pragma once

#include <glofrac/geometry/crack_shape.h>

namespace glofrac::mesh {

using geometry::in_space;
using geometry::Space;

/// A tip, or a point of a front, with its frame.
struct FrontPoint {
  Space along() const { return ahead.cross(normal); }

  Space position = Space::Zero();
  /// The direction in which the crack would go on straight, and its normal.
  Space ahead = Space::Zero();
  Space normal = Space::Zero();
  /// The distance from the front within which there is nothing but this crack, and that is about flat.
  double room = 0;
  /// The length over which K changes by about half of itself as the front advances.
  double scale = 0;
  /// How far along the front it stands for, to each side. It is 0 in 2D.
  double half_width = 0;

  /// The number of its row in tips.csv.
  int number = 0;
  /// The position of its front among the given ones, or -1 if it has grown.
  int front = -1;
  /// Its distance along that front.
  double arc = 0;
};

/// A connected piece of a crack's rim within the body. In 2D it is one point.
class Front {
public:
  /// The samples are `spacing` apart. The last of a closed front is the first again.
  Front(std::vector<FrontPoint> points, double spacing, bool is_closed);

  /// The straight front that a point stands for.
  static Front through(const FrontPoint &point);

  double length() const { return spacing * static_cast<double>(samples.size() - 1); }
  /// Beyond the ends of an open front it goes on straight.
  FrontPoint at(double arc) const;
  /// The rate at which the frame turns with the way along FrontPoint::along(), as an angular velocity.
  Space turning(double arc) const;
  /// The point of the front in whose cross-section a position lies. An `arc` near it saves the search.
  FrontPoint beside(const Space &position) const;
  FrontPoint beside(const Space &position, double arc) const;
  double distance(const Space &position) const;
  /// The way from one arc to another, which on a closed front is the shorter one.
  double way(double from, double to) const {
    return is_closed ? std::remainder(to - from, length()) : to - from;
  }
  Eigen::AlignedBox3d bounds() const { return box; }

  std::vector<FrontPoint> samples;
  double spacing;
  bool is_closed;
  /// The position of its crack among the slits, the cracks and then those of the mesh. It is -1 for a front
  /// that has grown.
  int flaw = -1;
  /// Whether the crack lies in the body's surface, as on a plane of symmetry, and so has only one face.
  bool is_on_surface = false;
  /// The outward normals of the surfaces at which it ends. They are zero where it ends otherwise.
  std::array<Space, 2> end_normals = {Space::Zero(), Space::Zero()};

  /// The integrals of a sharp crack reach this fraction of the room, but no further than a few global cells.
  static constexpr double sharp_fraction = 0.6;
  double largest_radius = 0;

private:
  /// The sample before an arc.
  std::size_t interval(double arc) const;

  Eigen::AlignedBox3d box;
  BoxTree<3> tree;
};

} // namespace glofrac::mesh
