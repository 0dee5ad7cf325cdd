#include <glofrac/body/load_checks.h>
#include <glofrac/global/global_problem.h>

namespace glofrac {

template <int dim>
GlobalProblem<dim>::GlobalProblem(const Model<dim> &model, GlobalMaterial kind,
                                  const std::vector<bool> &covered)
    : model(model), space(model.specimen, model.loading.places.axisymmetric),
      state(space, model.materials.state()), elements(model, space, state, kind), damage(elements),
      exported(space), supports(find_supports()), is_held(find_held_unknowns()),
      rollers(model, space, is_held),
      equilibrium(elements, {&foundation, &exported, &rollers}, make_constraints(), space.positions(),
                  model.solver.newton_backend()),
      stiffness(space, equilibrium, model.solver) {
  equilibrium.tolerance = 1e-9;
  cover(covered);
  lay_foundation();
  factorize();
}

template <int dim> std::vector<Support<dim>> GlobalProblem<dim>::find_supports() const {
  return model.loading.supports.on([&](const auto &place) {
    mesh::Selection<dim> selection;
    std::copy_if(place.global_nodes().begin(), place.global_nodes().end(),
                 std::back_inserter(selection.nodes), [&](int node) { return space.has_unknowns[node]; });
    return selection;
  });
}

template <int dim> std::vector<bool> GlobalProblem<dim>::find_held_unknowns() const {
  const mesh::Surroundings<dim> &outer = space.mesh.surroundings;
  std::vector<bool> held(dim * space.mesh.nodes.size());
  for (const Support<dim> &support : supports)
    held[support.dof] = true;
  for (std::size_t dof = 0; dof < outer.unknowns.size(); ++dof)
    if (outer.unknowns[dof].state != mesh::Surroundings<dim>::Unknown::active)
      held[dof] = true;
  for (const mesh::Tie &tie : outer.ties)
    std::fill_n(held.begin() + dim * tie.node, dim, true);
  return held;
}

template <int dim> Constraints GlobalProblem<dim>::make_constraints() const {
  std::vector<int> fixed;
  for (const int dof : space.dofs)
    if (is_held[dof])
      fixed.push_back(space.own_dof(dof));
  std::vector<mesh::Tie> ties;
  std::copy_if(space.mesh.surroundings.ties.begin(), space.mesh.surroundings.ties.end(),
               std::back_inserter(ties),
               [&](const mesh::Tie &tie) { return parallel::is_root() && space.has_unknowns[tie.node]; });
  for (mesh::Tie &tie : ties) {
    tie.node = space.own_dof(dim * tie.node) / dim;
    for (auto &master : tie.masters)
      master.first = space.own_dof(dim * master.first) / dim;
  }
  return {static_cast<int>(space.mesh_nodes.size()), dim, ties, fixed, space.layout};
}

template <int dim> void GlobalProblem<dim>::lay_foundation() {
  bool is_needed = !holds_global_mesh(model.loading);
  for (const auto &[name, place] : model.loading.places.all)
    for (const int node : place.global_points())
      is_needed |= !space.has_unknowns[node];
  if (!is_needed)
    return;
  foundation.stiffness = foundation.anchor = Vector::Zero(state.u().size());
  for (const GlobalElement<dim> &element : space.elements)
    if (elements.is_fictitious(element.number))
      foundation.stiffness.reshaped(dim, Eigen::AutoSize)(Eigen::indexing::all, element.nodes).array() +=
          0.01 * elements.stiffness(element, true).diagonal().mean();
}

template <int dim> void GlobalProblem<dim>::cover(const std::vector<bool> &cells) {
  elements.cover(cells);
  apply_loads();
  damage.update();
}

template <int dim> void GlobalProblem<dim>::factorize() {
  if (!elements.is_linear())
    holding_load();
  if (exported.exists() && (elements.is_linear() || equilibrium.assemblies() == 0))
    return exported.factorize(stiffness);
  // A perfectly plastic complement can have a singular tangent, hence the small shift.
  if (!stiffness.factorize(elements.is_linear() ? 0 : 1e-10))
    throw solvers::NotConverged("the global stiffness matrix is singular; parts of the mesh may be hinged");
}

template <int dim> void GlobalProblem<dim>::apply_loads() {
  const Loads<dim> &loads = model.loading.loads;
  const std::vector<bool> &covered = elements.covered();
  load.setZero(dim * space.mesh.n_nodes());
  elements.eigenstrains.clear();
  rollers.move_to(step_started ? std::optional(step_t) : std::nullopt);
  if (!step_started)
    return;
  for (const LoadItem<dim> &item : loads.body_forces) {
    Vector forces = Vector::Zero(state.u().size());
    const std::vector<Lanes<dim>> densities = space.sample(item.value, step_t, covered);
    for (const Batch<dim> &batch : space.batches)
      for (int node = 0; node < batch.n_nodes(); ++node)
        forces[dim * batch.element->nodes[node] + item.component] +=
            item.weight_in(&elements.material(batch.element->number)) *
            (batch.volumes() * densities[batch.own] * batch.shape(node)).sum();
    load += space.sum_of(forces);
  }
  // Faces of degree 2 follow below.
  const auto of_degree_one = [&](const mesh::Place<dim> &place) {
    mesh::Selection<dim> part = place.on_complement(covered);
    const std::size_t skipped = space.degree == 1 ? 0 : part.faces.size() - place.outer_sides().size();
    part.faces.erase(part.faces.begin(), part.faces.begin() + skipped);
    part.insides.erase(part.insides.begin(), part.insides.begin() + skipped);
    return part;
  };
  loads.add_surface_forces(space.mesh, of_degree_one, step_t, load);
  if (space.degree == 2) {
    std::optional<ElementShapes<dim>> shapes;
    loads.visit_surface_forces(covered, step_t, [&](int cell, const auto &in_cell, const auto &force) {
      if (!shapes || cell < shapes->split->first_cell || cell >= shapes->split->end_cell)
        shapes.emplace(space, space.element_of(cell));
      load.reshaped(dim, Eigen::AutoSize)(Eigen::indexing::all, shapes->nodes) +=
          force.lazyProduct(shapes->values(shapes->split->reference(cell, in_cell)).transpose());
    });
  }
  elements.eigenstrains = elements.eigenstrains_at(step_t, covered);
  // An eigenstrain acts through the elements, so its change is not in the change of the load.
  if (model.loading.eigenstrains.exist())
    balanced_load.reset();
}

template <int dim> void GlobalProblem<dim>::begin_step(double t) {
  const LoadPath &path = state.path;
  const auto &[trial, accepted, previous] = state.displacement();
  // An attempt that was given up may have left the factor of a body that has collapsed.
  if (trial != accepted)
    equilibrium.linear_solver = solvers::LinearSolver(model.solver.newton_backend());
  step_started = true;
  elements.time_step = std::abs(t - path.t);
  equilibrium.least_energy = 1e-3 * path.peak_energy;
  move_to(t);
  Vector u = space.own_part(accepted + std::max(0.0, path.continuation(t)) * (accepted - previous));
  // Damage must not grow from a guess that is too large, as it would on unloading.
  if (damage.is_carried() && elements.is_linear() && path.continuation(t) <= 0 && path.t != 0 &&
      std::abs(t / path.t) <= 1)
    u *= t / path.t;
  state.move_to(std::move(u));
  damage.update();
}

template <int dim> void GlobalProblem<dim>::move_to(double t) {
  step_t = t;
  apply_loads();
  at_supports = false;
  balanced_load.reset();
}

template <int dim> Prescribed GlobalProblem<dim>::prescribed() const {
  Prescribed own;
  for (const auto &[dof, value] : prescribed_values(supports, space.mesh, step_t))
    if (space.own_dof(dof) >= 0)
      own.emplace_back(space.own_dof(dof), value);
  return own;
}

template <int dim> void GlobalProblem<dim>::solve(const Vector &extra_load) {
  equilibrium.load = space.contribution_to(load + extra_load) + damage.load;
  Vector u = state.u();
  Vector gradient;
  if (!elements.is_linear()) {
    balanced_load.reset();
    try {
      if (!std::exchange(at_supports, true))
        equilibrium.follow(prescribed(), u);
      static_cast<void>(equilibrium.solve(u, 0));
    } catch (const solvers::NotConverged &) {
      // How far the displacement has run tells a plastic collapse from other failures.
      state.move_to(std::move(u));
      throw;
    }
    return state.move_to(std::move(u));
  }
  // After a step's first solve, only the change of the load is solved for. It is zero far from the patch.
  if (balanced_load) {
    gradient = *balanced_load - equilibrium.load;
    equilibrium.constraints.condense(gradient);
  } else {
    equilibrium.impose(prescribed(), u);
    equilibrium.evaluate(u, gradient);
  }
  stiffness.solve(gradient);
  u -= gradient;
  equilibrium.constraints.distribute(u);
  state.move_to(std::move(u));
  balanced_load = equilibrium.load;
  if (!std::isfinite(state.displacement().trial.squaredNorm()))
    throw solvers::NotConverged("the global displacement is not finite");
}

template <int dim> Vector GlobalProblem<dim>::holding_load() {
  equilibrium.load = space.contribution_to(load) + damage.load;
  Vector gradient;
  equilibrium.evaluate(state.u(), gradient);
  return space.sum_of(space.layout.owned_part(gradient));
}

template <int dim> double GlobalProblem<dim>::update_history() {
  const Eigen::Array2d energies = damage.update_history();
  intact_energy = energies.sum();
  return energies[0] + exported.energy(state.displacement().trial);
}

template <int dim>
solvers::SparseMatrix GlobalProblem<dim>::stiffness_of(const std::vector<bool> &marked,
                                                       bool are_fictitious) const {
  std::vector<Eigen::Triplet<double>> entries;
  for (const GlobalElement<dim> &element : space.elements) {
    const auto first = marked.begin() + space.first_cell_of(element.number);
    if (std::count(first, first + space.n_cells_of(element.number), true) == 0)
      continue;
    const solvers::DenseMatrix matrix = elements.stiffness(element, true);
    const auto dof = [&, n = element.reference->n_nodes](int row) {
      return space.dofs[dim * element.nodes[row % n] + row / n];
    };
    for (int j = 0; j < matrix.cols(); ++j)
      for (int i = 0; i < matrix.rows(); ++i)
        entries.emplace_back(dof(i), dof(j), matrix(i, j));
  }
  for (int dof = 0; are_fictitious && dof < foundation.stiffness.size(); ++dof)
    if (foundation.stiffness[dof] > 0)
      entries.emplace_back(space.dofs[dof], space.dofs[dof], foundation.stiffness[dof]);
  // A roller on the frame belongs to the complement.
  const auto is_fictitious = [&](int node) {
    const std::vector<int> &cells = space.mesh.cells_at(node);
    return !cells.empty() && !space.mesh.surroundings.is_bonded(node) &&
           std::all_of(cells.begin(), cells.end(),
                       [&](int cell) { return (are_fictitious ? marked : elements.covered())[cell]; });
  };
  rollers.add_entries([&](int node) { return is_fictitious(node) == are_fictitious; }, entries);
  entries = parallel::join(entries);
  solvers::SparseMatrix sum(load.size(), load.size());
  sum.setFromTriplets(entries.begin(), entries.end());
  if (exported.exists() && !are_fictitious)
    sum += space.mesh.surroundings.stiffness;
  return space.mesh.surroundings.untied(sum);
}

template <int dim> void GlobalProblem<dim>::roll_back() {
  state.roll_back();
  balanced_load.reset();
  if (!step_started || step_t != state.path.t) {
    step_t = state.path.t;
    step_started = state.path.has_begun();
    apply_loads();
  }
  // No time has passed since the accepted state, so viscous damage and fatigue stay as they are.
  const double time_step = std::exchange(elements.time_step, 0);
  const material::Cycles cycles = std::exchange(damage.cycles, {});
  damage.update();
  damage.cycles = cycles;
  elements.time_step = time_step;
}

template <int dim> void GlobalProblem<dim>::save(State &saved) const {
  state.save("global/", saved);
  // The factor of a step that is under way may be that of a body that has collapsed, as in begin_step.
  saved["global/factor"] = state.displacement().trial == state.displacement().accepted
                               ? equilibrium.linear_solver.save()
                               : std::vector<double>();
}

template <int dim> void GlobalProblem<dim>::restore(const State &saved) {
  state.restore("global/", saved);
  equilibrium.linear_solver = solvers::LinearSolver(model.solver.newton_backend());
  if (!elements.is_linear())
    equilibrium.linear_solver.restore(equilibrium, saved.at("global/factor"));
  roll_back();
}

template class GlobalProblem<2>;
template class GlobalProblem<3>;

} // namespace glofrac
