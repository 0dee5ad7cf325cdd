#include <glofrac/problems/fracture_problem.h>
#include <glofrac/problems/postprocessing.h>

namespace glofrac::problems {
namespace {

constexpr double smooth_growth = 0.1;

/// Keeps the first entries, pads with zeros, and appends the frame's.
void lengthen(Vector &vector, Eigen::Index kept, Eigen::Index size, const Vector &frame = Vector()) {
  Vector result = Vector::Zero(size + frame.size());
  result.head(kept) = vector.head(kept);
  result.tail(frame.size()) = frame;
  vector = std::move(result);
}

/// A node of the frame goes to the thread of a node that is tied to it.
std::vector<int> with_frame(std::vector<int> tasks, const std::vector<mesh::Tie> &ties,
                            Eigen::Index n_nodes) {
  const auto first_of_frame = static_cast<int>(tasks.size());
  if (tasks.empty())
    return tasks;
  tasks.resize(n_nodes);
  for (const mesh::Tie &tie : ties)
    for (const auto &[master, weight] : tie.masters)
      if (master >= first_of_frame)
        tasks[master] = tasks[tie.node];
  return tasks;
}

} // namespace

template <int dim>
FractureProblem<dim>::FractureProblem(const Model<dim> &model, const mesh::Patch<dim> &patch)
    : model(model), patch(patch), node_layout(patch.layout()), discretization(patch.mesh()),
      solid(discretization, model.materials.any_plastic()),
      fracture_cells(patch.covered().size(), model.fractures()),
      displacement_tolerance(model.fractures() ? 1e-2 * std::min(model.solver.tolerance, 1e-4) : 1e-10) {}

template <int dim>
void FractureProblem<dim>::append_cells(const Attachment &attachment, const Newcomer &newcomer) {
  const mesh::Mesh<dim> &mesh = patch.mesh();
  const int first_cell = discretization.n_cells();
  const auto first_node = phase_field.size();
  const Eigen::Index n_nodes = mesh.n_nodes();
  discretization.extend([&](int cell) { return &model.material_of(patch, cell); });
  solid.extend();
  accepted.history.resize(mesh.cells.size(), Lanes<dim>::Zero());
  driving.resize(mesh.cells.size(), Lanes<dim>::Zero());
  for (Vector *d : {&phase_field, &mapped_d, &accepted.phase_field, &accepted.previous_phase_field})
    lengthen(*d, first_node, n_nodes);
  lengthen(u, dim * first_node, dim * n_nodes, attachment.current);
  lengthen(accepted.path.accepted, dim * first_node, dim * n_nodes, attachment.accepted);
  lengthen(accepted.path.previous, dim * first_node, dim * n_nodes, attachment.previous);

  for (int cell = first_cell; newcomer && cell < mesh.n_cells(); ++cell) {
    const auto [state, current] = newcomer(cell);
    accepted.set(solid, cell, state, first_node);
    for (int corner = 0; corner < 1 << dim; ++corner)
      if (const int node = mesh.cells[cell][corner]; node >= first_node) {
        phase_field[node] = mapped_d[node] = state.phase_field[corner];
        for (int axis = 0; axis < dim; ++axis)
          u[dim * node + axis] = current[axis][corner];
      }
  }
}

/// The step under way travels in the form of a second accepted state.
template <int dim> void FractureProblem<dim>::pack() {
  if (!layout().distributed())
    return;
  accepted.save(solid, patch, "accepted/", luggage);
  AcceptedState<dim>{{u, u}, phase_field, mapped_d, driving}.save(solid, patch, "trial/", luggage);
}

template <int dim> void FractureProblem<dim>::unpack(const Attachment &attachment, const Newcomer &newcomer) {
  discretization.clear();
  solid.extend();
  phase_field.resize(0);
  accepted.history.clear();
  driving.clear();
  append_cells(attachment, {});
  if (luggage.empty())
    return;

  std::map<int, NewCell<dim>> new_cells;
  accepted.restore(solid, patch, "accepted/", luggage,
                   [&](int cell) { return (new_cells[cell] = newcomer(cell)).accepted; });
  AcceptedState<dim> trial{{u, u}, phase_field, mapped_d, driving};
  trial.restore(solid, patch, "trial/", std::exchange(luggage, {}), [&](int cell) {
    CellState<dim> state = new_cells.at(cell).accepted;
    state.displacement = new_cells.at(cell).displacement;
    return state;
  });
  u = trial.path.accepted;
  phase_field = trial.phase_field;
  mapped_d = trial.previous_phase_field;
  driving = trial.history;
}

template <int dim> void FractureProblem<dim>::extend(const Attachment &attachment, const Newcomer &newcomer) {
  node_layout = patch.layout();
  if (layout().distributed())
    unpack(attachment, newcomer);
  else
    append_cells(attachment, newcomer);
  node_layout.portions = {solid.tasks_of_nodes, 1};
  for (const int node : patch.seeded_nodes())
    phase_field[node] = mapped_d[node] = accepted.phase_field[node] = 1;

  frame_size = attachment.current.size();
  held_frame_dofs = attachment.held;
  supports = model.loading.supports([&](const auto &place) { return place.on(patch); });
  std::vector<int> fixed;
  for (const auto &support : supports)
    fixed.push_back(support.dof);
  for (const int dof : held_frame_dofs)
    fixed.push_back(dim * patch.mesh().n_nodes() + dof);
  std::vector<mesh::Tie> ties = attachment.ties;
  for (mesh::Tie &tie : patch.hanging_nodes())
    ties.push_back(std::move(tie));
  parallel::Layout dof_layout(patch.node_ids(), frame_size / dim, dim);
  dof_layout.portions = {with_frame(solid.tasks_of_nodes, attachment.ties, u.size() / dim), dim};
  mechanics.emplace(solid, Constraints(u.size() / dim, dim, ties, fixed, std::move(dof_layout)),
                    model.solver.backend);
  mechanics->frame_positions = attachment.positions;
  mechanics->robin.rest = attachment.current;
  build_phase_field_problem();
  apply_loads();
  mechanics->impose(prescribed(), u);
}

template <int dim> void FractureProblem<dim>::confine_phase_field(const std::vector<bool> &global_cells) {
  fracture_cells = global_cells;
  build_phase_field_problem();
}

template <int dim> void FractureProblem<dim>::build_phase_field_problem() {
  std::vector<int> cells;
  for (int cell = 0; cell < discretization.n_cells(); ++cell)
    if (fracture_cells[patch.keys()[cell].global_cell])
      cells.push_back(cell);
  crack.emplace(discretization, cells, patch.hanging_nodes(), patch.seeded_nodes(), model.solver, &patch);
}

template <int dim> void FractureProblem<dim>::apply_loads() {
  mechanics->load.setZero(u.size());
  if (step_started)
    model.loading.add_forces(
        discretization, [&](const auto &place) { return place.on(patch); }, {}, step_t, mechanics->load);
  mechanics->least_energy = 1e-3 * accepted.path.peak_energy;
}

template <int dim> Prescribed FractureProblem<dim>::prescribed() const {
  Prescribed result = step_started ? Loading<dim>::prescribed(supports, patch.mesh(), step_t) : Prescribed();
  for (const int dof : held_frame_dofs)
    result.emplace_back(u.size() - frame_size + dof, mechanics->robin.rest[dof]);
  return result;
}

template <int dim>
void FractureProblem<dim>::set_frame_condition(const Vector &displacement, const Vector &force) {
  mechanics->robin.rest = displacement;
  mechanics->robin.force = force;
  frame_moved = true;
}

template <int dim> void FractureProblem<dim>::begin_step(double t) {
  step_t = t;
  step_started = true;
  solid.time_step = std::abs(t - accepted.path.t);
  phase_field = mapped_d = accepted.phase_field;
  apply_loads();
  if (!layout().any(discretization.n_cells() > 0))
    return;
  // While d grows smoothly it is extrapolated. Where a crack runs, that could start one that should not be.
  const Vector growth = std::clamp(accepted.path.continuation(t), 0.0, 1.0) *
                        (accepted.phase_field - accepted.previous_phase_field).cwiseMax(0);
  if (layout().largest_magnitude(growth) < smooth_growth)
    phase_field = (phase_field + growth).cwiseMin(phase_field.cwiseMax(1));
  solid.set_phase_field(phase_field);
  mechanics->springs.resize(0);
  u = mechanics->predict(accepted.path, t, prescribed());
  frame_moved = false;
}

template <int dim>
typename FractureProblem<dim>::Sweep
FractureProblem<dim>::sweep(double reduction, const SolverSettings::Stabilization &stabilization) {
  solid.set_phase_field(phase_field);
  mechanics->tolerance = displacement_tolerance;
  mechanics->springs.resize(0);
  if (std::exchange(frame_moved, false))
    mechanics->impose(prescribed(), u);
  if (stabilization.displacement > 0) {
    mechanics->springs =
        (stabilization.displacement * discretization.lumped_mass()).transpose().replicate(dim, 1).reshaped();
    lengthen(mechanics->springs, mechanics->springs.size(), u.size());
    mechanics->anchor = u;
  }
  if (crack->n_nodes() > 0 && !phase_field.isZero(0))
    solvers::LinearSolver::analyse_together(
        {{&mechanics->linear_solver, &*mechanics}, {&crack->linear_solver, &*crack}});
  Sweep result{mechanics->solve(u, reduction), false};
  result.linear_iterations = mechanics->linear_solver.take_iterations();

  solid.for_each_cell([&](int cell) {
    driving[cell] = model.solver.augmented_lagrangian
                        ? solid.driving_energy[cell]
                        : accepted.history[cell].max(solid.driving_energy[cell]);
  });
  layout().portions.assign(mapped_d, phase_field);
  result.solved_phase_field = crack->solve(
      {driving, accepted.phase_field, solid.time_step, stabilization.phase_field, std::max(reduction, 1e-3)},
      mapped_d);
  return result;
}

template <int dim> double FractureProblem<dim>::residual_norm(const Vector &displacement, const Vector &d) {
  // A copy is evaluated, because the solid holds the trial state of the last sweep.
  Solid<dim> copy = solid;
  copy.set_phase_field(d);
  DisplacementProblem<dim> problem(copy, mechanics->constraints, model.solver.backend);
  problem.load = mechanics->load;
  problem.robin = mechanics->robin;
  Vector gradient;
  problem.evaluate(displacement, gradient);
  return problem.layout().norm(gradient);
}

template <int dim> double FractureProblem<dim>::residual_norm() {
  return residual_norm(u, mapped_d);
}

template <int dim> double FractureProblem<dim>::initial_residual_norm() {
  Vector start = accepted.path.accepted;
  mechanics->impose(prescribed(), start);
  return residual_norm(start, accepted.phase_field);
}

template <int dim> void FractureProblem<dim>::accept() {
  accepted.path.accept(u, step_t, elastic_energy());
  accepted.previous_phase_field = std::exchange(accepted.phase_field, mapped_d);
  accepted.history = driving;
  solid.accept();
}

template <int dim> Vector FractureProblem<dim>::frame_reaction() {
  Vector forces = -mechanics->load;
  solid.evaluate(u, forces);
  mechanics->constraints.collect(forces);
  parallel::sum(forces.tail(frame_size).data(), frame_size);
  return forces.tail(frame_size);
}

template <int dim> Vector FractureProblem<dim>::measure(Measurement &measurement) const {
  Vector forces = Vector::Zero(u.size());
  Measurement own;
  solid.visit(u, [&](int cell, const auto &response) { add_cell(solid, cell, response, own, forces); });
  mechanics->constraints.collect(forces);
  add_place(patch.mesh(), model.loading.measured().on(patch), u, forces, own, layout());
  own.fracture_energy = crack->energy(mapped_d);
  if (mapped_d.size() > 0)
    own.max_phase_field = mapped_d.maxCoeff();
  for (int node = 0; node < patch.mesh().n_nodes(); ++node)
    own.local_dofs +=
        (layout().owns(node) ? dim : 0) + (node < crack->n_nodes() && crack->layout().owns(node) ? 1 : 0);
  add_ranks(own, measurement);
  parallel::sum(forces.tail(frame_size).data(), frame_size);
  measurement.local_domains = static_cast<int>(model.specimen.mesh.connected_groups(patch.covered()).size());
  return forces.tail(frame_size);
}

template <int dim> Snapshot FractureProblem<dim>::snapshot() const {
  Snapshot result;
  result.local = mechanical_fields(solid, u);
  add_scalar_field<dim>(result.local, "phase_field",
                        [&](int cell) { return gather<dim>(patch.mesh().cells[cell], mapped_d); });
  for (const mesh::OpenFace<dim> &face : patch.open_faces())
    if (face.kind == mesh::OpenFace<dim>::boundary)
      add_outline(patch.mesh(), face.nodes, result.boundary);
  return result;
}

template <int dim> void FractureProblem<dim>::save(State &state) const {
  accepted.save(solid, patch, "local/", state);
  state["local/displacement factor"] = mechanics->linear_solver.save();
  state["local/phase field factor"] = crack->linear_solver.save();
  std::vector<double> &frame = state["local/frame"];
  for (const Vector *displacement : {&accepted.path.accepted, &accepted.path.previous})
    frame.insert(frame.end(), displacement->end() - frame_size, displacement->end());
}

template <int dim> void FractureProblem<dim>::restore(const State &state) {
  accepted.restore(solid, patch, "local/", state);
  const double *frame = saved_array(state, "local/frame", 2 * frame_size).data();
  accepted.path.accepted.tail(frame_size) = Eigen::Map<const Vector>(frame, frame_size);
  accepted.path.previous.tail(frame_size) = Eigen::Map<const Vector>(frame + frame_size, frame_size);
  mechanics->linear_solver.restore(*mechanics, state.at("local/displacement factor"));
  crack->linear_solver.restore(*crack, state.at("local/phase field factor"));
  roll_back();
}

template <int dim> void FractureProblem<dim>::roll_back() {
  u = accepted.path.accepted;
  phase_field = mapped_d = accepted.phase_field;
  solid.plastic_state = solid.accepted_plastic_state;
  solid.set_phase_field(phase_field);
}

template class FractureProblem<2>;
template class FractureProblem<3>;

} // namespace glofrac::problems
