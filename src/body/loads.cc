#include <glofrac/body/load_sampling.h>
#include <glofrac/body/loads.h>
#include <glofrac/input/text.h>

#include <Eigen/LU>
#include <fmt/format.h>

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
      total_forces(places.read_items(parameters["Loading/Force"], PlacesInUse<dim>::Form::force)),
      body_forces(places.read_items(parameters["Loading/Body force"], PlacesInUse<dim>::Form::within_body)),
      crack_pressure(places.read_field(parameters["Loading/Crack pressure"])), places(places),
      specimen(places.specimen) {
  const auto first_moment =
      std::stable_partition(total_forces.begin(), total_forces.end(),
                            [](const LoadItem<dim> &item) { return item.component < dim; });
  moments.assign(first_moment, total_forces.end());
  total_forces.erase(first_moment, total_forces.end());
  // Coarse cells would be too stiff under a force on a point or a line.
  for (const LoadItem<dim> &item : total_forces)
    if (!item.place->is_discrete() &&
        item.place->on_complement(std::vector<bool>(specimen.mesh.cells.size())).faces.empty())
      places.all.at(item.place->name()).keep_fine();

  const std::size_t n_per_volume = body_forces.size();
  for (LoadItem<dim> &item :
       places.read_items(parameters["Loading/Gravity"], PlacesInUse<dim>::Form::within_body))
    body_forces.push_back(std::move(item));
  if (const input::Entry rotation = parameters["Loading/Rotation"]; !rotation.empty())
    add_rotation(rotation);
  for (std::size_t k = n_per_volume; k < body_forces.size(); ++k)
    body_forces[k].is_per_mass = true;
}

template <int dim> void Loads<dim>::add_rotation(const input::Entry &entry) {
  const std::string about = " about ";
  const std::string text = input::canonical(entry.text());
  const input::Entry speed = entry.piece(text.substr(0, text.find(about)));
  if (speed.empty() || places.read_field(speed)->varies_in_space())
    entry.fail("needs one speed for the whole body, as a number or an expression in t.");
  mesh::Space origin = mesh::Space::Zero();
  mesh::Space axis = mesh::Space::Unit(places.axisymmetric ? 1 : 2);
  if (text.find(about) != std::string::npos) {
    const auto fields =
        entry.piece(text.substr(text.find(about) + about.size())).fields("x, y, z, ax, ay, az");
    origin = {fields[0].number(), fields[1].number(), fields[2].number()};
    axis = mesh::Space(fields[3].number(), fields[4].number(), fields[5].number()).normalized();
    if (axis.isZero(0))
      entry.fail("has an axis whose direction is zero.");
  }
  // The acceleration is speed^2 times the offset from the axis.
  const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - axis * axis.transpose();
  if (places.axisymmetric &&
      (across.col(1).norm() > 1e-6 || (across * origin).norm() > 1e-6 * specimen.mesh.highest.x()))
    entry.fail("has another axis than y, about which the body is axisymmetric.");
  if (dim == 2 && (across.row(2).head<2>().norm() > 1e-6 || std::abs(across(2, 2) * origin.z()) > 0))
    entry.fail("has an axis that would bend a plane body. It must be normal to the plane, or lie in it.");
  for (int component = 0; component < dim; ++component)
    if (const mesh::Space row = across.row(component); !row.isZero(0))
      body_forces.push_back({nullptr, component,
                             *places.read_field(entry.piece(
                                 fmt::format("({})^2 * (({}) * x + ({}) * y + ({}) * z - ({}))", speed.text(),
                                             row.x(), row.y(), row.z(), row.dot(origin))))});
}

/// The traction w x r has no resultant, and its moment is J w, where J is the place's tensor of inertia.
template <int dim>
void Loads<dim>::add_moment(const LoadItem<dim> &item, const mesh::Mesh<dim> &mesh,
                            const mesh::Selection<dim> &part, double t, Vector &forces) const {
  const typename PlacesInUse<dim>::Extent &extent = places.extents.at(item.place);
  Eigen::Matrix3d inertia = extent.spread.trace() * Eigen::Matrix3d::Identity();
  inertia.topLeftCorner<dim, dim>() -= extent.spread;
  const mesh::Space spin = item.value(extent.centre, t) / specimen.thickness *
                           (dim == 2 ? mesh::Space(0, 0, 1 / inertia(2, 2))
                                     : mesh::Space(inertia.inverse().col(item.component - dim)));
  const auto traction = [&](const mesh::Point<dim> &position) -> mesh::Point<dim> {
    return spin.cross(mesh::in_space(mesh::Point<dim>(position - extent.centre))).template head<dim>();
  };
  for (const mesh::Face<dim> &face : part.faces)
    integrate_face(mesh, face, [&](const mesh::Point<dim> &position, const auto &weights) {
      for (int corner = 0; corner < weights.size(); ++corner)
        forces.segment<dim>(dim * face[corner]) += weights[corner] * traction(position);
    });
  for (const mesh::OpenFace<dim> *face : part.cut_faces)
    for (int axis = 0; axis < dim; ++axis)
      add_cut_face_load(
          mesh, part, *face, axis, [&](const mesh::Point<dim> &point) { return traction(point)[axis]; },
          forces);
  for (std::size_t k = 0; k < part.fractions.size(); ++k)
    forces.segment<dim>(dim * part.nodes[k]) += part.fractions[k] * traction(mesh.nodes[part.nodes[k]]);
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
    const double area = places.extents.at(item.place).area;
    const auto force_at = [&](const mesh::Point<dim> &point) {
      return item.value(point, t) / specimen.thickness;
    };
    const double force = item.place->is_discrete() ? 0 : force_at(places.extents.at(item.place).centre);
    for (std::size_t number = 0; number < part.faces.size(); ++number)
      add_face_load<dim>(mesh, part, number, item.component, FaceValues<dim>::Constant(force / area), forces);
    for (const mesh::OpenFace<dim> *face : part.cut_faces)
      add_cut_face_load(
          mesh, part, *face, item.component,
          [traction = force / area](const auto & /*point*/) { return traction; }, forces);
    for (std::size_t k = 0; k < part.fractions.size(); ++k)
      forces[dim * part.nodes[k] + item.component] +=
          part.fractions[k] * (item.place->is_discrete() ? force_at(mesh.nodes[part.nodes[k]]) : force);
  }
  for (const LoadItem<dim> &item : moments)
    add_moment(item, mesh, select(*item.place), t, forces);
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
        const Lanes<dim> weighted = item.weight_in(cells.materials[cell]) * shape.weights *
                                    shape.at_own_points(sampler.values(mesh.corners(mesh.cells[cell]), t));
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
      mesh::Selection<dim> part = item.place->on_complement(covered);
      part.faces.resize(part.faces.size() - item.place->outer_sides().size());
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
