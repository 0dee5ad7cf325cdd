#include <glofrac/body/load_sampling.h>
#include <glofrac/body/loads.h>

#include <Eigen/LU>

namespace glofrac {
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
Loads<dim>::Loads(const input::Parameters &parameters, PlacesInUse<dim> &places)
    : tractions(places.read_items(parameters["Loading/Traction"], PlacesInUse<dim>::Form::on_place)),
      pressures(places.read_items(parameters["Loading/Pressure"], PlacesInUse<dim>::Form::pressure)),
      total_forces(places.read_items(parameters["Loading/Force"], PlacesInUse<dim>::Form::on_place)),
      body_forces(places.read_items(parameters["Loading/Body force"], PlacesInUse<dim>::Form::within_body)),
      crack_pressure(places.read_field(parameters["Loading/Crack pressure"])), places(places),
      specimen(places.specimen) {
  // Coarse cells would be too stiff under a force on a point or a line.
  for (const LoadItem<dim> &item : total_forces)
    if (item.place->on_complement(std::vector<bool>(specimen.mesh.cells.size())).faces.empty())
      places.all.at(item.place->name()).keep_fine();
}

template <int dim>
void Loads<dim>::add_surface_forces(const mesh::Mesh<dim> &mesh, const PlaceSelector<dim> &select, double t,
                                    Vector &forces) const {
  for (const auto *items : {&tractions, &pressures})
    for (const LoadItem<dim> &item : *items) {
      const mesh::Selection<dim> part = select(*item.place);
      const LoadSampler<dim - 1, dim> sampler(item.value, bisections(mesh), part.faces.size());
      for (std::size_t number = 0; number < part.faces.size(); ++number)
        add_face_load(mesh, part, number, item.component, sampler.values(mesh.corners(part.faces[number]), t),
                      forces);
      for (const mesh::OpenFace<dim> *face : part.cut_faces)
        add_cut_face_load(
            mesh, part, *face, item.component,
            [&](const mesh::Point<dim> &point) { return item.value(point, t); }, forces);
    }

  // An even traction has its resultant at the centroid, so a rigid place needs nothing else.
  for (const LoadItem<dim> &item : total_forces) {
    const mesh::Selection<dim> part = select(*item.place);
    const auto &[area, centre] = places.extents.at(item.place);
    const double force = item.value(centre, t) / specimen.thickness;
    for (std::size_t number = 0; number < part.faces.size(); ++number)
      add_face_load<dim>(mesh, part, number, item.component, FaceValues<dim>::Constant(force / area), forces);
    for (const mesh::OpenFace<dim> *face : part.cut_faces)
      add_cut_face_load(
          mesh, part, *face, item.component,
          [traction = force / area](const auto & /*point*/) { return traction; }, forces);
    for (std::size_t k = 0; k < part.fractions.size(); ++k)
      forces[dim * part.nodes[k] + item.component] += part.fractions[k] * force;
  }
}

template <int dim>
void Loads<dim>::add_body_forces(const Discretization<dim> &cells, const std::vector<bool> &skipped, double t,
                                 Vector &forces) const {
  const mesh::Mesh<dim> &mesh = cells.mesh;

  for (const LoadItem<dim> &item : body_forces) {
    const LoadSampler<dim, dim> sampler(item.value, bisections(mesh), mesh.cells.size());
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      if (skipped.empty() || !skipped[cell]) {
        const CellShape<dim> &shape = *cells.shapes[cell];
        const Lanes<dim> weighted =
            shape.weights * shape.at_own_points(sampler.values(mesh.corners(mesh.cells[cell]), t));
        scatter<dim>(mesh.cells[cell], times<dim>(shape.values().transpose(), weighted), forces, dim,
                     item.component);
      }
  }
}

template <int dim>
void Loads<dim>::visit_surface_forces(const std::vector<bool> &covered, double t,
                                      const PointVisitor &visit) const {
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  for (const auto *items : {&tractions, &pressures, &total_forces})
    for (const LoadItem<dim> &item : *items) {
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
        const Values values = is_total
                                  ? Values::Constant(item.value(places.extents.at(item.place).centre, t) /
                                                     specimen.thickness / places.extents.at(item.place).area)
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

template class Loads<2>;
template class Loads<3>;

} // namespace glofrac
