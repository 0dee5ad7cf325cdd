#include <glofrac/problems/loading.h>
#include <glofrac/problems/postprocessing.h>

namespace glofrac::problems {
namespace {

/// Appends a tensor at a cell's corners, extrapolated from the Gauss points, as full 3 x 3 matrices.
template <int dim>
void append_tensor(const Voigt<dim> &tensor, const Lanes<dim> &normal, double shear_factor,
                   Fields::Field &field) {
  const Table<dim> &extrapolation = ReferenceCell<dim>::get().extrapolation;
  const std::size_t first = field.values.size();
  field.values.resize(first + (9U << dim));
  const auto set = [&](std::size_t i, std::size_t j, const Lanes<dim> &at_points) {
    const Lanes<dim> at_corners = times<dim>(extrapolation, at_points);
    for (std::size_t corner = 0; corner < 1U << dim; ++corner)
      field.values[first + 9 * corner + 3 * i + j] = field.values[first + 9 * corner + 3 * j + i] =
          static_cast<float>(at_corners[corner]);
  };
  if (dim == 2)
    set(2, 2, normal);
  for (int k = 0; k < material::n_components<dim>; ++k) {
    const auto [i, j] = material::indices_of<dim>(k);
    set(i, j, (i == j ? 1 : shear_factor) * tensor[k]);
  }
}

} // namespace

template <int dim>
void add_cell(const Solid<dim> &solid, int cell, const material::Response<dim> &response,
              Measurement &measurement, Vector &forces) {
  const Lanes<dim> &weights = solid.discretization.shapes[cell]->weights;
  measurement.elastic_energy += (weights * response.elastic_energy).sum();
  measurement.plastic_energy += (weights * response.plastic_energy).sum();
  measurement.residual_energy += solid.discretization.materials[cell]->crack->residual_stiffness *
                                 (weights * response.driving_energy).sum();
  if (const material::CrackLaw<dim> &law = *solid.discretization.materials[cell]->crack; law.breakable)
    measurement.nears_strength =
        measurement.nears_strength ||
        (solid.degradation_of(cell) < 1 - 1e-9 &&
         solid.degradation_of(cell) * response.driving_energy > law.critical_energy / 2)
            .any();
  solid.add_forces(cell, response, forces);
}

template <int dim>
void add_place(const mesh::Mesh<dim> &mesh, const mesh::Selection<dim> &place, const Vector &u,
               const Vector &forces, Measurement &measurement, const parallel::Layout &nodes) {
  const auto add = [&](Measurement::Mean &mean, int node, double weight) {
    mean.weight += weight;
    for (int axis = 0; axis < dim; ++axis)
      mean.sum[axis] += weight * u[dim * node + axis];
  };
  for (const int node : place.nodes) {
    add(measurement.over_nodes, node, nodes.owns(node) ? 1 : 0);
    for (int axis = 0; axis < dim; ++axis)
      measurement.force[axis] += forces[dim * node + axis];
  }
  for (const mesh::Face<dim> &face : place.faces)
    integrate_face(mesh, face, [&](const mesh::Point<dim> &position, const auto &weights) {
      for (int corner = 0; corner < weights.size(); ++corner)
        add(measurement.over_faces, face[corner], place.circumference(position) * weights[corner]);
    });
}

void add_ranks(const Measurement &own, Measurement &total) {
  struct Sums {
    std::array<double, 3> force;
    Measurement::Mean over_faces, over_nodes;
    double elastic_energy, plastic_energy, fracture_energy, residual_energy, max_phase_field;
    int local_dofs;
    bool nears_strength;
  };
  const Sums sums{own.force,          own.over_faces,      own.over_nodes,      own.elastic_energy,
                  own.plastic_energy, own.fracture_energy, own.residual_energy, own.max_phase_field,
                  own.local_dofs,     own.nears_strength};
  for (const Sums &part : parallel::join(std::vector{sums})) {
    for (std::size_t axis = 0; axis < part.force.size(); ++axis) {
      total.force[axis] += part.force[axis];
      total.over_faces.sum[axis] += part.over_faces.sum[axis];
      total.over_nodes.sum[axis] += part.over_nodes.sum[axis];
    }
    total.over_faces.weight += part.over_faces.weight;
    total.over_nodes.weight += part.over_nodes.weight;
    total.elastic_energy += part.elastic_energy;
    total.plastic_energy += part.plastic_energy;
    total.fracture_energy += part.fracture_energy;
    total.residual_energy += part.residual_energy;
    total.max_phase_field = std::max(total.max_phase_field, part.max_phase_field);
    total.local_dofs += part.local_dofs;
    total.nears_strength |= part.nears_strength;
  }
}

template <int dim> Fields mechanical_fields(const Solid<dim> &solid, const Vector &u) {
  const mesh::Mesh<dim> &mesh = solid.discretization.mesh;
  Fields result;
  result.dim = dim;
  Fields::Field displacement{"displacement", 3, {}};
  Fields::Field stress{"stress", 9, {}};
  solid.visit(u, [&](int cell, const material::Response<dim> &response) {
    for (const int node : mesh.cells[cell]) {
      std::array<double, 3> &position = result.corners.emplace_back();
      for (int axis = 0; axis < 3; ++axis) {
        position[axis] = axis < dim ? mesh.nodes[node][axis] : 0;
        displacement.values.push_back(axis < dim ? static_cast<float>(u[dim * node + axis]) : 0);
      }
    }
    append_tensor<dim>(response.stress, response.normal_stress, 1, stress);
  });
  result.fields.push_back(std::move(displacement));
  result.fields.push_back(std::move(stress));

  int first = 0;
  for (const material::StateField &variable : solid.state().variables()) {
    const auto at = [&](int cell) { return solid.state().trial(cell) + first; };
    // Extrapolation could change a scalar's sign, so each corner shows its nearest Gauss point.
    if (variable.kind == material::StateField::Kind::scalar)
      add_scalar_field<dim>(result, variable.name, [&](int cell) -> Nodal<dim> { return *at(cell); });
    if (variable.kind == material::StateField::Kind::deviatoric_strain) {
      Fields::Field &field = result.fields.emplace_back(Fields::Field{variable.name, 9, {}});
      for (int cell = 0; cell < mesh.n_cells(); ++cell) {
        Voigt<dim> strain;
        std::copy_n(at(cell), strain.size(), strain.begin());
        append_tensor<dim>(strain, -material::trace<dim>(strain), 0.5, field);
      }
    }
    first += variable.size<dim>();
  }
  return result;
}

template <int dim>
void add_scalar_field(Fields &fields, const std::string &name, const std::function<Nodal<dim>(int)> &values) {
  Fields::Field field{name, 1, {}};
  for (int cell = 0; cell < static_cast<int>(fields.n_cells()); ++cell)
    for (const double value : values(cell))
      field.values.push_back(static_cast<float>(value));
  fields.fields.push_back(std::move(field));
}

template void add_cell(const Solid<2> &, int, const material::Response<2> &, Measurement &, Vector &);
template void add_cell(const Solid<3> &, int, const material::Response<3> &, Measurement &, Vector &);
template void add_place(const mesh::Mesh<2> &, const mesh::Selection<2> &, const Vector &, const Vector &,
                        Measurement &, const parallel::Layout &);
template void add_place(const mesh::Mesh<3> &, const mesh::Selection<3> &, const Vector &, const Vector &,
                        Measurement &, const parallel::Layout &);
template Fields mechanical_fields(const Solid<2> &, const Vector &);
template Fields mechanical_fields(const Solid<3> &, const Vector &);
template void add_scalar_field<2>(Fields &, const std::string &, const std::function<Nodal<2>(int)> &);
template void add_scalar_field<3>(Fields &, const std::string &, const std::function<Nodal<3>(int)> &);

} // namespace glofrac::problems
