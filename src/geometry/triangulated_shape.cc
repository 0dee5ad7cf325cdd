// The cracks that are surfaces of triangles.
#include <glofrac/geometry/triangle.h>

#include <fmt/format.h>

#include <map>
#include <optional>

namespace glofrac::geometry {
namespace {

using Corners = std::array<int, 3>;

[[noreturn]] void refuse_surface(const char *fault, const Space &point, const char *remedy) {
  throw BadShape(fmt::format("{} at ({:g}). {}", fault, fmt::join(point, ", "), remedy));
}

/// A connected surface whose triangles all face the same way.
class Triangulated final : public CrackShape {
public:
  Triangulated(std::vector<Space> all_points, std::vector<Corners> all_triangles)
      : points(std::move(all_points)), triangles(std::move(all_triangles)), tree(boxes()),
        normals(points.size(), Space::Zero()) {
    double area = 0;
    std::map<std::pair<int, int>, int> edges;
    for (const Corners &triangle : triangles) {
      area += area_vector(at(triangle)).norm();
      for (int k = 0; k < 3; ++k) {
        const Space &corner = points[triangle[k]];
        const Space next = (points[triangle[(k + 1) % 3]] - corner).normalized();
        const Space last = (points[triangle[(k + 2) % 3]] - corner).normalized();
        normals[triangle[k]] +=
            std::acos(std::clamp(next.dot(last), -1.0, 1.0)) * area_vector(at(triangle)).normalized();
        bounds.extend(corner);
        edges[{triangle[k], triangle[(k + 1) % 3]}] = 1;
      }
    }
    for (Space &normal : normals)
      normal.normalize();

    double perimeter = 0;
    for (const auto &[edge, unused] : edges)
      if (edges.count({edge.second, edge.first}) == 0) {
        if (!next_on_rim.insert(edge).second)
          refuse_surface("has a rim that touches itself", points[edge.first],
                         "Join or part the triangles there.");
        perimeter += (points[edge.first] - points[edge.second]).norm();
      }
    if (next_on_rim.empty())
      throw BadShape(
          "is a closed surface, and so has no front. Export one face of the crack alone, and not a "
          "solid or its two faces.");
    width = 4 * area / perimeter;
    refuse_crossings();
  }

  Foot foot(const Space &point) const override {
    const Corners &triangle =
        triangles[tree.nearest(point, [&](int k) { return distance_from(at(triangles[k]), point); }).second];
    const Eigen::Vector3d weights = nearest_in(at(triangle), point);
    Foot result{weighted(at(triangle), weights), Space::Zero(), 0, false};
    for (int k = 0; k < 3; ++k) {
      result.normal += weights[k] * normals[triangle[k]];
      if (const auto next = next_on_rim.find(triangle[k]); next != next_on_rim.end())
        result.is_on_rim |=
            weights[k] == 1 || (next->second == triangle[(k + 1) % 3] && weights[(k + 2) % 3] == 0);
    }
    result.normal.normalize();
    const Space offset = point - result.position;
    result.height = result.is_on_rim ? result.normal.dot(offset)
                                     : std::copysign(offset.norm(), result.normal.dot(offset));
    return result;
  }

  std::vector<Rim> rims(double /*lowest_z*/, double /*highest_z*/) const override {
    std::vector<Rim> result;
    for (std::map<int, int> left = next_on_rim; !left.empty();) {
      Rim &rim = result.emplace_back(Rim{{}, {}, 1, false});
      for (int point = left.begin()->first;;) {
        rim.points.push_back(points[point]);
        rim.normals.push_back(normals[point]);
        const auto edge = left.extract(point);
        if (!edge)
          break;
        point = edge.mapped();
      }
    }
    return result;
  }

private:
  Triangle at(const Corners &triangle) const {
    return {points[triangle[0]], points[triangle[1]], points[triangle[2]]};
  }

  std::vector<Eigen::AlignedBox3d> boxes() const {
    std::vector<Eigen::AlignedBox3d> result(triangles.size());
    std::transform(triangles.begin(), triangles.end(), result.begin(),
                   [&](const Corners &triangle) { return box_of(at(triangle)); });
    return result;
  }

  void refuse_crossings() const {
    const double tolerance = 1e-6 * bounds.diagonal().norm();
    for (const Corners &triangle : triangles)
      tree.visit(box_of(at(triangle)), [&](int other) {
        const Space normal = area_vector(at(triangle)).normalized();
        for (int k = 0; k < 3; ++k) {
          const Space &from = points[triangles[other][k]];
          const Space &to = points[triangles[other][(k + 1) % 3]];
          const double first = normal.dot(from - points[triangle[0]]);
          const double second = normal.dot(to - points[triangle[0]]);
          if (std::min(first, second) > -tolerance || std::max(first, second) < tolerance)
            continue;
          if (const Space point = from + first / (first - second) * (to - from);
              projection(at(triangle), point).minCoeff() > -1e-9)
            refuse_surface("crosses itself", point, "Give each branch as a crack of its own.");
        }
      });
  }

