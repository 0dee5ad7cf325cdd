#include <glofrac/mesh/flaws.h>

#include <algorithm>
#include <limits>
#include <map>

namespace glofrac::mesh {
namespace {

/// The share of an edge by which a node may slide; more could make a cell concave.
constexpr double largest_slide = 0.3;

double cross(const Point<2> &a, const Point<2> &b) {
  return a.x() * b.y() - a.y() * b.x();
}

class HoleCutter {
public:
  HoleCutter(Mesh<2> &mesh, const std::vector<Hole> &holes) : mesh(mesh), holes(holes) {
    for (const Point<2> &node : mesh.nodes)
      level.push_back(clearance(node));
    slide_nodes();
  }

  /// Appends what is left of a cell.
  void clip(const Cell<2> &cell, std::vector<Cell<2>> &pieces) {
    const std::array<int, 4> ring = {cell[0], cell[1], cell[3], cell[2]};
    const auto any = [&](int sign) {
      return std::any_of(ring.begin(), ring.end(), [&](int node) { return sign * level[node] > 0; });
    };
    if (!any(-1)) {
      if (any(1) || clearance(mesh.centre(cell)) > 0)
        pieces.push_back(cell);
      return;
    }
    if (!any(1))
      return;
    std::vector<int> polygon;
    for (std::size_t k = 0; k < ring.size(); ++k) {
      const int node = ring[k];
      const int next = ring[(k + 1) % ring.size()];
      if (level[node] >= 0)
        polygon.push_back(node);
      if (crosses(node, next))
        polygon.push_back(node_on_edge(node, next));
    }
    divide(polygon, pieces);
  }

private:
  /// The signed distance to the nearest hole's edge: negative in a hole, and exactly zero on its edge.
  double clearance(const Point<2> &point) const {
    double result = std::numeric_limits<double>::infinity();
    for (const Hole &hole : holes) {
      const double distance = (point - hole.centre).norm() - hole.radius;
      result = std::min(result, std::abs(distance) < 1e-13 * hole.radius ? 0 : distance);
    }
    return result;
  }

  bool crosses(int a, int b) const {
    return (level[a] < 0 && level[b] > 0) || (level[a] > 0 && level[b] < 0);
  }

  Point<2> crossing(int a, int b) const {
    Point<2> inside = mesh.nodes[level[a] < 0 ? a : b];
    Point<2> outside = mesh.nodes[level[a] < 0 ? b : a];
    for (int halving = 0; halving < 55; ++halving) {
      const Point<2> middle = (inside + outside) / 2;
      (clearance(middle) < 0 ? inside : outside) = middle;
    }
    return outside;
  }

  int node_on_edge(int a, int b) {
    const auto [entry, is_new] = edge_nodes.emplace(std::minmax(a, b), mesh.n_nodes());
    if (is_new) {
      mesh.nodes.push_back(crossing(a, b));
      level.push_back(0);
    }
    return entry->second;
  }

  /// Moves nodes onto nearby crossings, which leaves no slivers to clip. A node on the boundary or on a slit
  /// moves only along it, and a corner stays.
  void slide_nodes() {
    const std::vector<int> partners = match_faces<2>(mesh.cells);
    const auto edge = [&](std::size_t position) {
      return face_of<2>(mesh.cells[position / 4], position % 4);
    };
    std::multimap<int, Point<2>> rails;
    for (std::size_t position = 0; position < partners.size(); ++position)
      if (const auto [a, b] = edge(position); partners[position] == no_partner)
        for (const int node : {a, b})
          rails.emplace(node, (mesh.nodes[b] - mesh.nodes[a]).normalized());

    std::map<int, Point<2>> moves;
    for (std::size_t position = 0; position < partners.size(); ++position) {
      const auto [a, b] = edge(position);
      if (!crosses(a, b))
        continue;
      const Point<2> direction = mesh.nodes[b] - mesh.nodes[a];
      const Point<2> target = crossing(a, b);
      for (const int node : {a, b}) {
        const Point<2> move = target - mesh.nodes[node];
        const auto [first, last] = rails.equal_range(node);
        const bool on_rails = std::all_of(first, last, [&](const auto &rail) {
          return std::abs(cross(rail.second, direction)) <= 1e-6 * direction.norm();
        });
        // A crossing that would leave a sliver takes the node even off its rails.
        if (move.norm() < (on_rails ? largest_slide : 1e-3) * direction.norm() &&
            (moves.count(node) == 0 || move.norm() < moves[node].norm()))
          moves[node] = move;
      }
    }
    for (const auto &[node, move] : moves) {
      mesh.nodes[node] += move;
      level[node] = 0;
    }
  }

  /// Divides a convex polygon into quadrilaterals and at most one triangle.
  void divide(std::vector<int> polygon, std::vector<Cell<2>> &pieces) const {
    if (polygon.size() == 5) {
      // The triangle to cut off is the largest that any corner offers.
      std::vector<double> areas;
      for (std::size_t k = 0; k < 5; ++k)
        areas.push_back(cross(mesh.nodes[polygon[(k + 3) % 5]] - mesh.nodes[polygon[k]],
                              mesh.nodes[polygon[(k + 4) % 5]] - mesh.nodes[polygon[k]]));
      std::rotate(polygon.begin(),
                  polygon.begin() + (std::max_element(areas.begin(), areas.end()) - areas.begin()),
                  polygon.end());
    }
    for (std::size_t k = 1; k + 1 < polygon.size(); k += 2)
      pieces.push_back(
          {polygon[0], polygon[k], polygon[std::min(k + 2, polygon.size() - 1)], polygon[k + 1]});
  }

  Mesh<2> &mesh;
  const std::vector<Hole> &holes;
  std::vector<double> level;
  std::map<std::pair<int, int>, int> edge_nodes;
};

} // namespace

std::vector<int> cut_holes(Mesh<2> &mesh, const std::vector<Hole> &holes) {
  HoleCutter cutter(mesh, holes);
  std::vector<Cell<2>> pieces;
  std::vector<int> origins;
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    cutter.clip(mesh.cells[cell], pieces);
    origins.resize(pieces.size(), cell);
  }
  mesh.cells = std::move(pieces);
  return origins;
}

} // namespace glofrac::mesh
