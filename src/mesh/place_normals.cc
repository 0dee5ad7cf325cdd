#include <glofrac/mesh/place_normals.h>

#include <Eigen/LU>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::mesh {
namespace {

/// Faces that meet at less than 25 degrees are facets of one surface.
constexpr double facet_cosine = 0.9;

} // namespace

template <int dim>
PlaceNormals<dim>::PlaceNormals(const Specimen<dim> &specimen, const Place<dim> &place, input::Entry use)
    : specimen(specimen), use(std::move(use)) {
  const GlobalMesh<dim> &mesh = specimen.mesh;
  std::vector<Facet> list;
  std::multimap<int, Point<dim>> at_nodes;
  const std::set<int> faces = place.touched_faces();
  for (const int number : faces) {
    const int cell = number / (2 * dim);
    const int across = number % (2 * dim) / 2;
    Facet &facet = list.emplace_back(Facet{mesh.corners(mesh.face(number)), Corners::Zero()});
    for (int corner = 0, k = 0; corner < 1 << dim; ++corner)
      if ((corner >> across & 1) == number % 2) {
        const Point<dim> rising = mesh.jacobian(cell, lattice_point<dim>(corner, 2)).inverse().row(across);
        facet.normals.col(k) = (number % 2 == 0 ? -1 : 1) * rising.normalized();
        at_nodes.emplace(mesh.cells[cell][corner], facet.normals.col(k++));
      }
  }
  auto facet = list.begin();
  for (const int number : faces) {
    for (int k = 0; k < facet->normals.cols(); ++k) {
      Point<dim> sum = Point<dim>::Zero();
      for (auto [other, end] = at_nodes.equal_range(mesh.face(number)[k]); other != end; ++other)
        if (other->second.dot(facet->normals.col(k)) > facet_cosine)
          sum += other->second;
      facet->normals.col(k) = sum.normalized();
    }
    ++facet;
  }
  facets = FlawList(std::move(list));
}

template <int dim> std::vector<Point<dim>> PlaceNormals<dim>::at(const Point<dim> &position) const {
  const auto [distance, nearest] = facets.nearest(position);
  const double size = nearest < 0 ? 0 : facets[nearest].bounds().diagonal().norm();
  const auto [to_hole, hole] = specimen.holes.nearest(position);
  std::vector<Point<dim>> normals;
  if (distance < 0.25 * size && (hole < 0 || distance <= std::abs(to_hole) + 1e-6 * size)) {
    const double reach = 1.5 * distance + 1e-6 * size;
    for (const int number : facets.near(position, reach))
      if (facets[number].distance(position) <= reach)
        if (const Point<dim> normal =
                (facets[number].normals * facets[number].shapes_near(position)).normalized();
            std::none_of(normals.begin(), normals.end(),
                         [&](const auto &other) { return other.dot(normal) > facet_cosine; }))
          normals.push_back(normal);
  } else if (hole >= 0 && std::abs(to_hole) < 0.25 * specimen.holes[hole].radius) {
    normals.push_back(-specimen.holes[hole].outward(in_space(position)).template head<dim>());
  } else {
    use.fail(fmt::format(
        R"(has "{}", but the place has no face at ({:g}), and so no normal. Give the direction with "along".)",
        use.text(), fmt::join(position, ", ")));
  }
  return normals;
}

template <int dim>
Eigen::Matrix<double, 1 << (dim - 1), 1>
PlaceNormals<dim>::Facet::shapes_near(const Point<dim> &position) const {
  Point<dim - 1> reference = Point<dim - 1>::Constant(0.5);
  for (int iteration = 0; iteration < 5; ++iteration) {
    const Eigen::Matrix<double, dim, dim - 1> tangents = corners * shape_gradients<dim - 1>(reference);
    reference += (tangents.transpose() * tangents).inverse() * tangents.transpose() *
                 (position - corners * shape_values<dim - 1>(reference));
    reference = reference.cwiseMax(-0.2).cwiseMin(1.2);
  }
  return shape_values<dim - 1>(reference.cwiseMax(0).cwiseMin(1));
}

template <int dim> Eigen::AlignedBox3d PlaceNormals<dim>::Facet::bounds() const {
  const auto box = box_around(corners);
  return {in_space(box.min()), in_space(box.max())};
}

template class PlaceNormals<2>;
template class PlaceNormals<3>;

} // namespace glofrac::mesh
