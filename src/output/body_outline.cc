#include <glofrac/output/crack_surface.h>
#include <glofrac/parallel/ranks.h>

#include <Eigen/Geometry>
#include <boost/container_hash/hash.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace glofrac::output {
namespace {

using Corner = std::array<double, 3>;

/// Its corners run around it.
struct BoundaryFace {
  std::array<Corner, 4> corners;
  Corner normal;
};

/// A bend is sharp above 30 degrees, and none below half a degree. These are the cosines.
constexpr double sharp_bend = 0.866;
constexpr double no_bend = 0.99996;
/// No more edges of either kind are kept, so that the report stays small.
constexpr std::size_t most_outline_edges = 10'000;

Eigen::Vector3d point_at(const Corner &corner) {
  return Eigen::Vector3d::Map(corner.data());
}

/// A shell outside a zone is a cell of no thickness.
bool is_shell(const Corner *cell) {
  return std::equal(cell, cell + 4, cell + 4);
}

/// Adds the faces that `is_outer` picks. It gets the corners of a face, of which two may coincide.
template <class Test>
void find_boundary_faces(const Fields &fields, const Test &is_outer, std::vector<BoundaryFace> &found) {
  constexpr std::array<std::array<std::size_t, 4>, 6> faces = {
      {{0, 1, 3, 2}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 3, 7, 6}, {0, 2, 6, 4}, {1, 3, 7, 5}}};
  const Fields::Field *fictitious = fields.find("fictitious");
  for (std::size_t first = 0; first < fields.corners.size(); first += 8) {
    const Corner *cell = &fields.corners[first];
    if (is_shell(cell))
      continue;
    Eigen::Vector3d centre = Eigen::Vector3d::Zero();
    std::for_each(cell, cell + 8, [&](const Corner &corner) { centre += point_at(corner) / 8; });
    for (const auto &[a, b, c, d] : faces) {
      Eigen::Vector3d normal =
          (point_at(cell[c]) - point_at(cell[a])).cross(point_at(cell[d]) - point_at(cell[b]));
      // A face that has collapsed to an edge has diagonals that coincide, or one of no length.
      if (std::minmax(cell[a], cell[c]) == std::minmax(cell[b], cell[d]) || normal.isZero(0) ||
          !is_outer(std::array{cell[a], cell[b], cell[c], cell[d]}) ||
          (fictitious != nullptr && fictitious->values[first] != 0))
        continue;
      normal *= (normal.dot(centre - point_at(cell[a])) > 0 ? -1 : 1) / normal.norm();
      found.push_back({{cell[a], cell[b], cell[c], cell[d]}, {normal.x(), normal.y(), normal.z()}});
    }
  }
}

/// The global cells conform, so a face of theirs is on the boundary if no other has the same corners.
void find_unshared_faces(const Fields &fields, std::vector<BoundaryFace> &found) {
  const auto key_of = [](std::array<Corner, 4> corners) {
    std::sort(corners.begin(), corners.end());
    return boost::hash_range(corners.begin(), std::unique(corners.begin(), corners.end()));
  };
  std::vector<std::size_t> keys;
  find_boundary_faces(
      fields,
      [&](const auto &corners) {
        keys.push_back(key_of(corners));
        return false;
      },
      found);
  std::sort(keys.begin(), keys.end());
  const auto is_single = [&](const auto &corners) {
    const auto [first, last] = std::equal_range(keys.begin(), keys.end(), key_of(corners));
    return last - first == 1;
  };
  find_boundary_faces(fields, is_single, found);
  // Both sides of a shell are on the boundary, so its free edges are sharp.
  for (std::size_t first = 0; first < fields.corners.size(); first += 8)
    if (const Corner *cell = &fields.corners[first]; is_shell(cell) && cell[0] != cell[2])
      for (const double side : {-1, 1}) {
        const Eigen::Vector3d normal =
            side *
            (point_at(cell[3]) - point_at(cell[0])).cross(point_at(cell[2]) - point_at(cell[1])).normalized();
        found.push_back({{cell[0], cell[1], cell[3], cell[2]}, {normal.x(), normal.y(), normal.z()}});
      }
}

