#pragma once

#include <glofrac/fields/solid.h>
#include <glofrac/mesh/places.h>

namespace glofrac {

/// Adds the energies at some Gauss points with these volumes and this degradation.
template <int dim>
void add_energies(const material::CrackLaw<dim> &law, const Lanes<dim> &volumes, const Lanes<dim> &g,
                  const material::Response<dim> &response, Measurement &measurement);

/// Adds the displacement and force of one mesh's part of the measured place. `forces` is a contribution.
template <int dim>
void add_place(const mesh::Mesh<dim> &mesh, const mesh::Selection<dim> &place, const Vector &u,
               const Vector &forces, Measurement &measurement,
               const parallel::Layout &nodes = parallel::one_rank());

/// Adds what the ranks have measured, each on its own cells.
void add_ranks(const Measurement &own, Measurement &total);

/// Fields with the displacement, the stress and the variables that the laws show, but without any cell yet.
Fields mechanical_fields(int dim, const std::vector<material::StateField> &variables);

/// Appends a cell to such fields, given the stress and the variables at its corners.
template <int dim>
void append_cell(const mesh::Mesh<dim> &mesh, const mesh::Cell<dim> &corners, const Vector &u,
                 const material::Response<dim> &response, const std::vector<material::StateField> &variables,
                 material::ConstStateView<dim> values, Fields &fields);

/// Adds a face to an outline of a Snapshot.
template <int dim>
void add_outline(const mesh::Mesh<dim> &mesh, const mesh::Face<dim> &face,
                 std::vector<std::array<double, 3>> &outline) {
  for (const int node : {face.front(), face.back()})
    std::copy_n(mesh.nodes[node].data(), dim, outline.emplace_back().data());
}

/// Adds a field that is given by its values at each cell's corners.
template <int dim>
void add_scalar_field(Fields &fields, const std::string &name,
                      const std::function<Nodal<dim>(int cell)> &values);

} // namespace glofrac
