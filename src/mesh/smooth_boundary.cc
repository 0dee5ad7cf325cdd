// A smooth boundary through the corners of a mesh that has no mid-side nodes.

#include <glofrac/mesh/curved.h>
#include <glofrac/mesh/element.h>

#include <Eigen/Cholesky>

namespace glofrac::mesh {
namespace {

using Spatial = Eigen::Vector3d;
using NodePair = std::pair<int, int>;

/// Directions that differ by less than this angle, in radians, are the same but for the rounding in a file.
constexpr double unbent_angle = 1e-4;

/// The boundary as polygons that meet smoothly or at creases. In 2D it has only creases. Its corners get
/// tangents, and each edge becomes the parabola through its ends and the middle of an arc with those
/// tangents.
class Skin {
public:
  template <int dim>
  Skin(const GlobalMesh<dim> &mesh, double sharp_angle) : smooth_cosine(std::cos(sharp_angle * M_PI / 180)) {
    std::set<std::pair<int, unsigned int>> sides;
    for (const int face : mesh.boundary_faces()) {
      const auto element = Element<dim>::around(mesh, face / (2 * dim));
      if (const unsigned int span = element.span_of(mesh.face(face));
          sides.emplace(element.first_cell, span).second)
        add_side(mesh, element, span);
    }
    for (const auto &[ends, between] : edges)
      if (is_crease(between)) {
        creases[ends.first].push_back(ends.second);
        creases[ends.second].push_back(ends.first);
      }
    if (dim == 3)
      find_flat_polygons();
  }

  std::map<NodePair, Spatial> bulges() const {
    std::map<NodePair, Spatial> result;
    for (const auto &[ends, between] : edges) {
      const auto [a, b] = ends;
      if (is_crease(between))
        result[ends] = arc(a, b, along_crease(a, b), along_crease(b, a));
      else if (!polygons[between[0]].flat && !polygons[between[1]].flat)
        result[ends] = arc(a, b, along_surface(a, b, between[0]), along_surface(b, a, between[0]));
    }
    return result;
  }

private:
  struct Polygon {
    std::vector<NodePair> edges;
    Spatial normal = Spatial::Zero();
    bool flat = false;
  };

  template <int dim>
  void add_side(const GlobalMesh<dim> &mesh, const Element<dim> &element, unsigned int span) {
    Spatial outward = Spatial::Zero();
    const auto n_corners = static_cast<int>(element.corners.size());
    for (int k = 0; k < n_corners; ++k) {
      Spatial point = Spatial::Zero();
      point.head<dim>() = mesh.nodes[element.corners[k]];
      outward += ((span >> k & 1U) / static_cast<double>(__builtin_popcount(span)) - 1.0 / n_corners) * point;
      if ((span >> k & 1U) != 0)
        points[element.corners[k]] = point;
    }
    const auto number = static_cast<int>(polygons.size());
    Polygon &polygon = polygons.emplace_back();
    for (const auto &[a, b] : element.edges())
      if ((span >> a & span >> b & 1U) != 0)
        edges[polygon.edges.emplace_back(std::minmax(element.corners[a], element.corners[b]))].push_back(
            number);
    for (const auto &[a, b] : polygon.edges)
      for (const auto &[c, d] : polygon.edges)
        if (const Spatial normal = chord(a, b).cross(chord(c, d)); a == c || a == d || b == c || b == d)
          polygon.normal += normal.dot(outward) < 0 ? Spatial(-normal) : normal;
    polygon.normal.normalize();
    // A side of the bounding box is a place, which must stay in its plane.
    for (int axis = 0; dim == 3 && axis < dim; ++axis)
      for (const double level : {mesh.lowest[axis], mesh.highest[axis]})
        polygon.flat |= std::all_of(polygon.edges.begin(), polygon.edges.end(), [&](const NodePair &edge) {
          return std::abs(points[edge.first][axis] - level) + std::abs(points[edge.second][axis] - level) <
                 side_tolerance * (mesh.highest - mesh.lowest).norm();
        });
  }

