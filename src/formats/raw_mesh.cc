#include <glofrac/formats/node_merges.h>
#include <glofrac/formats/raw_mesh.h>
#include <glofrac/input/limits.h>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

namespace glofrac::mesh {
namespace {

using RawElement = RawMesh::Element;

bool has_node(const RawElement &element, int node) {
  const auto *const end = element.corners.begin() + corner_count(element.shape);
  return std::find(element.corners.begin(), end, node) != end;
}

/// Cuts a quadrilateral from its lowest node, so that both elements that share it choose the same diagonal.
std::vector<RawElement> triangles_of(RawElement face) {
  if (face.shape != ElementShape::quadrilateral)
    return {face};
  auto &c = face.corners;
  std::rotate(c.begin(), std::min_element(c.begin(), c.begin() + 4), c.begin() + 4);
  return {{ElementShape::triangle, face.label, {c[0], c[1], c[2]}},
          {ElementShape::triangle, face.label, {c[0], c[2], c[3]}}};
}

/// Joins a node to each face of a solid element that does not hold it.
std::vector<RawElement> cones_from(int apex, const RawElement &solid) {
  std::vector<RawElement> cones;
  for (const RawElement &face : sides_of(solid))
    if (!has_node(face, apex))
      for (RawElement cone : triangles_of(face)) {
        cone.shape = ElementShape::tetrahedron;
        cone.corners[3] = apex;
        cones.push_back(cone);
      }
  return cones;
}

/// Whether the tetrahedra all turn the same way, and none is a sliver beside the others.
bool fill_evenly(const RawMesh &mesh, const std::vector<RawElement> &tetrahedra) {
  Eigen::ArrayXd volumes(tetrahedra.size());
  for (Eigen::Index k = 0; k < volumes.size(); ++k) {
    const auto at = [&](int corner) {
      return Eigen::Vector3d(mesh.nodes[tetrahedra[k].corners[corner]].data());
    };
    volumes[k] = (at(1) - at(0)).cross(at(2) - at(0)).dot(at(3) - at(0));
  }
  return volumes.size() > 0 && (volumes / volumes.mean() > 0.05).all();
}

/// `centres` remembers the nodes that were added, since a file may repeat an element.
std::vector<RawElement> tetrahedra_of(const RawElement &solid, RawMesh &mesh,
                                      std::map<std::vector<int>, int> &centres) {
  std::vector<int> nodes = solid.nodes();
  std::sort(nodes.begin(), nodes.end());
  // The diagonals of the faces at the lowest node start there, so cones from it conform with them.
  if (auto cones = cones_from(nodes.front(), solid); fill_evenly(mesh, cones))
    return cones;
  const auto [centre, is_new] = centres.emplace(nodes, mesh.nodes.size());
  if (is_new) {
    Eigen::Vector3d mean = Eigen::Vector3d::Zero();
    for (const int node : nodes)
      mean += Eigen::Vector3d(mesh.nodes[node].data()) / static_cast<double>(nodes.size());
    mesh.nodes.push_back({mean.x(), mean.y(), mean.z()});
  }
  auto cones = cones_from(centre->second, solid);
  if (!fill_evenly(mesh, cones))
    throw FormatError(
        fmt::format("has the cell {} near ({:g}), which is a bow tie, concave or flat. Check the "
                    "order of its nodes, or mesh that spot again.",
                    solid.label, fmt::join(mesh.nodes[centre->second], ", ")));
  return cones;
}

void reduce_hexahedron(RawElement &element) {
  const std::set<int> nodes(element.corners.begin(), element.corners.end());
  if (nodes.size() > 6)
    return;
  std::vector<RawElement> triangles;
  std::vector<RawElement> quadrilaterals;
  for (RawElement face : sides_of(element)) {
    reduce_collapsed(face);
    if (std::set(face.corners.begin(), face.corners.begin() + corner_count(face.shape)).size() ==
        static_cast<std::size_t>(corner_count(face.shape)))
      (face.shape == ElementShape::triangle ? triangles : quadrilaterals).push_back(face);
  }
  const std::array counts{nodes.size(), triangles.size(), quadrilaterals.size()};
  using Counts = std::array<std::size_t, 3>;
  if (counts == Counts{4, 4, 0} || counts == Counts{5, 4, 1}) {
    const RawElement base = quadrilaterals.empty() ? triangles[0] : quadrilaterals[0];
    element = base;
    element.shape = quadrilaterals.empty() ? ElementShape::tetrahedron : ElementShape::pyramid;
    for (const int node : nodes)
      if (!has_node(base, node))
        element.corners[corner_count(base.shape)] = node;
  } else if (counts == Counts{6, 2, 3}) {
    element = triangles[0];
    element.shape = ElementShape::prism;
    // Each quadrilateral leaves the base along one of the three edges to the top.
    for (const RawElement &face : quadrilaterals)
      for (int k = 0; k < 4; ++k)
        for (int corner = 0; corner < 3; ++corner)
          if (const int next = face.corners[(k + 1) % 4];
              face.corners[k] == element.corners[corner] && !has_node(triangles[0], next))
            element.corners[3 + corner] = next;
  }
}

} // namespace

int RawMesh::dimension() const {
  int highest = 0;
  for (const RawElement &element : elements)
    highest = std::max(highest, dimension_of(element.shape));
  return highest;
}

void RawMesh::tag_last_element(long long tag) {
  sets[{std::to_string(tag), kind_of_tag(dimension_of(elements.back().shape))}].elements.push_back(
      static_cast<int>(elements.size()) - 1);
}

std::string kind_of_tag(int dimension) {
  return std::array{"point", "curve", "surface", "volume"}.at(dimension);
}

std::vector<RawElement> sides_of(const RawElement &element) {
  // Seen from inside a solid, the corners of each face run anticlockwise.
  static const std::map<ElementShape, std::vector<std::vector<int>>> table = {
      {ElementShape::triangle, {{0, 1}, {1, 2}, {2, 0}}},
      {ElementShape::quadrilateral, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}},
      {ElementShape::tetrahedron, {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}}},
      {ElementShape::pyramid, {{0, 1, 2, 3}, {0, 4, 1}, {1, 4, 2}, {2, 4, 3}, {3, 4, 0}}},
      {ElementShape::prism, {{0, 1, 2}, {3, 5, 4}, {0, 3, 4, 1}, {1, 4, 5, 2}, {2, 5, 3, 0}}},
      {ElementShape::hexahedron,
       {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}}}};
  constexpr std::array shapes = {ElementShape::line, ElementShape::triangle, ElementShape::quadrilateral};
  std::vector<RawElement> sides;
  if (const auto found = table.find(element.shape); found != table.end())
    for (const std::vector<int> &corners : found->second) {
      RawElement &side = sides.emplace_back(RawElement{shapes.at(corners.size() - 2), element.label, {}});
      std::transform(corners.begin(), corners.end(), side.corners.begin(),
                     [&](int k) { return element.corners[k]; });
    }
  return sides;
}

