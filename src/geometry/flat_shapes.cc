// The cracks that a curve in a plane describes: polylines, polygons and ellipses.
#include <glofrac/geometry/crack_shape.h>
#include <glofrac/geometry/plane_curve.h>

#include <fmt/format.h>

namespace glofrac::geometry {
namespace {

class Polyline final : public CrackShape {
public:
  explicit Polyline(std::vector<Eigen::Vector2d> points) : curve(std::move(points)) {
    constexpr double far = 1e100;
    const Eigen::Vector2d chord = curve.points.back() - curve.points.front();
    const Space left(-chord.y(), chord.x(), 0);
    side = std::copysign(1.0, oriented(left).dot(left));
    for (const Eigen::Vector2d &point : curve.points)
      bounds.extend(Space(point.x(), point.y(), -far)).extend(Space(point.x(), point.y(), far));
    width = curve.length();
    goes_through_depth = true;
    if (const auto point = chord.isZero(0) ? curve.points.front() : curve.crossing())
      throw BadShape(fmt::format("crosses itself at ({:g}, {:g}). Give each branch as a crack of its own.",
                                 point->x(), point->y()));
  }

  Foot foot(const Space &point) const override {
    const PlaneCurve::Nearest nearest = curve.nearest(point.head<2>());
    return {{nearest.position.x(), nearest.position.y(), point.z()},
            side * in_space(nearest.normal),
            side * nearest.height,
            nearest.is_end};
  }

  std::vector<Rim> rims(double lowest_z, double highest_z) const override {
    const auto rim = [&](const Eigen::Vector2d &end, const Space &normal) {
      return Rim{{{end.x(), end.y(), lowest_z}, {end.x(), end.y(), highest_z}}, {normal, normal}, -1};
    };
    return {rim(curve.points.front(), -in_space(curve.left_of(0))),
            rim(curve.points.back(), in_space(curve.left_of(curve.points.size() - 2)))};
  }

  std::vector<Eigen::Vector2d> corners() const override { return curve.points; }

private:
  PlaneCurve curve;
  /// It is 1 if the normal points to the left of the curve, and otherwise -1.
  double side = 1;
};

/// The inside of a closed curve in a plane.
class PlaneShape : public CrackShape {
public:
  /// The corners go counterclockwise around `turning`.
  PlaneShape(const std::vector<Space> &corners, Space origin, const Space &turning)
      : origin(std::move(origin)), normal(oriented(turning)), axes(axes_across(turning)),
        curve(in_plane(corners)) {
    for (const Space &corner : corners)
      bounds.extend(corner);
  }

  Foot foot(const Space &point) const override {
    const PlaneCurve::Nearest nearest = curve.nearest(axes.transpose() * (point - origin));
    if (nearest.height > 0)
      return {point - height(point) * normal, normal, height(point), false};
    return {origin + axes * nearest.position, normal, height(point), true};
  }

  double height(const Space &point) const final { return normal.dot(point - origin); }

  std::vector<Rim> rims(double /*lowest_z*/, double /*highest_z*/) const final {
    Rim rim{
        {}, std::vector(curve.points.size(), normal), axes.col(0).cross(axes.col(1)).dot(normal), is_smooth};
    for (const Eigen::Vector2d &point : curve.points)
      rim.points.emplace_back(origin + axes * point);
    return {rim};
  }

  const Space origin, normal;
  const Eigen::Matrix<double, 3, 2> axes;
  const PlaneCurve curve;

protected:
  bool is_smooth = false;

private:
  static Eigen::Matrix<double, 3, 2> axes_across(const Space &turning) {
    Eigen::Matrix<double, 3, 2> result;
    result << turning.unitOrthogonal(), turning.normalized().cross(turning.unitOrthogonal());
    return result;
  }

