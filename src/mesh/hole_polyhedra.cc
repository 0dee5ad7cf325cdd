// How the rest of a hexahedron that a hole crosses is filled with cells.

#include "hole_surface.h"

#include <Eigen/LU>

#include <set>

namespace glofrac::mesh {
namespace {

using Facet = HoleSurface<3>::Quadrilateral;
using Polygon = std::vector<int>;

/// Face 2k + s of a cell, with its corners anticlockwise as seen from within.
constexpr std::array<Facet, 6> inward_faces = {
    {{0, 2, 6, 4}, {1, 5, 7, 3}, {0, 4, 5, 1}, {2, 3, 7, 6}, {0, 1, 3, 2}, {4, 6, 7, 5}}};

/// The cell between a facet and the nodes above its corners.
Cell<3> cell_between(const Facet &base, const Facet &top) {
  return {base[0], base[1], base[3], base[2], top[0], top[1], top[3], top[2]};
}

/// The least Jacobian of a cell, or of several.
double least_jacobian(const Mesh<3> &mesh, const Cell<3> &cell) {
  return jacobians(mesh.corners(cell)).minCoeff();
}

double least_jacobian(const Mesh<3> &mesh, const std::vector<Cell<3>> &cells) {
  double least = cells.empty() ? 0 : std::numeric_limits<double>::infinity();
  for (const Cell<3> &cell : cells)
    least = std::min(least, least_jacobian(mesh, cell));
  return least;
}

/// Moves the apex of some cones until they are all sound, by a compass search. Their Jacobians are linear in
/// it.
void move_apex(Mesh<3> &mesh, int apex, const std::vector<Cell<3>> &cones, double step) {
  double best = least_jacobian(mesh, cones);
  for (int round = 0; round < 40; ++round) {
    const Point<3> start = mesh.nodes[apex];
    Point<3> found = start;
    for (int direction = 0; direction < 27; ++direction) {
      mesh.nodes[apex] = start + step * (lattice_point<3>(direction, 3) - Point<3>::Ones());
      if (const double least = least_jacobian(mesh, cones); least > best + 1e-6 * std::abs(best)) {
        best = least;
        found = mesh.nodes[apex];
      }
    }
    mesh.nodes[apex] = found;
    if (found == start && best > 0)
      return;
    step /= found == start ? 2 : 1;
  }
}

/// A cell's faces after clipping, and the caps that close them on the hole. All run anticlockwise from
/// within.
class Polyhedron {
public:
  Polyhedron(HoleSurface<3> &surface, const Cell<3> &cell) : surface(surface) {
    for (const Facet &corners : inward_faces)
      if (Polygon face =
              surface.clip({cell[corners[0]], cell[corners[1]], cell[corners[2]], cell[corners[3]]});
          face.size() > 2)
        add(std::move(face));
    n_clipped = faces.size();
    close();
  }

  /// If it is a polygon that has been swept along, as at a hole through the depth, its pieces are swept too.
  std::vector<Cell<3>> as_prisms() const {
    for (const Polygon &base : faces) {
      std::map<int, int> above;
      for (const auto &[from, to] : edges)
        if (std::count(base.begin(), base.end(), from) > 0 && std::count(base.begin(), base.end(), to) == 0)
          above[from] = to;
      std::set<int> top_nodes;
      for (const auto &[below, node] : above)
        top_nodes.insert(node);
      const auto top = std::find_if(faces.begin(), faces.end(), [&](const Polygon &face) {
        return std::set<int>(face.begin(), face.end()) == top_nodes;
      });
      if (top == faces.end() || top_nodes.size() != base.size() || faces.size() != base.size() + 2 ||
          edges.size() != 6 * base.size())
        continue;
      // The neighbour beyond the top divides it on its own.
      std::set<std::set<int>> top_facets;
      for (const Facet &facet : surface.divide(*top))
        top_facets.emplace(facet.begin(), facet.end());
      std::vector<Cell<3>> cells;
      for (const Facet &facet : surface.divide(base)) {
        const Facet lid = {above[facet[0]], above[facet[1]], above[facet[2]], above[facet[3]]};
        top_facets.erase(std::set<int>(lid.begin(), lid.end()));
        cells.push_back(cell_between(facet, lid));
      }
      if (top_facets.empty())
        return cells;
    }
    return {};
  }

