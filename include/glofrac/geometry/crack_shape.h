#pragma once

#include <glofrac/geometry/box_tree.h>

#include <array>
#include <memory>
#include <stdexcept>

namespace glofrac::geometry {

/// A point or a direction in space. In 2D, z is 0.
using Space = Eigen::Vector3d;

template <class Position> Space in_space(const Position &point) {
  return {point[0], point[1], point.size() == 3 ? point[point.size() - 1] : 0};
}

/// The point of a crack that is nearest to another point.
struct Foot {
  Space position, normal;
  /// The signed distance of that other point from the crack, which is continued flat beyond its rim.
  double height;
  bool is_on_rim;
};

/// One curve of a crack's edge, whether or not it lies in the body. A closed one repeats its first point.
struct Rim {
  std::vector<Space> points, normals;
  /// The crack would go on along this factor times tangent x normal.
  double outward = 1;
  /// Whether its bends are those of a smooth curve, and no corners.
  bool is_smooth = true;
};

/// The surface of a crack, which knows nothing of the body.
class CrackShape {
public:
  virtual ~CrackShape() = default;

  virtual Foot foot(const Space &point) const = 0;
  virtual double height(const Space &point) const { return foot(point).height; }
  /// At most the distance of a point from the crack, and 0 on it.
  virtual double distance(const Space &point) const { return (foot(point).position - point).norm(); }
  /// A crack that goes through the depth has its rims between these z.
  virtual std::vector<Rim> rims(double lowest_z, double highest_z) const = 0;
  /// The corners of a polyline. Other shapes have none.
  virtual std::vector<Eigen::Vector2d> corners() const { return {}; }

  Eigen::AlignedBox3d bounds;
  /// The length of a polyline, the shorter diameter of an ellipse, and four times the area over the perimeter
  /// for any other shape.
  double width = 0;
  bool goes_through_depth = false;
};

using SharedShape = std::shared_ptr<const CrackShape>;
using Triangle = std::array<Space, 3>;

/// The functions below throw this for what is no crack. The message goes on from "which".
class BadShape : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A curve of the xy plane, through all depths.
SharedShape make_polyline(std::vector<Eigen::Vector2d> points);
/// The half axes are at right angles.
SharedShape make_ellipse(const Space &centre, const Space &first_axis, const Space &second_axis);
SharedShape make_polygon(std::vector<Space> corners);
/// Gives one shape for each connected part. The triangles may face either way.
std::vector<SharedShape> make_surfaces(const std::vector<Triangle> &triangles);

/// Of a normal and its opposite, the one whose largest component is positive. So the sides of a crack do not
/// depend on the order in which its points were typed.
inline Space oriented(const Space &normal) {
  int axis = 0;
  (normal.cwiseAbs() + Space(0, 1e-9, 2e-9) * normal.norm()).maxCoeff(&axis);
  return (normal[axis] > 0 ? 1 : -1) * normal.normalized();
}

} // namespace glofrac::geometry
