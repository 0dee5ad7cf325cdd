#include <glofrac/mesh/body_surface.h>

namespace glofrac::mesh {
namespace {

/// A front ends at a surface, and does not run beside it, if it is within 45 degrees of its normal.
constexpr double crossing_cosine = 0.7;
/// Faces that bend by less than 40 degrees stand for a smooth surface.
constexpr double smooth_cosine = 0.766;
constexpr double nowhere = std::numeric_limits<double>::infinity();

} // namespace

template <int dim> double size_across(const Mesh<dim> &mesh, const Cell<dim> &cell) {
  std::array<double, dim> edges{};
  for (int axis = 0; axis < dim; ++axis)
    edges[axis] = (mesh.nodes[cell[1 << axis]] - mesh.nodes[cell[0]]).norm();
  std::sort(edges.begin(), edges.end());
  return edges[1];
}

template <int dim> double BodySurface<dim>::Piece::distance(const Space &position) const {
  double least = nowhere;
  int turns = 0;
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const Space edge = corners[(k + 1) % corners.size()] - corners[k];
    const Space offset = position - corners[k];
    least = std::min(
        least,
        (offset - std::clamp(offset.dot(edge) / (edge.squaredNorm() + 1e-300), 0.0, 1.0) * edge).norm());
    turns += normal.dot(edge.cross(offset)) > 0 ? 1 : -1;
  }
  return dim == 3 && std::abs(turns) == 4 ? std::abs(normal.dot(position - centre)) : least;
}

template <int dim> Eigen::AlignedBox3d BodySurface<dim>::Piece::bounds() const {
  Eigen::AlignedBox3d box;
  for (const Space &corner : corners)
    box.extend(corner);
  return box;
}

template <int dim> bool BodySurface<dim>::Piece::holds_crack_of(const FrontPoint &point) const {
  return normal.cross(point.normal).norm() < 1e-3 &&
         std::abs(normal.dot(centre - point.position)) < 1e-4 * first.norm();
}

template <int dim>
BodySurface<dim>::BodySurface(const GlobalMesh<dim> &mesh, const FlawList<Hole> &holes)
    : mesh(mesh), holes(holes) {
  std::vector<Piece> list;
  std::vector<Face<dim>> faces;
  std::vector<std::vector<int>> at_nodes(mesh.nodes.size());
  for (const int number : mesh.boundary_faces()) {
    if (mesh.crack_lips.count(number) > 0)
      continue;
    const Face<dim> face = faces.emplace_back(mesh.face(number));
    const Eigen::Matrix<double, dim, dim - 1> edges =
        mesh.corners(face) * shape_gradients<dim - 1>(Point<dim - 1>::Constant(0.5)) / 2;
    Piece &piece = list.emplace_back();
    piece.centre = in_space(mesh.centre(face));
    piece.first = in_space(edges.col(0));
    piece.second = dim == 2 ? Space::Zero() : in_space(edges.col(dim - 2));
    piece.normal = piece.first.cross(dim == 2 ? Space::UnitZ() : piece.second).normalized();
    piece.normal *= std::copysign(
        1.0, piece.normal.dot(piece.centre - in_space(mesh.centre(mesh.cells[number / (2 * dim)]))));
    for (std::size_t k = 0; k < piece.corners.size(); ++k)
      piece.corners[k] = in_space(mesh.nodes[face[std::array{0, 1, 3, 2}[k] % face.size()]]);
    for (const int node : face)
      at_nodes[node].push_back(static_cast<int>(list.size()) - 1);
  }
  // A chord of length c, whose neighbours are turned by the angle a, lies c a / 8 from its arc. The face of a
  // split element is half of a chord.
  for (std::size_t k = 0; k < list.size(); ++k)
    for (const int node : faces[k])
      for (const int other : at_nodes[node])
        if (const Space &normal = list[other].normal; normal.dot(list[k].normal) > smooth_cosine)
          list[k].sag = std::max(list[k].sag, (mesh.is_split() ? 2 : 1) * list[k].bounds().diagonal().norm() *
                                                  normal.cross(list[k].normal).norm() / 8);
  pieces = FlawList(std::move(list));
}

template <int dim> bool BodySurface<dim>::contains(const Space &position) const {
  return mesh.locate(position.head<dim>()) >= 0 && holes.nearest(position).first >= 0;
}

template <int dim> double BodySurface<dim>::room_at(const FrontPoint &point) const {
  const Space along = point.along();
  const auto from_piece = [&](const Piece &piece) {
    return std::abs(piece.normal.dot(along)) >= crossing_cosine || piece.holds_crack_of(point)
               ? nowhere
               : piece.distance(point.position);
  };
  const auto from_hole = [&](const Hole &hole) {
    return std::abs(hole.outward(point.position).dot(along)) >= crossing_cosine
               ? nowhere
               : hole.distance(point.position);
  };
  return std::min(pieces.nearest(point.position, from_piece).first,
                  holes.nearest(point.position, from_hole).first);
}

template <int dim> double BodySurface<dim>::sag_at(const Space &position) const {
  const auto [distance, nearest] = pieces.nearest(position);
  return nearest >= 0 && distance < 2 * pieces[nearest].sag ? pieces[nearest].sag : 0;
}

template <int dim> Space BodySurface<dim>::normal_at(const FrontPoint &point) const {
  const auto [distance, nearest] = pieces.nearest(point.position, [&](const Piece &piece) {
    return piece.holds_crack_of(point) ? nowhere : piece.distance(point.position);
  });
  return nearest >= 0 && distance < 0.01 * point.room ? pieces[nearest].normal : Space::Zero();
}

template <int dim> void BodySurface<dim>::keep_inside(FrontPoint &point) const {
  const Space along = point.along();
  double back = -2 * point.half_width;
  double forth = 2 * point.half_width;
  for (const int number : pieces.near(point.position, 2 * point.half_width))
    if (const Piece &piece = pieces[number]; std::abs(piece.normal.dot(along)) >= crossing_cosine &&
                                             piece.distance(point.position) < 2 * point.half_width) {
      const double facing = piece.normal.dot(along);
      const double way = piece.normal.dot(piece.centre - point.position) / facing;
      // The planes of a hollow surface cut through the body, so only the way that a face looks tells which
      // end it bounds.
      if (facing > 0)
        forth = std::clamp(way, 0.0, forth);
      else
        back = std::clamp(way, back, 0.0);
    }
  point.half_width = std::min(point.half_width, (forth - back) / 2);
  point.position += std::min(std::max(0.0, back + point.half_width), forth - point.half_width) * along;
}

template <int dim>
Space BodySurface<dim>::along_surfaces(const Space &position, double reach, Space vector) const {
  for (const int number : pieces.near(position, reach))
    if (const Piece &piece = pieces[number]; piece.distance(position) < reach)
      vector -= vector.dot(piece.normal) * piece.normal;
  return vector;
}

template decltype(size_across<2>) size_across<2>;
template decltype(size_across<3>) size_across<3>;
template class BodySurface<2>;
template class BodySurface<3>;

} // namespace glofrac::mesh
