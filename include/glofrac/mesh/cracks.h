#pragma once

#include <glofrac/input/entry.h>
#include <glofrac/mesh/flaw_list.h>
#include <glofrac/mesh/mesh.h>

namespace glofrac::mesh {

/// A flat crack that exists from the start: a segment of the xy plane that goes through the depth, or an
/// ellipse. Points have three coordinates, of which z is 0 in 2D.
struct Crack {
  using Vector = Eigen::Vector3d;

  /// Reads one item of Geometry/Cracks.
  static Crack read(const input::Entry &item, int dim);
  static Crack through_depth(const Point<2> &from, const Point<2> &to, const input::Entry &item);

  template <class Position> static Vector in_space(const Position &point) {
    return {point[0], point[1], point.size() == 3 ? point[point.size() - 1] : 0};
  }

  bool is_segment() const { return second_axis.isZero(0); }
  /// The ends of a segment.
  Point<2> from() const { return (centre - first_axis).head<2>(); }
  Point<2> to() const { return (centre + first_axis).head<2>(); }
  /// The length of a segment, or the shorter diameter of an ellipse.
  double width() const;
  Eigen::AlignedBox3d bounds() const;
  /// The signed distance of a point from the crack's plane.
  double height(const Vector &point) const { return normal.dot(point - centre); }
  /// Where a point's foot lies in that plane: 0 at the centre, and 1 on the front.
  double radius(const Vector &point) const;
  /// At most the distance of a point from the crack, and 0 on it.
  double distance(const Vector &point) const;
  /// Whether a cell belongs to the band that stands in for the crack. Its corners then lie on both sides, so
  /// no intact cell joins the two faces.
  template <int dim> bool cuts(const Mesh<dim> &mesh, const Cell<dim> &cell) const;

  Vector centre, normal;
  /// The half axes are at right angles. The second is zero for a segment.
  Vector first_axis, second_axis;
  input::Entry entry;
  /// The band ends this far short of `from` and of `to`. All round an ellipse it is the first.
  std::array<double, 2> set_backs{};
};

/// A fine cell that stands in for a piece of a crack, or of a slit that follows no fine edge.
struct BandCell {
  int cell;
  Crack::Vector normal;
};

} // namespace glofrac::mesh
