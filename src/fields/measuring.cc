#include <glofrac/fem/face_integration.h>
#include <glofrac/fields/measuring.h>

namespace glofrac {
namespace {

/// Appends a tensor at a cell's corners, as full 3 x 3 matrices.
template <int dim>
void append_tensor(const Voigt<dim> &tensor, const Lanes<dim> &normal, double shear_factor,
                   Fields::Field &field) {

  const std::size_t first = field.values.size();
  field.values.resize(first + (9U << dim));
  const auto set = [&](std::size_t i, std::size_t j, const Lanes<dim> &at_corners) {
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
void add_energies(const material::CrackLaw<dim> &law, const Lanes<dim> &volumes, const Lanes<dim> &g,
                  const material::Response<dim> &response, Measurement &measurement) {
  measurement.elastic_energy += (volumes * response.elastic_energy).sum();
  measurement.plastic_energy += (volumes * response.plastic_energy).sum();
  measurement.residual_energy += law.residual_stiffness * (volumes * response.driving_energy).sum();
  measurement.nears_strength |=
      law.breakable && (g < 1 - 1e-9 && g * response.driving_energy > law.critical_energy / 2).any();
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
  for (const mesh::OpenFace<dim> *face : place.cut_faces)
    for (const mesh::SurfacePoint<dim> &point : face->points)
      for (int corner = 0; corner < 1 << dim; ++corner)
        add(measurement.over_faces, mesh.cells[face->cell][corner],
            place.circumference(point.position) * point.area.norm() *
                mesh::shape_values<dim>(point.reference)[corner]);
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

Fields mechanical_fields(int dim, const std::vector<material::StateField> &variables) {
  Fields result{dim, {}, {{"displacement", 3, {}}, {"stress", 9, {}}}};
  for (const material::StateField &variable : variables)
    if (variable.kind != material::StateField::Kind::internal)
      result.fields.push_back(
          {variable.name, variable.kind == material::StateField::Kind::scalar ? 1 : 9, {}});
  return result;
}

template <int dim>
void append_cell(const mesh::Mesh<dim> &mesh, const mesh::Cell<dim> &corners, const Vector &u,
                 const material::Response<dim> &response, const std::vector<material::StateField> &variables,
                 material::ConstStateView<dim> values, Fields &fields) {
  auto field = fields.fields.begin();
  for (const int node : corners) {
    std::copy_n(mesh.nodes[node].data(), dim, fields.corners.emplace_back().data());
    for (int axis = 0; axis < 3; ++axis)
      field->values.push_back(axis < dim ? static_cast<float>(u[dim * node + axis]) : 0);
  }
  append_tensor<dim>(response.stress, response.normal_stress, 1, *++field);
  for (const material::StateField &variable : variables) {
    if (variable.kind == material::StateField::Kind::scalar) {
      ++field;
      field->values.insert(field->values.end(), values->begin(), values->end());
    } else if (variable.kind == material::StateField::Kind::deviatoric_strain) {
      Voigt<dim> strain;
      std::copy_n(values, strain.size(), strain.begin());
      append_tensor<dim>(strain, -material::trace<dim>(strain), 0.5, *++field);
    }
    values += variable.size<dim>();
  }
}

template <int dim>
void add_scalar_field(Fields &fields, const std::string &name, const std::function<Nodal<dim>(int)> &values) {
  Fields::Field field{name, 1, {}};
  for (int cell = 0; cell < static_cast<int>(fields.n_cells()); ++cell)
    for (const double value : values(cell))
      field.values.push_back(static_cast<float>(value));
  fields.fields.push_back(std::move(field));
}

template decltype(add_energies<2>) add_energies<2>;
template decltype(add_energies<3>) add_energies<3>;
template decltype(add_place<2>) add_place<2>;
template decltype(add_place<3>) add_place<3>;
template decltype(append_cell<2>) append_cell<2>;
template decltype(append_cell<3>) append_cell<3>;
template decltype(add_scalar_field<2>) add_scalar_field<2>;
template decltype(add_scalar_field<3>) add_scalar_field<3>;

} // namespace glofrac
