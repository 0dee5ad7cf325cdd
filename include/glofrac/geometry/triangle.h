#pragma once

#include <glofrac/geometry/crack_shape.h>

namespace glofrac::geometry {

inline Space area_vector(const Triangle &triangle) {
  return (triangle[1] - triangle[0]).cross(triangle[2] - triangle[0]) / 2;
}

inline Eigen::AlignedBox3d box_of(const Triangle &triangle) {
  return Eigen::AlignedBox3d(triangle[0]).extend(triangle[1]).extend(triangle[2]);
}

inline Space weighted(const Triangle &triangle, const Eigen::Vector3d &weights) {
  return weights[0] * triangle[0] + weights[1] * triangle[1] + weights[2] * triangle[2];
}

/// The barycentric coordinates of a point's projection onto the plane of a triangle.
inline Eigen::Vector3d projection(const Triangle &triangle, const Space &point) {
  const Space area = area_vector(triangle);
  return Eigen::Vector3d::NullaryExpr([&](Eigen::Index k) {
    return (triangle[(k + 1) % 3] - point).cross(triangle[(k + 2) % 3] - point).dot(area) /
           (2 * area.squaredNorm());
  });
}

/// The same for the nearest point of the triangle itself.
inline Eigen::Vector3d nearest_in(const Triangle &triangle, const Space &point) {
  Eigen::Vector3d best = projection(triangle, point);
  if (best.minCoeff() > 0)
    return best;
  double least = std::numeric_limits<double>::infinity();
  for (int k = 0; k < 3; ++k) {
    const Space offset = point - triangle[k];
    const Space edge = triangle[(k + 1) % 3] - triangle[k];
    const double along = std::clamp(edge.dot(offset) / edge.squaredNorm(), 0.0, 1.0);
    if (const double distance = (offset - along * edge).squaredNorm(); distance < least) {
      least = distance;
      best = (1 - along) * Eigen::Vector3d::Unit(k) + along * Eigen::Vector3d::Unit((k + 1) % 3);
    }
  }
  return best;
}

inline double distance_from(const Triangle &triangle, const Space &point) {
  return (weighted(triangle, nearest_in(triangle, point)) - point).norm();
}

} // namespace glofrac::geometry
