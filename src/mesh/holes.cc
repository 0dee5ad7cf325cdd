#include "hole_surface.h"

namespace glofrac::mesh {
namespace {

/// The fraction of an edge by which a node may slide; more could make a cell concave.
constexpr double largest_slide = 0.3;

/// Twice the area of a triangle.
template <int dim> double doubled_area(const Point<dim> &a, const Point<dim> &b) {
  if constexpr (dim == 2)
    return a.x() * b.y() - a.y() * b.x();
  else
    return a.cross(b).norm();
}

/// The unit normal of a face.
template <int dim> Point<dim> normal_of(const Mesh<dim> &mesh, const Face<dim> &face) {
  const Point<dim> diagonal = mesh.nodes[face.back()] - mesh.nodes[face.front()];
  if constexpr (dim == 2)
    return diagonal.unitOrthogonal();
  else
    return diagonal.cross(mesh.nodes[face[2]] - mesh.nodes[face[1]]).normalized();
}

/// Takes back the moves that would squash a skewed cell, but for the very short ones.
void keep_cells_sound(const Mesh<3> &mesh, std::map<int, Point<3>> &moves) {
  constexpr double least_fraction = 0.1;
  for (std::size_t before = 0; std::exchange(before, moves.size()) != moves.size();) {
    std::vector<int> revoked;
    for (const Cell<3> &cell : mesh.cells) {
      const auto corners = mesh.corners(cell);
      auto moved = corners;
      for (int corner = 0; corner < 8; ++corner)
        if (const auto move = moves.find(cell[corner]); move != moves.end())
          moved.col(corner) += move->second;
      if (moved != corners && (jacobians(moved) < least_fraction * jacobians(corners)).any())
        for (int corner = 0; corner < 8; ++corner)
          if ((moved - corners).col(corner).norm() > 1e-3 * mesh.size(cell))
            revoked.push_back(cell[corner]);
    }
    for (const int node : revoked)
      moves.erase(node);
  }
}

void add_remains(HoleSurface<2> &surface, const Cell<2> &cell, std::vector<Cell<2>> &pieces) {
  for (const auto &[a, b, c, d] : surface.divide(surface.clip({cell[0], cell[1], cell[3], cell[2]})))
    pieces.push_back({a, b, d, c});
}

} // namespace

template <int dim>
HoleSurface<dim>::HoleSurface(Mesh<dim> &mesh, const std::vector<Hole> &holes) : mesh(mesh), holes(holes) {
  for (const Point<dim> &node : mesh.nodes)
    levels.push_back(clearance(node));
  slide_nodes();
}

template <int dim> double HoleSurface<dim>::clearance(const Point<dim> &point) const {
  const auto [distance, hole] = holes.nearest(point);
  return hole >= 0 && std::abs(distance) < 1e-13 * holes[hole].radius ? 0 : distance;
}

template <int dim> Point<dim> HoleSurface<dim>::crossing(int a, int b) const {
  Point<dim> inside = mesh.nodes[levels[a] < 0 ? a : b];
  Point<dim> outside = mesh.nodes[levels[a] < 0 ? b : a];
  for (int halving = 0; halving < 55; ++halving) {
    const Point<dim> middle = (inside + outside) / 2;
    (clearance(middle) < 0 ? inside : outside) = middle;
  }
  return outside;
}

template <int dim> int HoleSurface<dim>::add_node(const Point<dim> &point, double level) {
  mesh.nodes.push_back(point);
  levels.push_back(level);
  return mesh.n_nodes() - 1;
}

template <int dim> int HoleSurface<dim>::node_on_edge(int a, int b) {
  const auto [entry, is_new] = edge_nodes.emplace(std::minmax(a, b), mesh.n_nodes());
  if (is_new)
    add_node(crossing(a, b), 0);
  return entry->second;
}

/// Moves nodes onto nearby crossings, which leaves no slivers to clip. A node on the boundary or on a slit
/// moves only within it, and a corner stays.
template <int dim> void HoleSurface<dim>::slide_nodes() {
  const std::vector<int> partners = match_faces<dim>(mesh.cells);
  std::multimap<int, Point<dim>> walls;
  for (std::size_t position = 0; position < partners.size(); ++position)
    if (const Face<dim> face = face_of<dim>(mesh.cells[position / (2 * dim)], position % (2 * dim));
        partners[position] == no_partner)
      for (const int node : face)
        walls.emplace(node, normal_of(mesh, face));

  std::map<int, Point<dim>> moves;
  const auto consider = [&](int a, int b) {
    const Point<dim> direction = mesh.nodes[b] - mesh.nodes[a];
    const Point<dim> target = crossing(a, b);
    for (const int node : {a, b}) {
      const Point<dim> move = target - mesh.nodes[node];
      const auto [first, last] = walls.equal_range(node);
      const bool is_free = std::all_of(first, last, [&](const auto &wall) {
        return std::abs(wall.second.dot(direction)) <= 1e-6 * direction.norm();
      });
      // A crossing that would leave a sliver takes the node even off its walls.
      if (move.norm() < (is_free ? largest_slide : 1e-3) * direction.norm() &&
          (moves.count(node) == 0 || rank_of(move) < rank_of(moves[node])))
        moves[node] = move;
    }
  };
  for (const Cell<dim> &cell : mesh.cells)
    for (int axis = 0; axis < dim; ++axis)
      for (int corner = 0; corner < 1 << dim; ++corner)
        if (const int along = 1 << (dim - 1 - axis);
            (corner & along) == 0 && crosses(cell[corner], cell[corner | along]))
          consider(cell[corner], cell[corner | along]);
  if constexpr (dim == 3)
    keep_cells_sound(mesh, moves);
  for (const auto &[node, move] : moves) {
    mesh.nodes[node] += move;
    levels[node] = 0;
  }
}

template <int dim> std::vector<int> HoleSurface<dim>::clip(const Quadrilateral &ring) {
  std::vector<int> polygon;
  for (std::size_t k = 0; k < ring.size(); ++k) {
    const int node = ring[k];
    const int next = ring[(k + 1) % ring.size()];
    if (levels[node] >= 0)
      polygon.push_back(node);
    if (crosses(node, next))
      polygon.push_back(node_on_edge(node, next));
  }
  return polygon;
}

template <int dim>
std::vector<typename HoleSurface<dim>::Quadrilateral>
HoleSurface<dim>::divide(std::vector<int> polygon) const {
  const std::size_t n = polygon.size();
  const auto at = [&](std::size_t k) { return mesh.nodes[polygon[k % n]]; };
  if (n == 5) {
    // The triangle to cut off is the largest that any corner offers.
    std::vector<double> areas;
    for (std::size_t k = 0; k < n; ++k) {
      const Point<dim> tip_to_middle = (at(k) + at(k + 1) + at(k + 2) + at(k + 3)) / 4 - at(k + 4);
      areas.push_back(doubled_area<dim>(at(k + 3) - at(k), at(k + 4) - at(k)) *
                      (rank_of(tip_to_middle) / tip_to_middle.norm()));
    }
    std::rotate(polygon.begin(),
                polygon.begin() + (std::max_element(areas.begin(), areas.end()) - areas.begin()),
                polygon.end());
  }
  if (dim == 3 && n == 6) {
    // Both cells at a face must choose the same diagonal, whichever corner they start from.
    std::array<double, 3> lengths{};
    for (std::size_t k = 0; k < lengths.size(); ++k)
      lengths[k] = std::min(rank_of(at(k + 3) - at(k)), rank_of(at(k) - at(k + 3)));
    std::rotate(polygon.begin(),
                polygon.begin() + (std::min_element(lengths.begin(), lengths.end()) - lengths.begin()),
                polygon.end());
  }
  std::vector<Quadrilateral> pieces;
  for (std::size_t k = 1; k + 1 < n; k += 2)
    pieces.push_back({polygon[0], polygon[k], polygon[k + 1], polygon[std::min(k + 2, n - 1)]});
  return pieces;
}

template <int dim> double HoleSurface<dim>::rank_of(const Point<dim> &vector) {
  if constexpr (dim == 2)
    return vector.norm();
  else
    return vector.norm() + 1e-7 * vector.dot(Point<3>(0.31, 0.57, 0.83));
}

template <int dim> std::vector<int> cut_holes(Mesh<dim> &mesh, const std::vector<Hole> &holes) {
  HoleSurface<dim> surface(mesh, holes);
  std::vector<Cell<dim>> pieces;
  std::vector<int> origins;
  for (int number = 0; number < mesh.n_cells(); ++number) {
    const Cell<dim> &cell = mesh.cells[number];
    const auto any = [&](int sign) {
      return std::any_of(cell.begin(), cell.end(), [&](int node) { return sign * surface.level(node) > 0; });
    };
    if (any(-1) && any(1))
      add_remains(surface, cell, pieces);
    else if (any(1) || (!any(-1) && surface.clearance(mesh.centre(cell)) > 0))
      pieces.push_back(cell);
    origins.resize(pieces.size(), number);
  }
  mesh.cells = std::move(pieces);
  return origins;
}

template class HoleSurface<2>;
template class HoleSurface<3>;
template decltype(cut_holes<2>) cut_holes<2>;
template decltype(cut_holes<3>) cut_holes<3>;

} // namespace glofrac::mesh