  std::vector<Cell<3>> as_tetrahedron() const {
    const Polygon &base = faces.front();
    for (const auto &[from, apex] : edges)
      if (faces.size() == 4 && edges.size() == 12 && std::count(base.begin(), base.end(), apex) == 0)
        return {cell_between({base[0], base[1], base[2], base[2]}, {apex, apex, apex, apex})};
    return {};
  }

  /// Pyramids and tetrahedra on all facets, which meet at a node within. No neighbour shares a cap, so that
  /// may be divided into triangles instead.
  std::vector<Cell<3>> as_cones(int apex, bool triangular_caps) const {
    std::vector<Cell<3>> cells;
    const Facet tip = {apex, apex, apex, apex};
    for (std::size_t k = 0; k < faces.size(); ++k)
      for (const auto &[a, b, c, d] : surface.divide(faces[k]))
        if (k < n_clipped || !triangular_caps || c == d) {
          cells.push_back(cell_between({a, b, c, d}, tip));
        } else {
          cells.push_back(cell_between({a, b, c, c}, tip));
          cells.push_back(cell_between({a, c, d, d}, tip));
        }
    return cells;
  }

  Point<3> middle() const {
    Point<3> sum = Point<3>::Zero();
    for (const auto &[node, to] : edges)
      sum += surface.mesh.nodes[node];
    return sum / static_cast<double>(edges.size());
  }

private:
  void add(Polygon face) {
    for (std::size_t k = 0; k < face.size(); ++k)
      edges.emplace_back(face[k], face[(k + 1) % face.size()]);
    faces.push_back(std::move(face));
  }

  /// An edge that only one face has lies on the hole, and such edges link up into the caps.
  void close() {
    std::vector<std::pair<int, int>> open;
    for (const auto &[from, to] : edges)
      if (std::count(edges.begin(), edges.end(), std::pair(to, from)) == 0)
        open.emplace_back(to, from);
    while (!open.empty()) {
      Polygon cap;
      for (auto edge = open.begin(); edge != open.end();) {
        const auto [from, to] = *edge;
        cap.push_back(from);
        open.erase(edge);
        edge = to == cap.front() ? open.end()
                                 : std::find_if(open.begin(), open.end(),
                                                [to = to](const auto &next) { return next.first == to; });
      }
      add(std::move(cap));
    }
  }

  HoleSurface<3> &surface;
  std::vector<Polygon> faces;
  std::size_t n_clipped = 0;
  /// Each is here once in either direction.
  std::vector<std::pair<int, int>> edges;
};

} // namespace

Eigen::Array<double, 8, 1> jacobians(const Eigen::Matrix<double, 3, 8> &corners) {
  static const auto gradients = [] {
    std::array<Eigen::Matrix<double, 8, 3>, 8> table;
    for (int q = 0; q < 8; ++q)
      table[q] = shape_gradients<3>(0.5 + (lattice_point<3>(q, 2).array() - 0.5) / std::sqrt(3.0));
    return table;
  }();
  const Eigen::Matrix<double, 3, 8> arms = corners.colwise() - corners.col(0);
  Eigen::Array<double, 8, 1> result;
  for (int q = 0; q < 8; ++q)
    result[q] = arms.lazyProduct(gradients[q]).eval().determinant();
  return result;
}

void add_remains(HoleSurface<3> &surface, const Cell<3> &cell, std::vector<Cell<3>> &pieces) {
  Mesh<3> &mesh = surface.mesh;
  const Polyhedron rest(surface, cell);
  const double flat = 1e-14 * std::pow(mesh.size(cell), 3);
  const auto take = [&](const std::vector<Cell<3>> &cells) {
    const bool sound = least_jacobian(mesh, cells) > flat;
    if (sound)
      pieces.insert(pieces.end(), cells.begin(), cells.end());
    return sound;
  };
  if (take(rest.as_tetrahedron()) || take(rest.as_prisms()))
    return;
  const int apex = surface.add_node(rest.middle(), 1);
  if (take(rest.as_cones(apex, false)))
    return;
  const std::vector<Cell<3>> cones = rest.as_cones(apex, true);
  move_apex(mesh, apex, cones, 0.1 * mesh.size(cell));
  if (take(cones))
    return;
  // No point of so warped a rest sees all of its facets. The slivers that are turned inside out go with the
  // hole.
  mesh.nodes[apex] = rest.middle();
  for (const Cell<3> &cone : cones)
    take({cone});
}

} // namespace glofrac::mesh
