// The loads and supports of the complement, point by point.

#include <glofrac/problems/load_sampling.h>
#include <glofrac/problems/loading.h>

#include <Eigen/LU>

namespace glofrac::problems {
namespace {

/// The number in the global mesh of a face on its boundary.
template <int dim> int face_number(const mesh::GlobalMesh<dim> &mesh, const mesh::Face<dim> &face) {
  for (const int cell : mesh.cells_at(face.front()))
    for (int number = 2 * dim * cell; number < 2 * dim * (cell + 1); ++number)
      if (mesh.face(number) == face)
        return number;
  throw std::logic_error("a place has a face that the global mesh lacks");
}

} // namespace

template <int dim>
void Loading<dim>::visit_surface_forces(const std::vector<bool> &covered, double t,
                                        const PointVisitor &visit) const {
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  for (const auto *items : {&tractions, &pressures, &total_forces})
    for (const Item &item : *items) {
      const mesh::Selection<dim> part = item.place->on_complement(covered);
      const LoadSampler<dim - 1, dim> sampler(item.value, specimen.refinements, part.faces.size());
      for (const mesh::Face<dim> &face : part.faces) {
        const int number = face_number(mesh, face);
        const int cell = number / (2 * dim);
        const int across = number % (2 * dim) / 2;
        const auto corners = mesh.corners(face);
        // The area of a place is that of its straight faces, and a total force is spread over that.
        const bool is_total = items == &total_forces;
        using Values = typename LoadSampler<dim - 1, dim>::Values;
        const Values values = is_total ? Values::Constant(item.value(extents.at(item.place).centre, t) /
                                                          specimen.thickness / extents.at(item.place).area)
                                       : sampler.values(corners, t);
        // Three points along each axis are exact for a linear load on a face that is no parallelogram.
        for (int q = 0; q < mesh::power(3, dim - 1); ++q) {
          const auto [on_face, weight] = three_point_rule<dim - 1>(q);
          // The values belong to the rule with two points, which span 1 / sqrt(3) of the face.
          const double value =
              weight * mesh::shape_values<dim - 1>(0.5 + std::sqrt(3.0) * (on_face.array() - 0.5))
                           .dot(values.matrix());
          mesh::Point<dim> reference;
          reference[across] = number % 2;
          for (int axis = 0; axis < dim - 1; ++axis)
            reference[axis < across ? axis : axis + 1] = on_face[axis];
          const auto jacobian = mesh.jacobian(cell, reference);
          const mesh::Point<dim> inward =
              (number % 2 == 0 ? 1 : -1) * jacobian.determinant() * jacobian.inverse().row(across);
          const Eigen::Matrix<double, dim, dim - 1> tangents =
              corners * mesh::shape_gradients<dim - 1>(on_face);
          const double area =
              is_total ? std::sqrt((tangents.transpose() * tangents).determinant()) : inward.norm();
          const mesh::Point<dim> direction =
              item.component < 0 ? inward : mesh::Point<dim>(area * mesh::Point<dim>::Unit(item.component));
          visit(cell, reference, value * part.circumference(mesh.position(cell, reference)) * direction);
        }
      }
    }
}

template <int dim>
std::vector<int> Loading<dim>::loaded_points(const std::vector<Support> &supports,
                                             const mesh::GlobalMesh<dim> &mesh,
                                             const std::vector<bool> &covered,
                                             const std::function<Vector()> &internal_forces) {
  const auto is_point = [](const auto &support) {
    return support.item->place->global_points().count(support.dof / dim) > 0;
  };
  const auto in_complement = [&](const auto &support) {
    const std::vector<int> &around = mesh.cells_at(support.dof / dim);
    return is_point(support) &&
           std::any_of(around.begin(), around.end(), [&](int cell) { return !covered[cell]; });
  };
  if (std::none_of(supports.begin(), supports.end(), in_complement))
    return {};

  const Vector forces = internal_forces();
  const double negligible = 1e-3 * forces.lpNorm<Eigen::Infinity>();
  std::set<int> loaded;
  for (const auto &support : supports)
    if (is_point(support) && std::abs(forces[support.dof]) > negligible)
      loaded.insert(support.dof / dim);
  // At a support with an area, the same unknown carries a distributed force.
  for (const auto &support : supports)
    if (!is_point(support) && std::abs(forces[support.dof]) > negligible)
      loaded.erase(support.dof / dim);
  return {loaded.begin(), loaded.end()};
}

template void Loading<2>::visit_surface_forces(const std::vector<bool> &, double, const PointVisitor &) const;
template void Loading<3>::visit_surface_forces(const std::vector<bool> &, double, const PointVisitor &) const;
template std::vector<int> Loading<2>::loaded_points(const std::vector<Support> &, const mesh::GlobalMesh<2> &,
                                                    const std::vector<bool> &,
                                                    const std::function<Vector()> &);
template std::vector<int> Loading<3>::loaded_points(const std::vector<Support> &, const mesh::GlobalMesh<3> &,
                                                    const std::vector<bool> &,
                                                    const std::function<Vector()> &);

} // namespace glofrac::problems
