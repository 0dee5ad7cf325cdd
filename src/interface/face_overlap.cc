#include <glofrac/interface/mortar.h>

namespace glofrac {
namespace {

/// Faces lie in one plane if they leave it by less than this fraction of their sizes.
constexpr double out_of_plane = 1e-6;

/// Gauss's rule with four points, on the interval from 0 to 1.
constexpr std::array<std::array<double, 2>, 4> four_points = {{{0.0694318442029737, 0.1739274225687269},
                                                               {0.3300094782075719, 0.3260725774312731},
                                                               {0.6699905217924281, 0.3260725774312731},
                                                               {0.9305681557970263, 0.1739274225687269}}};

/// Cuts a convex polygon down to the side of a plane that `inward` points to (Sutherland and Hodgman).
std::vector<Eigen::Vector3d> clipped(const std::vector<Eigen::Vector3d> &polygon,
                                     const Eigen::Vector3d &origin, const Eigen::Vector3d &inward) {
  std::vector<Eigen::Vector3d> result;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Eigen::Vector3d &next = polygon[(k + 1) % polygon.size()];
    const double here = inward.dot(polygon[k] - origin);
    const double there = inward.dot(next - origin);
    if (here >= 0)
      result.push_back(polygon[k]);
    if (here * there < 0)
      result.emplace_back(polygon[k] + here / (here - there) * (next - polygon[k]));
  }
  return result;
}

} // namespace

template <>
std::vector<FacePoint<2>> overlap_rule<2>(const Eigen::Matrix2d &first, const Eigen::Matrix2d &second) {
  const Eigen::Vector2d edge = first.col(1) - first.col(0);
  const Eigen::Matrix2d offsets = second.colwise() - first.col(0);
  const Eigen::RowVector2d along = edge.transpose() * offsets / edge.squaredNorm();
  const double from = std::max(0.0, along.minCoeff());
  const double to = std::min(1.0, along.maxCoeff());
  std::vector<FacePoint<2>> rule;
  if (to > from && (offsets - edge * along).norm() < out_of_plane * (edge.norm() + offsets.norm()))
    for (const auto &[x, weight] : four_points)
      rule.push_back({first.col(0) + (from + x * (to - from)) * edge, weight * (to - from) * edge.norm()});
  return rule;
}

template <>
std::vector<FacePoint<3>> overlap_rule<3>(const Eigen::Matrix<double, 3, 4> &first,
                                          const Eigen::Matrix<double, 3, 4> &second) {
  const Eigen::Vector3d normal =
      (second.col(3) - second.col(0)).cross(second.col(2) - second.col(1)).normalized();
  const double size = (first.col(3) - first.col(0)).norm() + (second.col(3) - second.col(0)).norm();
  for (const auto *corners : {&first, &second})
    if ((normal.transpose() * (corners->colwise() - second.col(0))).norm() > out_of_plane * size)
      return {};
  constexpr std::array<int, 5> ring = {0, 1, 3, 2, 0};
  std::vector<Eigen::Vector3d> polygon = {first.col(0), first.col(1), first.col(3), first.col(2)};
  for (std::size_t k = 0; k < 4; ++k)
    polygon =
        clipped(polygon, second.col(ring[k]), normal.cross(second.col(ring[k + 1]) - second.col(ring[k])));

  // Each triangle of a fan is a square that has collapsed at one side.
  std::vector<FacePoint<3>> rule;
  for (std::size_t k = 2; k < polygon.size(); ++k) {
    const Eigen::Vector3d a = polygon[k - 1] - polygon[0];
    const Eigen::Vector3d b = polygon[k] - polygon[0];
    const double doubled_area = a.cross(b).norm();
    for (const auto &[x, outer] : four_points)
      for (const auto &[y, inner] : four_points)
        if (doubled_area > 1e-14 * size * size)
          rule.push_back({polygon[0] + x * (a + y * (b - a)), outer * inner * x * doubled_area});
  }
  return rule;
}

} // namespace glofrac
