#include <glofrac/fields/measuring.h>
#include <glofrac/local/patch_snapshot.h>

#include <numeric>

namespace glofrac {

template <int dim> Snapshot patch_snapshot(const mesh::Patch<dim> &patch, const Solid<dim> &solid) {
  const mesh::Mesh<dim> &mesh = patch.mesh();
  const StateStore<dim> &state = solid.state();
  Snapshot result;
  result.local = mechanical_fields(dim, state.variables());
  std::vector<Nodal<dim>> damage;
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    damage.push_back(gather<dim>(mesh.cells[cell], state.phase_field.trial));
    const mesh::CellPart<dim> *part = patch.part_of(cell);
    if (part == nullptr) {
      append_cell<dim>(mesh, mesh.cells[cell], state.displacement.trial, solid.corner_stress(cell),
                       state.variables(), state.trial(cell), result.local);
      continue;
    }
    mesh::Mesh<dim> shown{{}, {{}}};
    std::iota(shown.cells[0].begin(), shown.cells[0].end(), 0);
    Vector u(dim << dim);
    const auto outline = part->outline();
    for (int corner = 0; corner < 1 << dim; ++corner) {
      const Nodal<dim> shapes = mesh::shape_values<dim>(outline.col(corner));
      shown.nodes.emplace_back(mesh.corners(mesh.cells[cell]) * shapes);
      for (int axis = 0; axis < dim; ++axis)
        u[dim * corner + axis] =
            shapes.dot(gather<dim>(mesh.cells[cell], state.displacement.trial, dim, axis));
      damage.back()[corner] = std::any_of(part->sides.begin(), part->sides.end(),
                                          [&](const auto &side) { return side.levels[corner] <= 0; })
                                  ? 1
                                  : 0;
    }
    append_cell<dim>(shown, shown.cells[0], u, solid.corner_stress(cell), state.variables(),
                     state.trial(cell), result.local);
  }

  for (const mesh::OpenFace<dim> &face : patch.open_faces()) {
    if (face.kind == face.boundary)
      add_outline(mesh, face.nodes, result.boundary);
    for (int corner = 0; corner < 1 << dim && face.open_corners != 0 && face.slit < 0 && face.cell >= 0;
         ++corner)
      if ((corner >> face.side / 2 & 1) == face.side % 2)
        damage[face.cell][corner] = 1;
  }
  add_scalar_field<dim>(result.local, "phase_field", [&](int cell) { return damage[cell]; });
  return result;
}

template decltype(patch_snapshot<2>) patch_snapshot<2>;
template decltype(patch_snapshot<3>) patch_snapshot<3>;

} // namespace glofrac