std::vector<std::pair<int, int>> edges_of(const RawMesh::Element &element) {
  using Shape = ElementShape;
  static const std::map<Shape, std::vector<int>> table = {
      {Shape::line, {0, 1}},
      {Shape::triangle, {0, 1, 1, 2, 2, 0}},
      {Shape::quadrilateral, {0, 1, 1, 2, 2, 3, 3, 0}},
      {Shape::tetrahedron, {0, 1, 1, 2, 2, 0, 0, 3, 1, 3, 2, 3}},
      {Shape::pyramid, {0, 1, 1, 2, 2, 3, 3, 0, 0, 4, 1, 4, 2, 4, 3, 4}},
      {Shape::prism, {0, 1, 1, 2, 2, 0, 3, 4, 4, 5, 5, 3, 0, 3, 1, 4, 2, 5}},
      {Shape::hexahedron, {0, 1, 1, 2, 2, 3, 3, 0, 4, 5, 5, 6, 6, 7, 7, 4, 0, 4, 1, 5, 2, 6, 3, 7}}};
  std::vector<std::pair<int, int>> edges;
  if (const auto found = table.find(element.shape); found != table.end())
    for (std::size_t k = 0; k < found->second.size(); k += 2)
      edges.emplace_back(element.corners[found->second[k]], element.corners[found->second[k + 1]]);
  return edges;
}