  Spatial chord(int from, int to) const { return points.at(to) - points.at(from); }
  bool is_crease(const std::vector<int> &between) const {
    return between.size() != 2 ||
           polygons[between[0]].normal.dot(polygons[between[1]].normal) < smooth_cosine;
  }
  static bool are_parallel(const Spatial &a, const Spatial &b) {
    return (a.normalized() - b.normalized()).norm() < unbent_angle;
  }

  /// The polygons at a node that can be reached from one of them without crossing a crease. The flag says
  /// whether they go all the way round.
  std::pair<std::vector<int>, bool> fan_at(int node, int start) const {
    std::vector<int> fan = {start};
    bool closed = true;
    for (std::size_t k = 0; k < fan.size(); ++k)
      for (const NodePair &edge : polygons[fan[k]].edges) {
        if (edge.first != node && edge.second != node)
          continue;
        const std::vector<int> &between = edges.at(edge);
        closed &= !is_crease(between);
        if (const int other = between.front() + between.back() - fan[k];
            !is_crease(between) && std::count(fan.begin(), fan.end(), other) == 0)
          fan.push_back(other);
      }
    return {fan, closed};
  }

  /// A plane face of the body shows by a node that it surrounds. The facets of a cylinder have none.
  void find_flat_polygons() {
    std::vector<int> open;
    for (int number = 0; number < static_cast<int>(polygons.size()); ++number)
      for (const auto &[a, b] : polygons[number].edges)
        for (const int node : {a, b})
          if (const auto [fan, closed] = fan_at(node, number);
              polygons[number].flat || (closed && std::all_of(fan.begin(), fan.end(), [&](int other) {
                                          return are_parallel(polygons[other].normal,
                                                              polygons[number].normal);
                                        })))
            open.push_back(number);
    for (const int number : open)
      polygons[number].flat = true;
    while (!open.empty()) {
      const Polygon &polygon = polygons[open.back()];
      open.pop_back();
      for (const NodePair &edge : polygon.edges)
        for (const int other : edges.at(edge))
          if (are_parallel(polygons[other].normal, polygon.normal) &&
              !std::exchange(polygons[other].flat, true))
            open.push_back(other);
    }
  }

  /// The node that comes before `node` on a crease that leads on to `next`. There is none at a corner.
  std::optional<int> node_before(int node, int next) const {
    const std::vector<int> &ends = creases.at(node);
    const int before = ends.front() + ends.back() - next;
    if (ends.size() != 2 ||
        chord(before, node).normalized().dot(chord(node, next).normalized()) < smooth_cosine)
      return std::nullopt;
    return before;
  }

  bool is_straight(int a, int b) const {
    const std::optional<int> before = node_before(a, b);
    const std::optional<int> after = node_before(b, a);
    return (before && are_parallel(chord(*before, a), chord(a, b))) ||
           (after && are_parallel(chord(b, *after), chord(a, b)));
  }

  /// The tangent is that of a straight stretch that ends here, or else of the circle through three nodes.
  std::optional<Spatial> along_crease(int node, int next) const {
    const Spatial ahead = chord(node, next);
    if (is_straight(node, next))
      return ahead;
    const std::optional<int> before = node_before(node, next);
    if (!before)
      return std::nullopt;
    const Spatial behind = chord(*before, node);
    if (is_straight(*before, node))
      return behind;
    return behind / behind.squaredNorm() + ahead / ahead.squaredNorm();
  }

  std::optional<Spatial> along_surface(int node, int next, int polygon) const {
    std::vector<int> fan = fan_at(node, polygon).first;
    const auto [known, is_new] = normals.try_emplace({node, *std::min_element(fan.begin(), fan.end())});
    if (is_new)
      known->second = normal_at(node, fan);
    return chord(node, next) - chord(node, next).dot(known->second) * known->second;
  }