  std::vector<Space> points;
  std::vector<Corners> triangles;
  mesh::BoxTree<3> tree;
  /// At each point, the mean of the triangles' normals, weighted by their angles there.
  std::vector<Space> normals;
  std::map<int, int> next_on_rim;
};

/// Numbers the corners of triangles, alike where only the rounding of single precision parts them. Triangles
/// without area are dropped.
std::vector<Corners> weld(const std::vector<Triangle> &triangles, std::vector<Space> &points) {
  Eigen::AlignedBox3d bounds;
  std::vector<Eigen::AlignedBox3d> boxes;
  for (const Triangle &triangle : triangles)
    for (const Space &corner : triangle) {
      bounds.extend(corner);
      boxes.emplace_back(corner);
      points.push_back(corner);
    }
  const double tolerance = 1e-6 * bounds.diagonal().norm();
  const mesh::BoxTree<3> tree(boxes);
  std::vector<int> numbers(points.size());
  std::vector<Corners> result;
  for (int k = 0; k < static_cast<int>(points.size()); ++k) {
    const int first = tree.meeting(mesh::widened(boxes[k], tolerance)).front();
    numbers[k] = first == k ? k : numbers[first];
    if (k % 3 != 2)
      continue;
    const Corners corners = {numbers[k - 2], numbers[k - 1], numbers[k]};
    if (!(points[corners[1]] - points[corners[0]]).cross(points[corners[2]] - points[corners[0]]).isZero(0))
      result.push_back(corners);
  }
  return result;
}

/// The shape of some triangles, with only their own points, and facing the way that `oriented` gives.
SharedShape shape_of_part(const std::vector<Space> &all_points, std::vector<Corners> triangles) {
  std::map<int, int> numbers;
  std::vector<Space> points;
  Space area = Space::Zero();
  for (Corners &triangle : triangles) {
    for (int &corner : triangle) {
      if (numbers.emplace(corner, points.size()).second)
        points.push_back(all_points[corner]);
      corner = numbers[corner];
    }
    area += (points[triangle[1]] - points[triangle[0]]).cross(points[triangle[2]] - points[triangle[0]]);
  }
  if (oriented(area).dot(area) < 0)
    for (Corners &triangle : triangles)
      std::swap(triangle[1], triangle[2]);
  return std::make_shared<Triangulated>(std::move(points), std::move(triangles));
}

} // namespace

std::vector<SharedShape> make_surfaces(const std::vector<Triangle> &triangles) {
  std::vector<Space> points;
  std::vector<Corners> corners = weld(triangles, points);
  if (corners.empty())
    throw BadShape("has no triangle with an area.");
  std::map<std::pair<int, int>, std::vector<int>> at_edges;
  for (int number = 0; number < static_cast<int>(corners.size()); ++number)
    for (int k = 0; k < 3; ++k)
      at_edges[std::minmax(corners[number][k], corners[number][(k + 1) % 3])].push_back(number);

  std::vector<SharedShape> shapes;
  std::vector<bool> reached(corners.size());
  for (int first = 0; first < static_cast<int>(corners.size()); ++first) {
    if (reached[first])
      continue;
    reached[first] = true;
    std::vector<Corners> part;
    for (std::vector<int> open = {first}; !open.empty();) {
      const int number = open.back();
      open.pop_back();
      const Corners triangle = part.emplace_back(corners[number]);
      for (int k = 0; k < 3; ++k) {
        const std::vector<int> &sharing = at_edges[std::minmax(triangle[k], triangle[(k + 1) % 3])];
        if (sharing.size() > 2)
          refuse_surface("branches", points[triangle[k]],
                         "Give each branch as a crack of its own, and no triangle twice.");
        const int other = sharing.front() + sharing.back() - number;
        Corners &beyond = corners[other];
        // Triangles that face the same way go along their common edge in opposite directions.
        const auto start = std::find(beyond.begin(), beyond.end(), triangle[k]) - beyond.begin();
        const bool is_turned = other != number && beyond[(start + 1) % 3] == triangle[(k + 1) % 3];
        if (is_turned && reached[other])
          refuse_surface("has only one side, being twisted", points[triangle[k]], "A crack has two faces.");
        if (is_turned)
          std::swap(beyond[1], beyond[2]);
        if (!reached[other])
          open.push_back(other);
        reached[other] = true;
      }
    }
    shapes.push_back(shape_of_part(points, std::move(part)));
  }
  return shapes;
}

} // namespace glofrac::geometry