/// Returns the cosine of the angle by which the boundary bends at an edge with these faces. The lips of a
/// slit put four faces on one edge, so each is compared with the one that is most like it.
double bend_between(const std::vector<Eigen::Vector3d> &normals) {
  double cosine = 1;
  for (const Eigen::Vector3d &normal : normals) {
    double best = -1;
    for (const Eigen::Vector3d &other : normals)
      best = &other == &normal ? best : std::max(best, normal.dot(other));
    cosine = std::min(cosine, best);
  }
  return cosine;
}

std::string thinned_list(const std::vector<std::string> &edges) {
  std::string list;
  for (std::size_t k = 0; k < edges.size(); k += 1 + edges.size() / most_outline_edges)
    list += (k == 0 ? "" : ",") + edges[k];
  return list;
}

} // namespace

std::string body_outline(const Snapshot &snapshot) {
  std::set<std::pair<Corner, Corner>> diagonals;
  for (std::size_t k = 0; k + 1 < snapshot.boundary.size(); k += 2)
    diagonals.insert(std::minmax(snapshot.boundary[k], snapshot.boundary[k + 1]));
  std::vector<BoundaryFace> faces;
  // A snapshot gives each boundary face by one diagonal, so its other corners are looked up among the cells.
  const auto is_listed = [&](const std::array<Corner, 4> &corners) {
    return diagonals.count(std::minmax(corners[0], corners[2])) +
               diagonals.count(std::minmax(corners[1], corners[3])) >
           0;
  };
  find_boundary_faces(snapshot.local, is_listed, faces);
  if (parallel::is_root())
    find_unshared_faces(snapshot.global, faces);
  faces = parallel::join(faces, true);
  if (faces.empty())
    return "";

  Eigen::AlignedBox3d box;
  for (const BoundaryFace &face : faces)
    for (const Corner &corner : face.corners)
      box.extend(point_at(corner));
  // Ends are compared on a fine grid, since two ranks may round the same node differently.
  const double grain = 1e-7 * box.sizes().maxCoeff();
  using End = std::array<long, 3>;
  const auto end_at = [&](const Corner &corner) {
    const Eigen::Vector3d place = (point_at(corner) - box.min()) / grain;
    return End{std::lround(place.x()), std::lround(place.y()), std::lround(place.z())};
  };
  std::map<std::pair<End, End>, std::vector<Eigen::Vector3d>> edges;
  for (const BoundaryFace &face : faces)
    for (std::size_t k = 0; k < 4; ++k)
      if (face.corners[k] != face.corners[(k + 1) % 4])
        edges[std::minmax(end_at(face.corners[k]), end_at(face.corners[(k + 1) % 4]))].push_back(
            point_at(face.normal));

  std::vector<std::string> sharp;
  std::vector<std::string> gentle;
  for (const auto &[ends, normals] : edges) {
    // An edge has only one face where fine cells meet a coarse one.
    const double cosine = normals.size() < 2 ? 1 : bend_between(normals);
    if (cosine > no_bend)
      continue;
    std::vector<double> numbers;
    for (const End &end : {ends.first, ends.second})
      for (const long coordinate : end)
        numbers.push_back(grain * static_cast<double>(coordinate));
    for (std::size_t side = 0; side < 2 && cosine > sharp_bend; ++side)
      for (const double component : normals[side])
        numbers.push_back(std::round(1e3 * component) / 1e3);
    (cosine > sharp_bend ? gentle : sharp).push_back(fmt::format("[{:.5g}]", fmt::join(numbers, ",")));
  }
  return fmt::format(R"({{"low":[{}],"high":[{}],"sharp":[{}],"gentle":[{}]}})",
                     fmt::join(box.min().data(), box.min().data() + 3, ","),
                     fmt::join(box.max().data(), box.max().data() + 3, ","), thinned_list(sharp),
                     thinned_list(gentle));
}

} // namespace glofrac::output
