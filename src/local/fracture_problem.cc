#include <glofrac/body/crack_pressure.h>
#include <glofrac/body/gripped_faces.h>
#include <glofrac/body/held_faces.h>
#include <glofrac/body/load_checks.h>
#include <glofrac/fem/forest_hierarchy.h>
#include <glofrac/local/fracture_problem.h>
#include <glofrac/local/given_faces.h>

namespace glofrac {
namespace {

/// While a step changes d by less than this, it grows smoothly.
constexpr double smooth_growth = 0.1;

Vector stacked(const Vector &first, const Vector &second) {
  Vector both(first.size() + second.size());
  both.head(first.size()) = first;
  both.tail(second.size()) = second;
  return both;
}

/// Extends the threads of a patch's nodes to `n_nodes`: a node of the frame goes to that of a node that is
/// tied to it.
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

} // namespace

template <int dim>
FractureProblem<dim>::FractureProblem(const Model<dim> &model, const mesh::Patch<dim> &patch)
    : patch(patch), model(model), node_layout(patch.layout()), discretization(patch.mesh()),
      state(patch.mesh(), model.materials.state()), solid(discretization, state),
      fracture_cells(patch.covered().size(), model.fractures()), loads(model, patch, discretization),
      displacement_tolerance(model.fractures() ? 1e-2 * std::min(model.solver.tolerance, 1e-4) : 1e-10) {}

template <int dim>
void FractureProblem<dim>::extend(const std::function<void()> &change_patch,
                                  const std::function<Attachment()> &attachment, const NewCells &new_cells) {
  const auto of_rigid_places = [&](const Vector &u) -> Vector {
    Vector own = mechanics ? Vector(u(rigid_dofs())) : Vector::Zero(rigid_dofs().size());
    if (!new_cells)
      own.tail(dim * model.loading.fixtures.n_nodes()).setZero();
    return own;
  };
  const auto &[trial, accepted, previous] = state.displacement;
  const Generations<Vector> rigid{of_rigid_places(trial), of_rigid_places(accepted),
                                  of_rigid_places(previous)};
  const mesh::Forest<dim> before = patch.forest();
  parallel::Records in_transit = new_cells ? state.pack(patch) : parallel::Records();
  is_solved_at_iterate = false;
  change_patch();
  node_layout = patch.layout();
  discretization.clear();
  solid.extend();
  state.clear();
  const Attachment frame = attachment();
  discretization.extend([&](int cell) { return &model.material_of(patch, cell); },
                        [&](int cell) { return patch.part_of(cell); });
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
  place_contacts(model.specimen, patch, solid);

  attach(frame);
  if (!new_cells)
    contacts.forget_friction();
  contacts.start_from(state.displacement.accepted);
  if (model.materials.are_corrected() && model.fractures())
    support_areas = gripped_areas(model.loading, patch);
  build_phase_field_problem();
  loads.refresh(*mechanics);
  take_loads();
  solid.reset_closure(displacement());
  mechanics->impose(prescribed(), state.displacement.trial);
}

template <int dim> void FractureProblem<dim>::attach(const Attachment &attachment) {
  frame_size = attachment.displacement.trial.size();
  held_frame_dofs = attachment.held;
  PatchConstraints<dim> held(model.loading, patch, attachment);
  loads.supports = std::move(held.supports);
  loads.rollers = std::move(held.rollers);
  contacts.fixtures.set(model.loading.fixtures.points_on(patch, first_fixture_node()), discretization);
  build_displacement_problem(held.ties, held.dof_ties, held.fixed, held.extra_positions,
                             model.solver.backend);
  mechanics->make_hierarchy = [this] {
    // Nodes that press on each other move together, which a smoother of single nodes is slow to find.
    return std::make_unique<ForestHierarchy<dim>>(
        patch, mechanics->constraints, contacts.lips.nodes(), [this](int cell) {
          return discretization.materials[cell]->elasticity.young_modulus() *
                 solid.open_degradation_of(cell).mean();
        });
  };
  robin = {};
  robin.rest = attachment.displacement.trial;
  springs = {};
}

template <int dim>
void FractureProblem<dim>::build_displacement_problem(const std::vector<mesh::Tie> &ties,
                                                      const std::vector<mesh::Tie> &dof_ties,
                                                      const std::vector<int> &fixed,
                                                      const solvers::DenseMatrix &extra_positions,
                                                      solvers::Backend backend) {
  const auto n_nodes = static_cast<int>(displacement().size() / dim);
  if (model.materials.are_corrected())
    contacts.lips.set(points_on_lips(touching_pairs(model.loading, patch), discretization), discretization);
  parallel::Layout dof_layout = layout_with(dim);
  dof_layout.portions = {tasks_with_frame(solid.tasks_of_nodes, ties, n_nodes), dim};
  mechanics.emplace(
      solid, std::vector<EnergyTerm *>{&robin, &springs, &contacts.lips, &contacts.fixtures},
      Constraints(n_nodes, dim, ties, fixed, std::move(dof_layout), dof_ties),
      stacked(patch.mesh().positions().reshaped(), extra_positions.reshaped()).reshaped(dim, n_nodes),
      backend);
}

template <int dim> Vector FractureProblem<dim>::linearize() {
  take_iterate();
  if (std::exchange(frame_moved, false))
    mechanics->impose(prescribed(), state.displacement.trial);
  Vector gradient;
  mechanics->evaluate(displacement(), gradient);
  return gradient;
}

template <int dim>
void FractureProblem<dim>::confine_phase_field(const std::vector<bool> &global_cells, int refinements) {
  fracture_cells = global_cells;
  if (refinements > 0 && !crack_mesh)
    crack_mesh = std::make_unique<CrackMesh<dim>>(patch, discretization, state, model.solver, refinements);
  build_phase_field_problem();
}

template <int dim> void FractureProblem<dim>::build_phase_field_problem(const std::vector<int> &held_nodes) {
  // A region without a crack model is left out, so d is free on its border, and a crack can end on it.
  std::vector<int> cells;
  for (int cell = 0; cell < discretization.n_cells(); ++cell)
    if (fracture_cells[patch.keys()[cell].global_cell] &&
        discretization.materials[cell]->crack->length_scale > 0)
      cells.push_back(cell);
  crack.emplace(discretization, cells, patch.hanging_nodes(),
                model.fractures() ? patch.seeded_nodes() : std::vector<int>(), model.solver, patch.layout(),
                patch.node_ids(), held_nodes);
  crack->charge_supports(support_areas);
  if (crack_mesh)
    crack_mesh->cover(cells);
}

template <int dim> void FractureProblem<dim>::take_loads() {
  mechanics->load = loads.forces_at(state.iterate);
  mechanics->least_energy = 1e-3 * state.path.peak_energy;
}

template <int dim> void FractureProblem<dim>::take_iterate() {
  solid.set_phase_field(state.iterate, layout());
  if (model.loading.loads.any())
    mechanics->load = loads.forces_at(state.iterate);
}

template <int dim> Prescribed FractureProblem<dim>::prescribed() const {
  Prescribed result = loads.prescribed();
  for (const int dof : held_frame_dofs)
    result.emplace_back(displacement().size() - frame_size + dof, robin.rest[dof]);
  return result;
}

template <int dim>
void FractureProblem<dim>::set_frame_condition(const Vector &displacement, const Vector &force) {
  robin.rest = displacement;
  robin.force = force;
  frame_moved = true;
}

template <int dim> void FractureProblem<dim>::begin_step(double t, bool extrapolate) {

  is_solved_at_iterate = false;
  solid.time_step = std::abs(t - state.path.t);
  // An attempt that was given up may have left the factors of a broken body. They would hide the error of a
  // whole one from conjugate gradients.
  if (layout().any(state.displacement.trial != state.displacement.accepted)) {
    mechanics->linear_solver = solvers::LinearSolver(model.solver.backend);
    crack->linear_solver = solvers::LinearSolver(model.solver.backend);
  }
  mechanics->forget_assembly();
  mechanics->tolerance = displacement_tolerance;
  state.roll_back();
  if (crack_mesh)
    crack_mesh->roll_back();
  contacts.start_from(state.displacement.accepted);
  loads.move_to(t, *mechanics);
  take_loads();
  if (!layout().any(discretization.n_cells() > 0))
    return;

  // While d grows smoothly it is extrapolated. Where a crack runs, that could start one that should not be.
  const Vector growth = std::clamp(state.path.continuation(t), 0.0, 1.0) *
                        (state.phase_field.accepted - state.phase_field.previous).cwiseMax(0);
  if (extrapolate && layout().largest_magnitude(growth) < smooth_growth)
    state.iterate = (state.iterate + growth).cwiseMin(state.iterate.cwiseMax(1));
  solid.set_phase_field(state.iterate, layout());
  solid.reset_closure(displacement());
  solid.apply_closure();
  springs.stiffness.resize(0);
  if (extrapolate)
    state.displacement.trial =
        mechanics->predict(state.path, state.displacement, t, prescribed(), !model.materials.inelastic());
  else if (model.materials.inelastic())
    mechanics->follow(prescribed(), state.displacement.trial);
  else
    mechanics->impose(prescribed(), state.displacement.trial);
  frame_moved = false;
}

template <int dim> void FractureProblem<dim>::move_to(double t) {
  const double before = loads.t();
  solid.time_step = std::abs(t - state.path.t);
  loads.move_to(t, *mechanics);
  take_loads();
  if (!layout().any(discretization.n_cells() > 0))
    return;
  springs.stiffness.resize(0);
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

template <int dim> solvers::NewtonResult FractureProblem<dim>::solve_with_friction(double reduction) {
  // The pressure answers to the friction too, and bounds that go to and fro are damped after so many solves.
  constexpr int plain_repeats = 3;
  constexpr int most_repeats = 30;
  const double tolerance = model.fractures() ? 1e-7 : 1e-10;
  const auto follow_pressure = [&](double fraction) {
    return layout().sum(
        contacts.follow_pressure(displacement(), fraction) +
        (model.materials.have_friction() ? solid.follow_pressure(displacement(), fraction) : 0));
  };
  solvers::NewtonResult result = solve_with_closure(reduction);
  // Bounds that are near enough stay as they are, or their noise would keep the sweeps from settling.
  for (int repeat = 0; model.has_friction() &&
                       follow_pressure(0) > tolerance * std::max(elastic_energy(), mechanics->least_energy);
       ++repeat) {
    if (repeat == most_repeats) {
      result.exact = false;
      break;
    }
    follow_pressure(repeat < plain_repeats ? 1 : 0.6);
    const int iterations = result.iterations;
    result = solve_with_closure(reduction);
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
  springs.stiffness.resize(0);
  if (std::exchange(frame_moved, false))
    mechanics->impose(prescribed(), u);
  if (stabilization.displacement > 0) {
    springs.stiffness =
        (stabilization.displacement * discretization.lumped_mass()).transpose().replicate(dim, 1).reshaped();
    springs.stiffness.conservativeResizeLike(Vector::Zero(u.size()));
    springs.anchor = u;
  }
  if (crack->n_nodes() > 0 && !state.iterate.isZero(0))
    solvers::LinearSolver::analyse_together(
        {{&mechanics->linear_solver, &*mechanics}, {&crack->linear_solver, &*crack}});
  Sweep result{solve_with_friction(reduction), false};
  is_solved_at_iterate = false;
  has_factor = mechanics->linear_solver.is_direct();
  recent_windows = 0;
  result.linear_iterations = mechanics->linear_solver.take_iterations();
  return result;
}

template <int dim>
typename FractureProblem<dim>::Sweep FractureProblem<dim>::sweep(double reduction,
                                                                 const Stabilization &stabilization) {
  Sweep result{{solvers::Status::converged, 0, false}, false};
  if (std::exchange(is_solved_at_iterate, false) && reduction > 0 && !stabilization.any())
    linearize();
  else
    result = solve_displacement(reduction, stabilization);
  result.solved_phase_field = solve_phase_field(std::max(reduction, 1e-3), stabilization);
  return result;
}

template <int dim> void FractureProblem<dim>::drive_cracks() {
  const Vector &u = displacement();
  // A mesh of its own remembers the driving force itself.
  const bool remembers = !model.solver.augmented_lagrangian && !crack_mesh;
  const std::vector<Lanes<dim>> by_pressure = CrackPressure<dim>(model.loading, patch, discretization)
                                                  .driving_energies(solid, u, state.iterate, loads.t());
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
  const typename PhaseFieldProblem<dim>::Step step{state, solid.time_step, stabilization.phase_field,
                                                   reduction, multipliers};
  return crack_mesh ? crack_mesh->solve(step, state.phase_field.trial)
                    : crack->solve(step, state.phase_field.trial);
}

template <int dim> double FractureProblem<dim>::set_fields(const Vector &u, const Vector &d) {
  state.displacement.trial = u;
  mechanics->impose(prescribed(), state.displacement.trial);
  state.iterate = state.phase_field.trial = d;
  take_iterate();
  springs.stiffness.resize(0);
  Vector gradient;
  mechanics->evaluate(displacement(), gradient);
  drive_cracks();
  return mechanics->layout().norm(gradient);
}

template <int dim> void FractureProblem<dim>::accept() {
  unpaid_energy += layout().sum(crack->unpaid_energy(state));
  contacts.accept(displacement());
  state.accept(loads.t(), elastic_energy());
  if (crack_mesh)
    crack_mesh->accept();
}

template <int dim>
void FractureProblem<dim>::solve_at_iterate(bool with_phase_field, Work &work, double reduction) {
  if (!layout().any(discretization.n_cells() > 0))
    return;
  Sweep result = solve_displacement(reduction, {});
  result.solved_phase_field = with_phase_field && solve_phase_field(1e-3, {});
  is_solved_at_iterate = true;
  work.newton_iterations += result.newton.iterations;
  work.linear_iterations += result.linear_iterations;
  work.phase_field_solves += result.solved_phase_field ? 1 : 0;
}

template <int dim> bool FractureProblem<dim>::scales_to(double t) const {
  return !model.materials.inelastic() && !model.has_friction() &&
         LoadChecks<dim>(model.loading).are_proportional({loads.t(), t}, 1);
}

template <int dim> Vector FractureProblem<dim>::frame_reaction() {
  Vector forces = -mechanics->load;
  solid.evaluate(displacement(), forces);
  contacts.add_forces(displacement(), forces);
  mechanics->constraints.collect(forces);
  parallel::sum(forces.tail(frame_size).data(), frame_size);
  return forces.tail(frame_size);
}

template <int dim> double FractureProblem<dim>::fracture_energy() const {
  return layout().sum((crack_mesh ? crack_mesh->energy() : crack->energy(phase_field())) -
                      crack->unpaid_energy(state)) -
         unpaid_energy;
}

template <int dim> int FractureProblem<dim>::n_phase_field_unknowns() const {
  int count = crack_mesh ? crack_mesh->n_added_unknowns() : 0;
  for (int node = 0; node < crack->n_nodes(); ++node)
    count += crack->layout().owns(node) ? 1 : 0;
  return count;
}

template <int dim> void FractureProblem<dim>::save(State &saved) const {
  state.save(patch, "local/", saved);
  // The factors of a step that is under way may be those of a broken body, as in begin_step.
  const bool at_rest = state.displacement.trial == state.displacement.accepted;
  saved["local/displacement factor"] = at_rest ? mechanics->linear_solver.save() : std::vector<double>();
  saved["local/phase field factor"] = at_rest ? crack->linear_solver.save() : std::vector<double>();
  saved["local/unpaid energy"] = {unpaid_energy};
  if (model.has_friction())
    contacts.save(saved);
  if (crack_mesh)
    crack_mesh->save(saved);
  std::vector<double> &frame = saved["local/frame"];
  for (const Vector *u : {&state.displacement.accepted, &state.displacement.previous})
    frame.insert(frame.end(), u->begin() + rigid_dofs().first(), u->end());
}

template <int dim> void FractureProblem<dim>::restore(const State &saved) {
  state.restore(patch, "local/", saved);
  unpaid_energy = saved_array(saved, "local/unpaid energy", 1).front();
  const Eigen::Index n_extra = rigid_dofs().size() + frame_size;
  const double *extra = saved_array(saved, "local/frame", 2 * n_extra).data();
  state.displacement.accepted.tail(n_extra) = Eigen::Map<const Vector>(extra, n_extra);
  state.displacement.previous.tail(n_extra) = Eigen::Map<const Vector>(extra + n_extra, n_extra);
  mechanics->linear_solver = solvers::LinearSolver(model.solver.backend);
  crack->linear_solver = solvers::LinearSolver(model.solver.backend);
  mechanics->linear_solver.restore(*mechanics, saved.at("local/displacement factor"));
  crack->linear_solver.restore(*crack, saved.at("local/phase field factor"));
  if (crack_mesh)
    crack_mesh->restore(saved);
  if (model.has_friction())
    contacts.restore(saved);
  roll_back();
}

template <int dim> void FractureProblem<dim>::roll_back() {
  state.roll_back();
  if (crack_mesh)
    crack_mesh->roll_back();
  contacts.start_from(state.displacement.accepted);
  if (state.path.has_begun())
    discretization.eigenstrains = model.loading.eigenstrains.in_cells(discretization, state.path.t);
  else
    discretization.eigenstrains.clear();
  solid.reset_closure(displacement());
  solid.follow_closure(displacement());
  solid.set_phase_field(state.iterate, layout());
}

template <int dim> void FractureProblem<dim>::come_to_rest() {
  for (Vector *u : {&state.displacement.trial, &state.displacement.accepted, &state.displacement.previous})
    u->setZero();
  state.path = {};
  loads.come_to_rest();
}

template class FractureProblem<2>;
template class FractureProblem<3>;

} // namespace glofrac
