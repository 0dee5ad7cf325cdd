#include <glofrac/geometry/plane_curve.h>

namespace glofrac::geometry {
namespace {

std::vector<Eigen::AlignedBox2d> boxes_of_segments(const std::vector<PlaneCurve::Point> &points) {
  std::vector<Eigen::AlignedBox2d> boxes;
  for (std::size_t k = 0; k + 1 < points.size(); ++k)
    boxes.push_back(Eigen::AlignedBox2d(points[k]).extend(points[k + 1]));
  return boxes;
}

} // namespace

PlaneCurve::PlaneCurve(std::vector<Point> corners)
    : points(std::move(corners)), tree(boxes_of_segments(points)) {}

PlaneCurve::Point PlaneCurve::left_of(std::size_t segment) const {
  const Point edge = points[segment + 1] - points[segment];
  return Point(-edge.y(), edge.x()).normalized();
}

double PlaneCurve::fraction(std::size_t segment, const Point &point) const {
  const Point edge = points[segment + 1] - points[segment];
  return std::clamp(edge.dot(point - points[segment]) / edge.squaredNorm(), 0.0, 1.0);
}

PlaneCurve::Nearest PlaneCurve::nearest(const Point &point) const {
  const std::size_t count = points.size() - 1;
  const std::size_t segment =
      tree.nearest(point, [&](int k) { return (at(k, fraction(k, point)) - point).norm(); }).second;
  const double along = fraction(segment, point);
  const bool is_end = !is_closed() && ((along == 0 && segment == 0) || (along == 1 && segment + 1 == count));
  Nearest result{at(segment, along), left_of(segment), 0, is_end};
  const Point offset = point - result.position;
  if (is_end || (along > 0 && along < 1)) {
    result.height = result.normal.dot(offset);
    return result;
  }
  result.normal = (result.normal + left_of((segment + (along == 0 ? count - 1 : 1)) % count)).normalized();
  result.height = std::copysign(offset.norm(), result.normal.dot(offset));
  return result;
}

std::optional<PlaneCurve::Point> PlaneCurve::crossing() const {
  const std::size_t count = points.size() - 1;
  const double tolerance = 1e-9 * length();
  const auto height = [&](std::size_t segment, std::size_t point) {
    return left_of(segment).dot(points[point] - points[segment]);
  };
  const auto touches = [&](std::size_t segment, std::size_t point) {
    return (at(segment, fraction(segment, points[point])) - points[point]).norm() < tolerance;
  };
  for (std::size_t a = 0; a < count; ++a)
    for (const std::size_t b :
         tree.meeting(mesh::widened(Eigen::AlignedBox2d(points[a]).extend(points[a + 1]), tolerance))) {
      if (b == a + 1 || (is_closed() && a + 1 == count && b == 0)) {
        if (left_of(a).dot(left_of(b)) < 1e-9 - 1)
          return points[b];
      } else if (b != a && b + 1 != a && !(is_closed() && b + 1 == count && a == 0)) {
        for (const std::size_t end : {b, b + 1})
          if (touches(a, end))
            return points[end];
        if (height(a, b) * height(a, b + 1) < 0 && height(b, a) * height(b, a + 1) < 0)
          return at(b, height(a, b) / (height(a, b) - height(a, b + 1)));
      }
    }
  return std::nullopt;
}

double PlaneCurve::length() const {
  double sum = 0;
  for (std::size_t k = 0; k + 1 < points.size(); ++k)
    sum += (points[k + 1] - points[k]).norm();
  return sum;
}

} // namespace glofrac::geometry
