#include <glofrac/parallel/invariant.h>
#include <glofrac/problems/broken_loads.h>
#include <glofrac/problems/crack_pressure.h>
#include <glofrac/problems/flaw_advice.h>
#include <glofrac/problems/fracture_problem.h>
#include <glofrac/problems/postprocessing.h>

namespace glofrac::problems {
namespace {

/// While a step changes d by less than this, it grows smoothly.
constexpr double smooth_growth = 0.1;

Vector stacked(const Vector &first, const Vector &second) {
  Vector both(first.size() + second.size());
  both.head(first.size()) = first;
  both.tail(second.size()) = second;
  return both;
}

} // namespace

std::vector<int> tasks_with_frame(std::vector<int> tasks, const std::vector<mesh::Tie> &ties,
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

template <int dim>
FractureProblem<dim>::FractureProblem(const Model<dim> &model, const mesh::Patch<dim> &patch)
    : model(model), patch(patch), node_layout(patch.layout()), discretization(patch.mesh()),
      state(patch.mesh(), model.materials.state()), solid(discretization, state),
      fracture_cells(patch.covered().size(), model.fractures()),
      displacement_tolerance(model.fractures() ? 1e-2 * std::min(model.solver.tolerance, 1e-4) : 1e-10) {}

template <int dim>
void FractureProblem<dim>::extend(const std::function<void()> &change_patch,
                                  const std::function<Attachment()> &attachment, const NewCells &new_cells) {
  const auto of_rigid_places = [&](const Vector &u) -> Vector {
    return mechanics ? Vector(u(rigid_dofs())) : Vector::Zero(rigid_dofs().size());
  };
  const auto &[trial, accepted, previous] = state.displacement;
  const Generations<Vector> rigid{of_rigid_places(trial), of_rigid_places(accepted),
                                  of_rigid_places(previous)};
  const mesh::Forest<dim> before = patch.forest();
  parallel::Records in_transit = new_cells ? state.pack(patch) : parallel::Records();
  change_patch();
  node_layout = patch.layout();
  discretization.clear();
  solid.extend();
  state.clear();
  const Attachment frame = attachment();
  discretization.extend([&](int cell) { return &model.material_of(patch, cell); });
  GLOFRAC_ASSERT(model.materials.state().size() == state.variables().size(),
                 "all laws are known from the start");
  solid.extend();
  state.extend({stacked(rigid.trial, frame.displacement.trial),
                stacked(rigid.accepted, frame.displacement.accepted),
                stacked(rigid.previous, frame.displacement.previous)});
  if (new_cells)
    state.unpack(std::move(in_transit), before, patch, discretization, new_cells);
  node_layout.portions = {solid.tasks_of_nodes, 1};
  for (const int node : patch.seeded_nodes())
    state.iterate[node] = state.phase_field.trial[node] = state.phase_field.accepted[node] = 1;
  place_contacts();

  build_displacement_problem(frame);
  build_phase_field_problem();
  apply_loads();
  solid.reset_closure(displacement());
  mechanics->impose(prescribed(), state.displacement.trial);
}

template <int dim> void FractureProblem<dim>::place_contacts() {
  using Role = typename material::Contact<dim>::Role;
  // Beyond so many length scales from a crack, less than a tenth of the stiffness is lost.
  constexpr double flank_width = 3;
  std::vector<mesh::Crack> with_band = model.specimen.cracks.all();
  for (std::size_t k = 0; k < model.specimen.slits.size(); ++k)
    if (const mesh::Slit &slit = model.specimen.slits[k]; patch.seeded_lengths()[k] > slit.length() / 2)
      with_band.push_back(mesh::Crack::through_depth(slit.from, slit.to, slit.entry));
  const mesh::FlawList cracks(std::move(with_band));
  for (int cell = 0; !cracks.empty() && cell < discretization.n_cells(); ++cell)
    if (const auto &law = *discretization.materials[cell]; !law.elasticity.split->resists_compression()) {
      const auto centre = mesh::Crack::in_space(patch.mesh().centre(patch.mesh().cells[cell]));
      if (const auto [distance, nearest] = cracks.nearest(centre);
          distance < flank_width * law.crack->length_scale)
        solid.set_contact(cell, {Role::flank, cracks[nearest].normal});
    }
  for (const mesh::BandCell &piece : patch.band())
    solid.set_contact(piece.cell, {Role::band, piece.normal});
}

template <int dim> void FractureProblem<dim>::build_displacement_problem(const Attachment &attachment) {
  const Vector &u = displacement();
  frame_size = attachment.displacement.trial.size();
  held_frame_dofs = attachment.held;
  supports = model.loading.supports([&](const auto &place) { return place.on(patch); });
  const auto rigid = model.loading.rigid_unknowns(patch);
  const int n_rigid_nodes = model.loading.n_rigid_nodes();
  supports.insert(supports.end(), rigid.supports.begin(), rigid.supports.end());
  std::vector<int> fixed = rigid.unused;
  for (const auto &support : supports)
    fixed.push_back(support.dof);
  for (const int dof : held_frame_dofs)
    fixed.push_back(dim * (patch.mesh().n_nodes() + n_rigid_nodes) + dof);
  std::vector<mesh::Tie> ties = attachment.ties;
  for (mesh::Tie &tie : ties)
    for (auto &master : tie.masters)
      master.first += n_rigid_nodes;
  parallel::Layout dof_layout(patch.node_ids(), n_rigid_nodes + frame_size / dim, dim);
  dof_layout.portions = {tasks_with_frame(solid.tasks_of_nodes, ties, u.size() / dim), dim};
  // A node that hangs does so on the interface too, where its masters follow the frame.
  ties.insert(ties.begin(), patch.hanging_nodes().begin(), patch.hanging_nodes().end());
  mechanics.emplace(solid, Constraints(u.size() / dim, dim, ties, fixed, std::move(dof_layout), rigid.ties),
                    model.solver.backend);
  mechanics->frame_positions =
      stacked(rigid.positions.reshaped(), attachment.positions.reshaped()).reshaped(dim, Eigen::AutoSize);
  mechanics->robin.rest = attachment.displacement.trial;
}

template <int dim>
void FractureProblem<dim>::confine_phase_field(const std::vector<bool> &global_cells, int refinements) {
  fracture_cells = global_cells;
  if (refinements > 0 && !crack_mesh)
    crack_mesh = std::make_unique<CrackMesh<dim>>(patch, discretization, state, model.solver, refinements);
  build_phase_field_problem();
}

template <int dim> void FractureProblem<dim>::build_phase_field_problem() {
  std::vector<int> cells;
  for (int cell = 0; cell < discretization.n_cells(); ++cell)
    if (fracture_cells[patch.keys()[cell].global_cell])
      cells.push_back(cell);
  crack.emplace(discretization, cells, patch.hanging_nodes(),
                model.fractures() ? patch.seeded_nodes() : std::vector<int>(), model.solver, patch.layout(),
                patch.node_ids());
  if (crack_mesh)
    crack_mesh->cover(cells);
}

template <int dim> void FractureProblem<dim>::apply_loads() {
  outer_load.setZero(displacement().size());
  discretization.thermal_strains.clear();
  if (step_started) {
    model.loading.add_forces(
        discretization, [&](const auto &place) { return place.on(patch); }, {}, step_t, outer_load);
    discretization.thermal_strains = model.loading.thermal_strains(discretization, {}, step_t);
  }
  mechanics->load = load_at(state.iterate);
  mechanics->least_energy = 1e-3 * state.path.peak_energy;
}

template <int dim> void FractureProblem<dim>::take_iterate() {
  solid.set_phase_field(state.iterate);
  if (model.loading.has_forces())
    mechanics->load = load_at(state.iterate);
}

template <int dim> Vector FractureProblem<dim>::load_at(const Vector &d) const {
  Vector load = outer_load;
  if (model.loading.has_forces())
    move_off_broken_nodes(patch.mesh(), patch.layout(), d, load);
  if (step_started)
    CrackPressure<dim>(model, patch, discretization).add_forces(d, step_t, load);
  return load;
}

template <int dim> Prescribed FractureProblem<dim>::prescribed() const {
  Prescribed result = step_started ? Loading<dim>::prescribed(supports, patch.mesh(), step_t) : Prescribed();
  for (const int dof : held_frame_dofs)
    result.emplace_back(displacement().size() - frame_size + dof, mechanics->robin.rest[dof]);
  return result;
}

template <int dim>
void FractureProblem<dim>::set_frame_condition(const Vector &displacement, const Vector &force) {
  mechanics->robin.rest = displacement;
  mechanics->robin.force = force;
  frame_moved = true;
}

template <int dim> void FractureProblem<dim>::begin_step(double t, bool extrapolate) {
  step_t = t;
  step_started = true;
  solid.time_step = std::abs(t - state.path.t);
  // An attempt that was given up may have left the factors of a broken body. They would hide the error of a
  // whole one from conjugate gradients.
  if (layout().any(state.displacement.trial != state.displacement.accepted)) {
    mechanics->linear_solver = solvers::LinearSolver(model.solver.backend);
    crack->linear_solver = solvers::LinearSolver(model.solver.backend);
  }
  mechanics->tolerance = displacement_tolerance;
  state.roll_back();
  if (crack_mesh)
    crack_mesh->roll_back();
  apply_loads();
  if (!layout().any(discretization.n_cells() > 0))
    return;
  // While d grows smoothly it is extrapolated. Where a crack runs, that could start one that should not be.
  const Vector growth = std::clamp(state.path.continuation(t), 0.0, 1.0) *
                        (state.phase_field.accepted - state.phase_field.previous).cwiseMax(0);
  if (extrapolate && layout().largest_magnitude(growth) < smooth_growth)
    state.iterate = (state.iterate + growth).cwiseMin(state.iterate.cwiseMax(1));
  solid.set_phase_field(state.iterate);
  solid.reset_closure(displacement());
  solid.apply_closure();
  mechanics->springs.resize(0);
  if (extrapolate)
    state.displacement.trial = mechanics->predict(t, prescribed(), !model.materials.inelastic());
  else if (model.materials.inelastic())
    mechanics->follow(prescribed(), state.displacement.trial);
  else
    mechanics->impose(prescribed(), state.displacement.trial);
  frame_moved = false;
}

template <int dim> void FractureProblem<dim>::move_to(double t) {
  const double before = std::exchange(step_t, t);
  solid.time_step = std::abs(t - state.path.t);
  apply_loads();
  if (!layout().any(discretization.n_cells() > 0))
    return;
  mechanics->springs.resize(0);
  Vector &u = state.displacement.trial;
  if (!model.materials.inelastic() && before != 0 && std::abs(t / before) < 100)
    u *= t / before;
  else
    mechanics->follow(prescribed(), u);
  frame_moved = true;
}

template <int dim> solvers::NewtonResult FractureProblem<dim>::solve_with_closure(double reduction) {
  // A crack that is shut in error would drive damage around it, so a large change is solved for at once.
  constexpr double large_change = 0.02;
  constexpr int most_repeats = 5;
  solvers::NewtonResult result = mechanics->solve(state.displacement.trial, reduction);
  for (int repeat = 0; model.fractures() && layout().any(solid.has_closure()); ++repeat) {
    const double change = layout().sum(solid.follow_closure(displacement())) /
                          std::max({elastic_energy(), 1e-6 * state.path.peak_energy, 1e-300});
    if (change < large_change || repeat == most_repeats) {
      result.exact &= change <= model.solver.tolerance;
      break;
    }
    solid.apply_closure();
    const int iterations = result.iterations;
    result = mechanics->solve(state.displacement.trial, reduction);
    result.iterations += iterations;
  }
  return result;
}

template <int dim>
typename FractureProblem<dim>::Sweep
FractureProblem<dim>::solve_displacement(double reduction, const Stabilization &stabilization) {
  Vector &u = state.displacement.trial;
  take_iterate();
  mechanics->tolerance = displacement_tolerance;
  mechanics->springs.resize(0);
  if (std::exchange(frame_moved, false))
    mechanics->impose(prescribed(), u);
  if (stabilization.displacement > 0) {
    mechanics->springs =
        (stabilization.displacement * discretization.lumped_mass()).transpose().replicate(dim, 1).reshaped();
    mechanics->springs.conservativeResizeLike(Vector::Zero(u.size()));
    mechanics->anchor = u;
  }
  if (crack->n_nodes() > 0 && !state.iterate.isZero(0))
    solvers::LinearSolver::analyse_together(
        {{&mechanics->linear_solver, &*mechanics}, {&crack->linear_solver, &*crack}});
  Sweep result{solve_with_closure(reduction), false};
  solves_directly = mechanics->linear_solver.is_direct();
  recent_windows = 0;
  result.linear_iterations = mechanics->linear_solver.take_iterations();
  return result;
}

template <int dim>
typename FractureProblem<dim>::Sweep FractureProblem<dim>::sweep(double reduction,
                                                                 const Stabilization &stabilization) {
  Sweep result = solve_displacement(reduction, stabilization);
  result.solved_phase_field = solve_phase_field(std::max(reduction, 1e-3), stabilization);
  return result;
}

template <int dim> void FractureProblem<dim>::drive_cracks() {
  const Vector &u = displacement();
  // A mesh of its own remembers the driving force itself.
  const bool remembers = !model.solver.augmented_lagrangian && !crack_mesh;
  const std::vector<Lanes<dim>> by_pressure =
      CrackPressure<dim>(model, patch, discretization).driving_energies(solid, u, state.iterate, step_t);
  solid.for_each_cell([&](int cell) {
    solid.drive_crack(cell, u, solid.degradation_of(cell), remembers,
                      by_pressure.empty() ? nullptr : &by_pressure[cell]);
  });
}

template <int dim>
bool FractureProblem<dim>::solve_phase_field(double reduction, const Stabilization &stabilization,
                                             Multipliers *multipliers) {
  drive_cracks();
  layout().portions.assign(state.phase_field.trial, state.iterate);
  const typename PhaseFieldProblem<dim>::Step step{
      state, solid.time_step, stabilization.phase_field, reduction, 1, multipliers};
  return crack_mesh ? crack_mesh->solve(step, state.phase_field.trial)
                    : crack->solve(step, state.phase_field.trial);
}

template <int dim> double FractureProblem<dim>::set_fields(const Vector &u, const Vector &d) {
  state.displacement.trial = u;
  mechanics->impose(prescribed(), state.displacement.trial);
  state.iterate = state.phase_field.trial = d;
  take_iterate();
  mechanics->springs.resize(0);
  Vector gradient;
  mechanics->evaluate(displacement(), gradient);
  drive_cracks();
  return mechanics->layout().norm(gradient);
}

template <int dim> void FractureProblem<dim>::accept() {
  unpaid_energy += layout().sum(crack->unpaid_energy(state));
  state.accept(step_t, elastic_energy());
  if (crack_mesh)
    crack_mesh->accept();
}

template <int dim> void FractureProblem<dim>::solve_at_iterate(bool with_phase_field, Work &work) {
  if (!layout().any(discretization.n_cells() > 0))
    return;
  const Sweep result = with_phase_field ? sweep(0, {}) : solve_displacement(0, {});
  work.newton_iterations += result.newton.iterations;
  work.linear_iterations += result.linear_iterations;
  work.phase_field_solves += result.solved_phase_field ? 1 : 0;
}

template <int dim> double FractureProblem<dim>::residual_norm(const Vector &u, const Vector &d) {
  // A copy is evaluated, because the solid holds the trial state of the last sweep.
  StateStore<dim> copied_state = state;
  Solid<dim> copy = solid;
  copy.use_state(copied_state);
  copy.set_phase_field(d);
  DisplacementProblem<dim> problem(copy, mechanics->constraints, model.solver.backend);
  problem.load = load_at(d);
  problem.robin = mechanics->robin;
  Vector gradient;
  problem.evaluate(u, gradient);
  return problem.layout().norm(gradient);
}

template <int dim> double FractureProblem<dim>::residual_norm() {
  return residual_norm(displacement(), phase_field());
}

template <int dim> double FractureProblem<dim>::initial_residual_norm() {
  Vector start = state.displacement.accepted;
  mechanics->impose(prescribed(), start);
  return residual_norm(start, state.phase_field.accepted);
}

template <int dim> Vector FractureProblem<dim>::frame_reaction() {
  Vector forces = -mechanics->load;
  solid.evaluate(displacement(), forces);
  mechanics->constraints.collect(forces);
  parallel::sum(forces.tail(frame_size).data(), frame_size);
  return forces.tail(frame_size);
}

template <int dim> BodyPart<dim> FractureProblem<dim>::measure(Measurement &measurement) const {
  const Vector &u = displacement();
  Vector forces = Vector::Zero(u.size());
  Measurement own;
  solid.visit(u, [&](int cell, const auto &response) { add_cell(solid, cell, response, own, forces); });
  mechanics->constraints.collect_between_nodes(forces);
  add_place(patch.mesh(), model.loading.measured().on(patch), u, forces, own, layout());
  own.fracture_energy =
      (crack_mesh ? crack_mesh->energy() : crack->energy(phase_field())) - crack->unpaid_energy(state);
  if (phase_field().size() > 0)
    own.max_phase_field = phase_field().maxCoeff();
  for (int node = 0; node < patch.mesh().n_nodes(); ++node)
    own.local_dofs +=
        (layout().owns(node) ? dim : 0) + (node < crack->n_nodes() && crack->layout().owns(node) ? 1 : 0);
  if (crack_mesh)
    own.local_dofs += crack_mesh->n_added_unknowns();
  add_ranks(own, measurement);
  measurement.fracture_energy -= unpaid_energy;
  Vector loads = mechanics->load;
  mechanics->constraints.collect_between_nodes(loads);
  parallel::sum(loads.tail(frame_size).data(), frame_size);
  parallel::sum(forces.tail(frame_size).data(), frame_size);
  measurement.local_domains = static_cast<int>(model.specimen.mesh.connected_groups(patch.covered()).size());
  const auto damage = [this](int cell) {
    return times<dim>(ReferenceCell<dim>::get().values, gather<dim>(patch.mesh().cells[cell], phase_field()));
  };
  return {solid,
          {},
          damage,
          [this](const auto &place) { return place.on(patch); },
          layout(),
          std::move(forces),
          std::move(loads),
          {},
          nullptr,
          &patch};
}

template <int dim> Snapshot FractureProblem<dim>::snapshot() const {
  Snapshot result;
  result.local = mechanical_fields(solid, displacement());
  add_scalar_field<dim>(result.local, "phase_field",
                        [&](int cell) { return gather<dim>(patch.mesh().cells[cell], phase_field()); });
  for (const mesh::OpenFace<dim> &face : patch.open_faces())
    if (face.kind == mesh::OpenFace<dim>::boundary)
      add_outline(patch.mesh(), face.nodes, result.boundary);
  return result;
}

template <int dim> void FractureProblem<dim>::save(State &saved) const {
  state.save(patch, StateStore<dim>::Contents::accepted, "local/", saved);
  // The factors of a step that is under way may be those of a broken body, as in begin_step.
  const bool at_rest = state.displacement.trial == state.displacement.accepted;
  saved["local/displacement factor"] = at_rest ? mechanics->linear_solver.save() : std::vector<double>();
  saved["local/phase field factor"] = at_rest ? crack->linear_solver.save() : std::vector<double>();
  if (unpaid_energy != 0)
    saved["local/unpaid energy"] = {unpaid_energy};
  if (crack_mesh)
    crack_mesh->save(saved);
  std::vector<double> &frame = saved["local/frame"];
  for (const Vector *u : {&state.displacement.accepted, &state.displacement.previous})
    frame.insert(frame.end(), u->begin() + rigid_dofs().first(), u->end());
}

template <int dim> void FractureProblem<dim>::restore(const State &saved, bool with_factors) {
  state.restore(patch, StateStore<dim>::Contents::accepted, "local/", saved);
  unpaid_energy =
      saved.count("local/unpaid energy") > 0 ? saved_array(saved, "local/unpaid energy", 1).front() : 0;
  const Eigen::Index n_extra = rigid_dofs().size() + frame_size;
  const double *extra = saved_array(saved, "local/frame", 2 * n_extra).data();
  state.displacement.accepted.tail(n_extra) = Eigen::Map<const Vector>(extra, n_extra);
  state.displacement.previous.tail(n_extra) = Eigen::Map<const Vector>(extra + n_extra, n_extra);
  mechanics->linear_solver = solvers::LinearSolver(model.solver.backend);
  crack->linear_solver = solvers::LinearSolver(model.solver.backend);
  if (with_factors) {
    mechanics->linear_solver.restore(*mechanics, saved.at("local/displacement factor"));
    crack->linear_solver.restore(*crack, saved.at("local/phase field factor"));
  }
  if (crack_mesh)
    crack_mesh->restore(saved);
  roll_back();
}

template <int dim> void FractureProblem<dim>::roll_back() {
  state.roll_back();
  if (crack_mesh)
    crack_mesh->roll_back();
  if (state.path.t != 0 || state.path.peak_energy > 0)
    discretization.thermal_strains = model.loading.thermal_strains(discretization, {}, state.path.t);
  else
    discretization.thermal_strains.clear();
  solid.reset_closure(displacement());
  solid.follow_closure(displacement());
  solid.set_phase_field(state.iterate);
}

template <int dim> std::vector<std::string> FractureProblem<dim>::warnings() const {
  return overlapping_lips(model, patch, displacement(), std::max(elastic_energy(), state.path.peak_energy));
}

template class FractureProblem<2>;
template class FractureProblem<3>;

} // namespace glofrac::problems
