#include <glofrac/output/crack_surface.h>
#include <glofrac/output/tip_labels.h>
#include <glofrac/output/tip_table.h>
#include <glofrac/parallel/ranks.h>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace glofrac::output {
namespace {

using Position = std::array<double, 3>;
using Triangle = std::array<Position, 3>;

Eigen::Map<const Eigen::Vector3d> as_vector(const Position &position) {
  return Eigen::Vector3d::Map(position.data());
}

/// The surface is thinned to about so many points along its longest side.
constexpr double points_along_surface = 64;

/// Adds the piece of the surface within a tetrahedron, in which the phase field is taken to be linear.
void cut_tetrahedron(const Fields &fields, const std::vector<float> &d, std::array<std::size_t, 4> corners,
                     std::vector<Triangle> &triangles) {
  const auto broken = std::partition(corners.begin(), corners.end(),
                                     [&](std::size_t corner) { return d[corner] > crack_surface_level; }) -
                      corners.begin();
  const auto crossing = [&](int inside, int outside) {
    const std::size_t a = corners[inside];
    const std::size_t b = corners[outside];
    Position position{};
    Eigen::Vector3d::Map(position.data()) =
        as_vector(fields.corners[a]) + (d[a] - crack_surface_level) / (d[a] - d[b]) *
                                           (as_vector(fields.corners[b]) - as_vector(fields.corners[a]));
    return position;
  };
  const auto add = [&](Triangle triangle) {
    const Eigen::Vector3d normal = (as_vector(triangle[1]) - as_vector(triangle[0]))
                                       .cross(as_vector(triangle[2]) - as_vector(triangle[0]));
    if (normal.dot(as_vector(fields.corners[corners[3]]) - as_vector(fields.corners[corners[0]])) < 0)
      std::swap(triangle[1], triangle[2]);
    triangles.push_back(triangle);
  };
  if (broken == 1) {
    add({crossing(0, 1), crossing(0, 2), crossing(0, 3)});
  } else if (broken == 2) {
    add({crossing(0, 2), crossing(0, 3), crossing(1, 3)});
    add({crossing(0, 2), crossing(1, 3), crossing(1, 2)});
  } else if (broken == 3) {
    add({crossing(0, 3), crossing(1, 3), crossing(2, 3)});
  }
}

/// Each cell is divided into the six tetrahedra around its diagonal.
std::vector<Triangle> cut_cells(const Fields &fields) {
  constexpr std::array<std::size_t, 7> ring = {1, 3, 2, 6, 4, 5, 1};
  std::vector<Triangle> triangles;
  for (std::size_t first = 0; first < fields.corners.size(); first += 8) {
    const std::vector<float> &d = fields.find("phase_field")->values;
    const auto [least, most] = std::minmax_element(&d[first], &d[first] + 8);
    if (*least <= crack_surface_level && *most > crack_surface_level)
      for (std::size_t k = 0; k + 1 < ring.size(); ++k)
        cut_tetrahedron(fields, d, {first, first + ring[k], first + ring[k + 1], first + 7}, triangles);
  }
  return triangles;
}

/// The entries "fronts" and "tips". A front keeps about as many points as the surface has along a side.
std::string fronts_and_tips(const std::vector<TipLoading> &tips) {
  std::vector<std::string> fronts;
  for (const auto &[number, rows] : by_front(tips)) {
    std::vector<std::string> points;
    for (std::size_t k = 0; k < rows.size(); ++k)
      if (k % (1 + rows.size() / static_cast<std::size_t>(points_along_surface)) == 0 || k + 1 == rows.size())
        points.push_back(fmt::format("[{:.7g}]", fmt::join(rows[k].position, ",")));
    fronts.push_back(fmt::format("[{}]", fmt::join(points, ",")));
  }
  std::vector<std::string> labels;
  for (const TipLoading &tip : numbered_tips(tips))
    labels.push_back(fmt::format("[{:.7g},{}]", fmt::join(tip.position, ","), tip.number));
  return fmt::format(R"("fronts":[{}],"tips":[{}])", fmt::join(fronts, ","), fmt::join(labels, ","));
}

} // namespace

std::string crack_surface(const Snapshot &snapshot, const std::vector<TipLoading> &tips) {
  const std::vector<Triangle> pieces = parallel::join(cut_cells(snapshot.local), true);
  Eigen::AlignedBox3d box;
  for (const Triangle &piece : pieces)
    for (const Position &corner : piece)
      box.extend(as_vector(corner));
  const double spacing = pieces.empty() ? 1 : std::max(box.sizes().maxCoeff() / points_along_surface, 1e-300);

  // The corners within one box of a grid merge into their mean, which also joins the pieces.
  std::map<std::array<int, 3>, int> numbers;
  std::vector<Eigen::Vector4d> sums;
  std::set<std::array<int, 3>> triangles;
  for (const Triangle &piece : pieces) {
    std::array<int, 3> triangle{};
    for (std::size_t k = 0; k < 3; ++k) {
      const Eigen::Vector3d place = (as_vector(piece[k]) - box.min()) / spacing;
      const Eigen::Vector3i slot = place.array().round().cast<int>();
      const auto [entry, is_new] =
          numbers.try_emplace({slot.x(), slot.y(), slot.z()}, static_cast<int>(sums.size()));
      if (is_new)
        sums.emplace_back(Eigen::Vector4d::Zero());
      triangle[k] = entry->second;
      sums[triangle[k]] += place.homogeneous();
    }
    std::rotate(triangle.begin(), std::min_element(triangle.begin(), triangle.end()), triangle.end());
    if (triangle[0] != triangle[1] && triangle[1] != triangle[2] && triangle[2] != triangle[0])
      triangles.insert(triangle);
  }

  // Coordinates are whole numbers of a small unit from the corner of the box, which keeps them short.
  constexpr double units_in_spacing = 15;
  std::vector<long> points;
  for (const Eigen::Vector4d &sum : sums)
    for (int axis = 0; axis < 3; ++axis)
      points.push_back(std::lround(units_in_spacing * sum[axis] / sum.w()));
  std::vector<int> indices;
  for (const auto &triangle : triangles)
    indices.insert(indices.end(), triangle.begin(), triangle.end());
  const Eigen::Vector3d origin = pieces.empty() ? Eigen::Vector3d(0, 0, 0) : box.min();
  return fmt::format(R"({{"origin":[{},{},{}],"unit":{},"points":[{}],"triangles":[{}],{}}})", origin.x(),
                     origin.y(), origin.z(), spacing / units_in_spacing, fmt::join(points, ","),
                     fmt::join(indices, ","), fronts_and_tips(tips));
}

} // namespace glofrac::output
