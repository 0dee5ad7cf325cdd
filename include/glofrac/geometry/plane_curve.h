#pragma once

#include <glofrac/geometry/box_tree.h>

#include <optional>

namespace glofrac::geometry {

/// Straight segments that join points of a plane. A closed curve repeats its first point at the end.
class PlaneCurve {
public:
  using Point = Eigen::Vector2d;

  struct Nearest {
    Point position;
    /// The unit normal there, which points to the left. At a bend it is the mean of both segments'.
    Point normal;
    /// The distance to the left. Beyond an end it is that from the straight continuation.
    double height;
    bool is_end;
  };

  /// Neighbouring points must differ.
  explicit PlaneCurve(std::vector<Point> corners);

  Nearest nearest(const Point &point) const;
  /// A point at which two segments meet that are no neighbours, or at which the curve folds back.
  std::optional<Point> crossing() const;
  double length() const;
  Point left_of(std::size_t segment) const;

  const std::vector<Point> points;

private:
  bool is_closed() const { return points.front() == points.back(); }
  /// Where the foot of a point lies on a segment, from 0 to 1.
  double fraction(std::size_t segment, const Point &point) const;
  Point at(std::size_t segment, double fraction) const {
    return (1 - fraction) * points[segment] + fraction * points[segment + 1];
  }

  mesh::BoxTree<2> tree;
};

} // namespace glofrac::geometry
