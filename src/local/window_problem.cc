#include <glofrac/local/window_problem.h>

namespace glofrac {

template <int dim>
WindowProblem<dim>::WindowProblem(const FractureProblem<dim> &whole, const mesh::Patch<dim> &own_patch,
                                  const Restriction &restriction)
    : Base(whole.model, own_patch), whole(whole), restriction(restriction) {
  discretization.extend([&](int cell) { return whole.discretization.materials[restriction.cells[cell]]; });
  this->frame_size = restriction.frame_positions.size();
  loads.take_part_of(whole.loads, restriction.cells, restriction.nodes, this->frame_size);
  solid.extend();
  const Vector at_rest = Vector::Zero(this->frame_size);
  state.extend({at_rest, at_rest, at_rest});
  state.path = whole.state.path;
  this->node_layout.portions = {solid.tasks_of_nodes, 1};
  this->displacement_tolerance = whole.displacement_tolerance;
  this->fracture_cells = whole.fracture_cells;
  this->build_displacement_problem(restriction.ties, {}, restriction.fixed_dofs, restriction.frame_positions,
                                   solvers::Backend::multifrontal);
  if (whole.support_areas.size() > 0)
    this->support_areas = whole.support_areas(restriction.nodes);
  this->build_phase_field_problem(restriction.rim);
}

template <int dim> void WindowProblem<dim>::take_state(const Vector &frame, const Vector &unbalanced) {
  if (whole.t() != this->t())
    scale_to(whole.t());
  this->is_solved_at_iterate = false;
  CellState<dim> of_cell(state.n_variables());
  for (int cell = 0; cell < discretization.n_cells(); ++cell) {
    whole.state.get(restriction.cells[cell], of_cell);
    state.set(cell, of_cell);
  }
  Vector &u = state.displacement.trial;
  u.head(u.size() - frame.size()) =
      whole.displacement().reshaped(dim, Eigen::AutoSize)(Eigen::indexing::all, restriction.nodes).reshaped();
  u.tail(frame.size()) = frame;
  state.iterate = whole.state.iterate(restriction.nodes);
  state.phase_field.accepted = whole.state.phase_field.accepted(restriction.nodes);
  solid.take_over(whole.solid, restriction.cells);
  robin.rest = frame;
  robin.force.setZero(frame.size());
  mechanics->load = loads.forces_at(state.iterate);
  mechanics->least_energy = std::max(whole.mechanics->least_energy, whole.elastic_energy());
  const Vector gradient = this->linearize();
  robin.force = unbalanced - gradient.tail(frame.size());
}

template <int dim> void WindowProblem<dim>::scale_to(double t) {
  for (Vector *vector : {&state.displacement.trial, &robin.rest, &robin.force, &mechanics->load})
    *vector *= t / this->t();
  solid.time_step = std::abs(t - state.path.t);
  loads.scale_to(t);
}

template class WindowProblem<2>;
template class WindowProblem<3>;

} // namespace glofrac
