#include <glofrac/mesh/crack_fronts.h>

namespace glofrac::mesh {
namespace {

/// A point of a front stands for at least so many fine cells, and a front has at most so many points.
constexpr double cells_per_point = 4;
constexpr int most_points = 16;

} // namespace

FrontPoint::Vector FrontPoint::along() const {
  return ahead.cross(normal);
}

template <int dim> double size_across(const Mesh<dim> &mesh, const Cell<dim> &cell) {
  std::array<double, dim> edges{};
  for (int axis = 0; axis < dim; ++axis)
    edges[axis] = (mesh.nodes[cell[1 << axis]] - mesh.nodes[cell[0]]).norm();
  std::sort(edges.begin(), edges.end());
  return edges[1];
}

template <int dim> double CrackFronts<dim>::Surface::distance(const Vector &position) const {
  Vector offset = position - centre;
  for (const Vector &edge : {first, second})
    offset -= std::clamp(offset.dot(edge) / (edge.squaredNorm() + 1e-300), -1.0, 1.0) * edge;
  return offset.norm();
}

template <int dim> Eigen::AlignedBox3d CrackFronts<dim>::Surface::bounds() const {
  const Vector reach = first.cwiseAbs() + second.cwiseAbs();
  return {centre - reach, centre + reach};
}

template <int dim> CrackFronts<dim>::CrackFronts(const Specimen<dim> &specimen) : specimen(specimen) {
  std::vector<Surface> faces;
  for (const int number : specimen.mesh.boundary_faces()) {
    const Face<dim> face = specimen.mesh.face(number);
    const Eigen::Matrix<double, dim, dim - 1> edges =
        specimen.mesh.corners(face) * shape_gradients<dim - 1>(Point<dim - 1>::Constant(0.5)) / 2;
    const Vector first = Crack::in_space(edges.col(0));
    const Vector second = dim == 2 ? Vector::Zero() : Crack::in_space(edges.col(dim - 2));
    const Vector centre = Crack::in_space(specimen.mesh.centre(face));
    const Vector inside = Crack::in_space(specimen.mesh.centre(specimen.mesh.cells[number / (2 * dim)]));
    const Vector normal = first.cross(dim == 2 ? Vector::UnitZ() : second).normalized();
    faces.push_back({centre, first, second, std::copysign(1.0, normal.dot(centre - inside)) * normal});
  }
  surfaces = FlawList(std::move(faces));
  std::vector<Crack> slits_and_cracks;
  for (const Slit &slit : specimen.slits)
    slits_and_cracks.push_back(Crack::through_depth(slit.from, slit.to, slit.entry));
  slits_and_cracks.insert(slits_and_cracks.end(), specimen.cracks.begin(), specimen.cracks.end());
  const FlawList flaws(std::move(slits_and_cracks));
  for (std::size_t flaw = 0; flaw < flaws.size(); ++flaw)
    if (flaws[flaw].is_segment())
      add_segment(flaws, flaw);
    else
      add_ellipse(flaws, flaw);
}

template <int dim> double CrackFronts<dim>::cell_size_at(const Vector &position) const {
  const int cell = specimen.mesh.locate(position.head<dim>());
  return cell < 0 ? 0
                  : std::ldexp(size_across<dim>(specimen.mesh, specimen.mesh.cells[cell]),
                               -specimen.refinements_of(cell));
}

template <int dim> void CrackFronts<dim>::add_segment(const FlawList<Crack> &flaws, std::size_t own) {
  const Crack &flaw = flaws[own];
  const double front = dim == 2 ? 0 : specimen.mesh.lowest[dim - 1];
  const double depth = dim == 2 ? 0 : specimen.mesh.highest[dim - 1] - front;
  for (const double end : {-1, 1}) {
    FrontPoint point;
    point.position = flaw.centre + end * flaw.first_axis;
    point.position.z() = front + depth / 2;
    point.ahead = end * flaw.first_axis.normalized();
    point.normal = Vector::UnitZ().cross(point.ahead);
    point.room = flaw.width();
    // An odd number of points has one in the middle.
    const double wanted = depth / (cells_per_point * cell_size_at(point.position) + 1e-300);
    const int count = static_cast<int>(std::min<double>(wanted, most_points - 1)) | 1;
    point.half_width = depth / (2 * count);
    for (int k = 0; k < count; ++k) {
      point.position.z() = front + (2 * k + 1) * point.half_width;
      add(point, flaws, own);
    }
  }
}

template <int dim> void CrackFronts<dim>::add_ellipse(const FlawList<Crack> &flaws, std::size_t own) {
  const Crack &flaw = flaws[own];
  const double a = flaw.first_axis.norm();
  const double b = flaw.second_axis.norm();
  for (int k = 0; k < most_points; ++k) {
    const double angle = 2 * M_PI * (k + 0.5) / most_points;
    const Vector tangent = std::cos(angle) * flaw.second_axis - std::sin(angle) * flaw.first_axis;
    const double curvature = a * b / std::pow(tangent.norm(), 3);
    FrontPoint point;
    point.position = flaw.centre + std::cos(angle) * flaw.first_axis + std::sin(angle) * flaw.second_axis;
    point.ahead =
        (b * b * std::cos(angle) * flaw.first_axis + a * a * std::sin(angle) * flaw.second_axis).normalized();
    point.normal = flaw.normal;
    point.room = 0.4 * flaw.width();
    point.half_width = std::max(2 * cell_size_at(point.position),
                                std::min(2 * M_PI * tangent.norm() / most_points, 0.4 / curvature));
    // A curved front cannot be followed along its tangent, so a point near a surface is only narrowed.
    FrontPoint moved = point;
    keep_inside(moved);
    point.half_width = std::max(2 * cell_size_at(point.position),
                                moved.half_width - (moved.position - point.position).norm());
    add(point, flaws, own);
  }
}

template <int dim>
void CrackFronts<dim>::add(FrontPoint point, const FlawList<Crack> &flaws, std::size_t own) {
  point.room = std::min(point.room, room_at(point));
  const auto distance_of_another = [&](const Crack &flaw) {
    return &flaw == &flaws[own] ? std::numeric_limits<double>::infinity() : flaw.distance(point.position);
  };
  point.room = std::min(point.room, flaws.nearest(point.position, distance_of_another).first);
  // An end on the boundary, in a hole or on another flaw is no tip.
  if (const double cell_size = cell_size_at(point.position); cell_size > 0 && point.room > cell_size / 2) {
    point.number = static_cast<int>(points.size()) + 1;
    point.flaw = own;
    points.push_back(point);
  }
}

template <int dim> double CrackFronts<dim>::room_at(const FrontPoint &point) const {
  const Vector along = point.along();
  const auto distance_beside_front = [&](const Surface &surface) {
    return std::abs(surface.normal.dot(along)) < 0.7 ? surface.distance(point.position)
                                                     : std::numeric_limits<double>::infinity();
  };
  return std::min(surfaces.nearest(point.position, distance_beside_front).first,
                  specimen.holes.nearest(point.position).first);
}

template <int dim> void CrackFronts<dim>::keep_inside(FrontPoint &point) const {
  const Vector along = point.along();
  double back = -2 * point.half_width;
  double forth = 2 * point.half_width;
  for (const int number : surfaces.near(point.position, 2 * point.half_width))
    if (const Surface &surface = surfaces[number]; std::abs(surface.normal.dot(along)) >= 0.7 &&
                                                   surface.distance(point.position) < 2 * point.half_width) {
      const double facing = surface.normal.dot(along);
      const double way = surface.normal.dot(surface.centre - point.position) / facing;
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
typename CrackFronts<dim>::Vector CrackFronts<dim>::along_surfaces(const Vector &position, double reach,
                                                                   Vector vector) const {
  for (const int number : surfaces.near(position, reach))
    if (const Surface &surface = surfaces[number]; surface.distance(position) < reach)
      vector -= vector.dot(surface.normal) * surface.normal;
  return vector;
}

template decltype(size_across<2>) size_across<2>;
template decltype(size_across<3>) size_across<3>;
template class CrackFronts<2>;
template class CrackFronts<3>;

} // namespace glofrac::mesh
