#pragma once

#include <glofrac/geometry/crack_shape.h>
#include <glofrac/input/entry.h>
#include <glofrac/mesh/flaw_list.h>
#include <glofrac/mesh/mesh.h>

namespace glofrac::mesh {

/// A straight cut in the xy plane, through the depth in 3D.
struct Slit {
  Point<2> from, to;
  input::Entry entry;
  /// A band of broken cells ends this far short of `from` and of `to`.
  std::array<double, 2> set_backs{};
  /// Where the slit is sharp, its lips are broken between these distances from each end, so that a crack has
  /// started there.
  std::array<std::pair<double, double>, 2> seeded_lips{};

  double length() const { return (to - from).norm(); }
  Eigen::Vector3d normal() const { return geometry::oriented({from.y() - to.y(), to.x() - from.x(), 0}); }
  double distance(const Eigen::Vector3d &point) const {
    const Point<2> local = coordinates(point.head<2>());
    return std::hypot(local.y(), std::max({0.0, -local.x(), local.x() - length()}));
  }
  Eigen::AlignedBox3d bounds() const { return through_all_depths({from.cwiseMin(to), from.cwiseMax(to)}); }
  /// The distances along the slit from its first point, and to its left.
  Point<2> coordinates(const Point<2> &point) const {
    const Point<2> direction = (to - from) / length();
    const Point<2> offset = point - from;
    return {direction.dot(offset), direction.x() * offset.y() - direction.y() * offset.x()};
  }
};

/// A circle in the xy plane, through the depth in 3D, or a sphere.
struct Hole {
  /// The distance of a point from its surface, which is negative within it.
  template <class Position> double distance(const Position &point) const {
    const Point<3> offset(point[0] - centre.x(), point[1] - centre.y(), z ? point[point.size() - 1] - *z : 0);
    return offset.norm() - radius;
  }

  /// The unit normal of its surface near a point.
  Eigen::Vector3d outward(const Eigen::Vector3d &point) const {
    return (point - Eigen::Vector3d(centre.x(), centre.y(), z.value_or(point.z()))).normalized();
  }
  /// The same for the nearest point of the box around some corners.
  template <class Corners> double distance_of_box(const Corners &corners) const {
    const Point<3> middle(centre.x(), centre.y(), z.value_or(0));
    return distance(middle.head<Corners::RowsAtCompileTime>()
                        .cwiseMax(corners.rowwise().minCoeff())
                        .cwiseMin(corners.rowwise().maxCoeff())
                        .eval());
  }

  Eigen::AlignedBox3d bounds() const {
    return widened(z ? Eigen::AlignedBox3d(Point<3>(centre.x(), centre.y(), *z))
                     : through_all_depths(Eigen::AlignedBox2d(centre)),
                   radius);
  }

  Point<2> centre;
  double radius;
  input::Entry entry;
  /// Only a sphere has this third coordinate of its centre.
  std::optional<double> z{};
};

/// The convex outline of a cell in the xy plane.
class Outline {
public:
  explicit Outline(const Eigen::Matrix2Xd &corners);

  /// Negative inside; outside, at most the true distance.
  double distance(const Point<2> &point) const;
  /// The length of a segment that lies within `margin` of the outline's inside.
  double overlap(const Point<2> &from, const Point<2> &to, double margin) const;

private:
  struct Side {
    Point<2> point, outward;
  };
  std::vector<Side> sides;
};

/// Whether a face lies along a slit.
template <int dim> bool lies_on(const Mesh<dim> &mesh, const Face<dim> &face, const Slit &slit);

/// The number of the last slit along which a face lies, or -1.
template <int dim> int slit_along(const Mesh<dim> &mesh, const Face<dim> &face, const FlawList<Slit> &slits);

/// A stretch of a slit, as two distances from its first point.
using Stretch = std::pair<double, double>;

/// Those of the `candidates` that stand in for the part of a slit that follows no face, each with the stretch
/// that it covers. `lips` are the faces along the slit.
template <int dim>
std::vector<std::pair<int, Stretch>> cells_to_seed(const Mesh<dim> &mesh, const Slit &slit,
                                                   const std::vector<Face<dim>> &lips,
                                                   const std::vector<int> &candidates);

/// Removes the holes from a mesh, leaving every node of their surfaces exactly on the circle or the sphere.
/// Nodes near a surface slide onto it along an edge, and cells that it still crosses are clipped into pieces
/// that may repeat nodes. Returns for each new cell the old cell that it came from. Nodes keep their numbers,
/// so some are left unused.
template <int dim> std::vector<int> cut_holes(Mesh<dim> &mesh, const std::vector<Hole> &holes);

} // namespace glofrac::mesh