  /// A curved face that runs into a plane one takes its normal. Elsewhere the normal is that of the quadric
  /// which fits two rings of nodes best, and so is exact on cylinders, cones and spheres.
  Spatial normal_at(int node, const std::vector<int> &fan) const {
    Spatial mean = Spatial::Zero();
    std::set<int> near;
    for (const int number : fan) {
      if (polygons[number].flat)
        return polygons[number].normal;
      mean += polygons[number].normal;
      for (const auto &[a, b] : polygons[number].edges)
        for (const int neighbour : {a, b})
          for (const int other : fan_at(neighbour, number).first)
            for (const auto &[c, d] : polygons[other].edges)
              if (!polygons[other].flat)
                near.insert({c, d});
    }
    Eigen::Matrix3d axes;
    axes.row(2) = mean.normalized();
    axes.row(0) = axes.row(2).unitOrthogonal();
    axes.row(1) = axes.row(2).cross(axes.row(0));
    double size = 0;
    for (const int other : near)
      size = std::max(size, chord(node, other).norm());

    // The small diagonal picks the flattest quadric where the nodes are too few to decide.
    Eigen::Matrix<double, 8, 1> damping;
    damping << 1e-9, 1e-9, 1e-9, 1e-9, 1e-9, 1e-5, 1e-5, 1e-5;
    Eigen::Matrix<double, 8, 8> matrix = damping.asDiagonal();
    Eigen::Matrix<double, 8, 1> heights = decltype(heights)::Zero();
    for (const int other : near) {
      const Spatial p = axes * chord(node, other) / size;
      Eigen::Matrix<double, 8, 1> terms;
      terms << p.x(), p.y(), p.x() * p.x(), p.x() * p.y(), p.y() * p.y(), p.z() * p;
      matrix += terms * terms.transpose();
      heights += p.z() * terms;
    }
    const Eigen::Matrix<double, 8, 1> fit = matrix.ldlt().solve(heights);
    const Spatial fitted = Spatial(-fit[0], -fit[1], 1).normalized();
    return axes.transpose() * (fitted.z() > smooth_cosine ? fitted : Spatial::UnitZ());
  }

  /// A circle that leaves its chord c at the angle w rises by c tan(w / 2) / 2. The two ends are averaged.
  Spatial arc(int a, int b, const std::optional<Spatial> &at_a, const std::optional<Spatial> &at_b) const {
    Spatial sum = Spatial::Zero();
    int count = 0;
    for (const auto &[tangent, towards] : {std::pair(at_a, chord(a, b)), std::pair(at_b, chord(b, a))})
      if (tangent) {
        const double cosine = tangent->normalized().dot(towards.normalized());
        sum += (towards.norm() * tangent->normalized() - cosine * towards) / (2 + 2 * cosine);
        ++count;
      }
    return sum / std::max(count, 1);
  }

  double smooth_cosine;
  std::map<int, Spatial> points;
  std::vector<Polygon> polygons;
  /// The polygons that each edge lies between.
  std::map<NodePair, std::vector<int>> edges;
  /// The nodes to which creases lead from each node.
  std::map<int, std::vector<int>> creases;
  /// A node has a normal for each of its fans, which goes by its lowest polygon.
  mutable std::map<NodePair, Spatial> normals;
};

} // namespace

template <int dim> Bulges<dim> smooth_boundary(const GlobalMesh<dim> &mesh, double sharp_angle) {
  Bulges<dim> result;
  for (const auto &[edge, bulge] : Skin(mesh, sharp_angle).bulges())
    result.emplace(edge, bulge.template head<dim>());
  return result;
}

template decltype(smooth_boundary<2>) smooth_boundary<2>;
template decltype(smooth_boundary<3>) smooth_boundary<3>;

} // namespace glofrac::mesh