  std::vector<Eigen::Vector2d> in_plane(const std::vector<Space> &corners) const {
    std::vector<Eigen::Vector2d> points;
    for (std::size_t k = 0; k <= corners.size(); ++k)
      points.emplace_back(axes.transpose() * (corners[k % corners.size()] - origin));
    return points;
  }
};

class Ellipse final : public PlaneShape {
public:
  Ellipse(const Space &centre, const Space &first_axis, const Space &second_axis)
      : PlaneShape(outline(centre, first_axis, second_axis), centre, first_axis.cross(second_axis)),
        first_axis(first_axis), second_axis(second_axis) {
    const Space reach = (first_axis.cwiseAbs2() + second_axis.cwiseAbs2()).cwiseSqrt();
    bounds = {centre - reach, centre + reach};
    width = 2 * std::min(first_axis.norm(), second_axis.norm());
    is_smooth = true;
  }

  Foot foot(const Space &point) const override {
    if (radius(point) < 1)
      return {point - height(point) * normal, normal, height(point), false};
    return PlaneShape::foot(point);
  }

  double distance(const Space &point) const override {
    return std::hypot(height(point), std::max(0.0, radius(point) - 1) * width / 2);
  }

private:
  /// The chords of so many points leave the ellipse by 2e-5 of a half axis.
  static std::vector<Space> outline(const Space &centre, const Space &first_axis, const Space &second_axis) {
    std::vector<Space> points(512);
    for (std::size_t k = 0; k < points.size(); ++k) {
      const double angle = 2 * M_PI * static_cast<double>(k) / static_cast<double>(points.size());
      points[k] = centre + std::cos(angle) * first_axis + std::sin(angle) * second_axis;
    }
    return points;
  }

  /// It is 0 at the centre, and 1 on the rim.
  double radius(const Space &point) const {
    return std::hypot(first_axis.dot(point - origin) / first_axis.squaredNorm(),
                      second_axis.dot(point - origin) / second_axis.squaredNorm());
  }

  Space first_axis, second_axis;
};

} // namespace

SharedShape make_polyline(std::vector<Eigen::Vector2d> points) {
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() < 2)
    throw BadShape("is a crack of no length. Give two different points.");
  return std::make_shared<Polyline>(std::move(points));
}

SharedShape make_ellipse(const Space &centre, const Space &first_axis, const Space &second_axis) {
  return std::make_shared<Ellipse>(centre, first_axis, second_axis);
}

SharedShape make_polygon(std::vector<Space> corners) {
  corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
  if (corners.size() > 1 && corners.front() == corners.back())
    corners.pop_back();
  if (corners.size() < 3)
    throw BadShape("has fewer than three different corners.");

  // The triangles of a bow tie cancel in the area, so the plane is that of the largest.
  Space area = Space::Zero();
  Space largest = Space::Zero();
  Space centre = Space::Zero();
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const Space triangle =
        (corners[k] - corners[0]).cross(corners[(k + 1) % corners.size()] - corners[0]) / 2;
    area += triangle;
    largest = triangle.norm() > largest.norm() ? triangle : largest;
    centre += corners[k] / static_cast<double>(corners.size());
  }
  const double extent = (corners[0] - centre).norm() + (corners[1] - centre).norm();
  if (largest.norm() < 1e-9 * extent * extent)
    throw BadShape("has all its corners on one line.");

  auto polygon = std::make_shared<PlaneShape>(
      corners, centre,
      area.norm() > largest.norm() / 2 ? area : std::copysign(1.0, area.dot(largest)) * largest);
  for (const Space &corner : corners)
    if (std::abs(polygon->height(corner)) > 0.005 * polygon->bounds.diagonal().norm())
      throw BadShape(
          fmt::format("is not plane: its corner ({:g}) lies {:.3g} beside the plane of all. Give a "
                      "curved crack as an STL file.",
                      fmt::join(corner, ", "), std::abs(polygon->height(corner))));
  if (const auto point = polygon->curve.crossing())
    throw BadShape(fmt::format("crosses itself at ({:g}). Give its corners in their order around it.",
                               fmt::join(Space(centre + polygon->axes * *point), ", ")));
  polygon->width = 4 * area.norm() / polygon->curve.length();
  return polygon;
}

} // namespace glofrac::geometry
