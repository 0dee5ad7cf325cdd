#include <glofrac/coupling/transfer.h>

namespace glofrac::coupling {

using problems::Nodal;

template <int dim>
problems::NewCell<dim> inherit(const problems::GlobalProblem<dim> &global, const mesh::Patch<dim> &patch,
                               int cell) {
  const problems::Solid<dim> &body = global.body();
  const mesh::Mesh<dim> &coarse = body.discretization.mesh;
  const int parent = patch.keys()[cell].global_cell;
  const problems::CellState<dim> from = global.accepted_state().get(body, parent);
  const auto corners = patch.mesh().corners(patch.mesh().cells[cell]);

  Eigen::Matrix<double, dim, 1 << dim> in_parent;
  problems::Table<dim> interpolation;
  for (int corner = 0; corner < 1 << dim; ++corner) {
    in_parent.col(corner) = coarse.to_reference(coarse.cells[parent], corners.col(corner));
    interpolation.row(corner) = mesh::shape_values<dim>(in_parent.col(corner));
  }
  problems::CellState<dim> state;
  std::array<Nodal<dim>, dim> current;
  for (int axis = 0; axis < dim; ++axis) {
    state.displacement[axis] = problems::times<dim>(interpolation, from.displacement[axis]);
    state.previous_displacement[axis] = problems::times<dim>(interpolation, from.previous_displacement[axis]);
    current[axis] = problems::times<dim>(
        interpolation, problems::gather<dim>(coarse.cells[parent], global.displacement(), dim, axis));
  }
  const auto &crack = body.discretization.materials[parent]->crack;
  state.phase_field = state.previous_phase_field =
      problems::times<dim>(interpolation, crack.homogeneous_damage(from.history));

  std::array<int, 1 << dim> nearest{};
  for (int q = 0; q < 1 << dim; ++q) {
    const mesh::Point<dim> position =
        in_parent * problems::ReferenceCell<dim>::get().values.row(q).transpose();
    for (int axis = 0; axis < dim; ++axis)
      nearest[q] += position[axis] > 0.5 ? 1 << axis : 0;
  }
  state.history = from.history(nearest);
  if (from.plastic.alpha.maxCoeff() > 0) {
    const auto coarse_strain =
        material::deviator<dim>(body.discretization.shapes[parent]->strain(from.displacement));
    const auto fine_strain =
        material::deviator<dim>(problems::CellShape<dim>(corners).strain(state.displacement));
    state.plastic.alpha = from.plastic.alpha(nearest);
    for (int k = 0; k < material::n_components<dim>; ++k)
      state.plastic.strain[k] = fine_strain[k] - (coarse_strain[k] - from.plastic.strain[k]).eval()(nearest);
  }
  return {state, current};
}

template problems::NewCell<2> inherit(const problems::GlobalProblem<2> &, const mesh::Patch<2> &, int);
template problems::NewCell<3> inherit(const problems::GlobalProblem<3> &, const mesh::Patch<3> &, int);

} // namespace glofrac::coupling