void merge_coincident_corners(RawMesh &mesh) {
  // Files give about seven digits.
  constexpr double rounding = 1e-6;
  NodeMerges merges(mesh);
  const auto distance = [&](int a, int b) {
    return (Eigen::Vector3d(mesh.nodes[a].data()) - Eigen::Vector3d(mesh.nodes[b].data())).norm();
  };
  const int dimension = mesh.dimension();
  int merged = 0;
  for (const RawElement &element : mesh.elements) {
    if (dimension_of(element.shape) != dimension || corner_count(element.shape) != 1 << dimension)
      continue;
    const auto &corners = element.corners;
    double size = 0;
    for (int k = 1; k < 1 << dimension; ++k)
      size = std::max(size, distance(corners[0], corners[k]));
    for (int j = 0; j < 1 << dimension; ++j)
      for (int k = 0; k < j; ++k)
        if (distance(corners[j], corners[k]) < rounding * size)
          if (const int a = merges.survivor(corners[j]), b = merges.survivor(corners[k]); a != b) {
            merges.merge(std::max(a, b), std::min(a, b));
            ++merged;
          }
  }
  if (merged == 0)
    return;
  merges.apply_to(mesh);
  mesh.notes.push_back(
      fmt::format("{} nodes of collapsed elements were merged with the corners on which they lie.", merged));
}

void reduce_collapsed(RawElement &element) {
  auto &c = element.corners;
  if (element.shape == ElementShape::hexahedron)
    reduce_hexahedron(element);
  else if (element.shape == ElementShape::quadrilateral &&
           (c[0] == c[3] || std::unique(c.begin(), c.begin() + 4) == c.begin() + 3))
    element.shape = ElementShape::triangle;
}

std::map<std::pair<int, int>, int> mid_side_nodes(const RawMesh &mesh) {
  // A node that lies further from the middle than this fraction of the edge belongs to another edge.
  constexpr double farthest = 0.3;
  const auto at = [&](int node) { return Eigen::Vector3d(mesh.nodes[node].data()); };
  const int dimension = mesh.dimension();
  std::map<std::pair<int, int>, int> result;
  for (auto first = mesh.higher_nodes.begin(), last = first; first != mesh.higher_nodes.end(); first = last) {
    last = std::find_if(first, mesh.higher_nodes.end(),
                        [&](const auto &item) { return item[0] != (*first)[0]; });
    const RawElement &element = mesh.elements[(*first)[0]];
    if (dimension_of(element.shape) != dimension)
      continue;
    std::set<std::pair<int, int>> edges;
    for (const RawElement &side : sides_of(element))
      for (int k = 0, n = corner_count(side.shape); k < n; ++k)
        edges.insert(std::minmax(side.corners[k], side.corners[(k + 1) % n]));
    // Elements of a higher degree have two or more nodes on each edge, and none of use here.
    if (last - first >= 2 * static_cast<std::ptrdiff_t>(edges.size()))
      continue;
    for (const std::pair<int, int> &edge : edges) {
      const auto distance = [&](const auto &item) {
        return (at(item[1]) - (at(edge.first) + at(edge.second)) / 2).norm();
      };
      const auto nearest = std::min_element(
          first, last, [&](const auto &a, const auto &b) { return distance(a) < distance(b); });
      if (distance(*nearest) < farthest * (at(edge.first) - at(edge.second)).norm())
        result.emplace(edge, (*nearest)[1]);
    }
  }
  return result;
}

void split_into_tetrahedra(RawMesh &mesh) {
  std::vector<RawElement> pieces;
  std::vector<int> first_piece = {0};
  std::map<std::vector<int>, int> centres;
  for (const RawElement &element : mesh.elements) {
    const bool has_quadrilaterals = dimension_of(element.shape) == 3 && corner_count(element.shape) > 4;
    for (const RawElement &piece :
         has_quadrilaterals ? tetrahedra_of(element, mesh, centres) : triangles_of(element))
      pieces.push_back(piece);
    first_piece.push_back(static_cast<int>(pieces.size()));
    if (pieces.size() > input::limits::mesh_file_items)
      throw FormatError(fmt::format("gives more cells than the limit of {}.", input::limits::global_cells));
  }
  mesh.elements = std::move(pieces);
  for (auto &[key, set] : mesh.sets)
    for (std::vector<int> *members : {&set.elements, &set.outlined})
      for (const int element : std::exchange(*members, {}))
        for (int piece = first_piece[element]; piece < first_piece[element + 1]; ++piece)
          members->push_back(piece);
}

} // namespace glofrac::mesh
