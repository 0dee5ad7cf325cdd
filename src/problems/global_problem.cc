#include <glofrac/mesh/surroundings.h>
#include <glofrac/parallel/invariant.h>
#include <glofrac/problems/global_problem.h>
#include <glofrac/problems/zone_stiffness.h>

namespace glofrac::problems {

template <int dim>
GlobalProblem<dim>::GlobalProblem(const Model<dim> &model, GlobalMaterial kind,
                                  const std::vector<bool> &fictitious_cells)
    : model(model), mesh(model.specimen.mesh), materials(model, kind), discretization(make_cells()),
      own_materials(discretization.materials),
      state(mesh, UniformDamage<dim>::with_own_variable(model.materials.state(), discretization)),
      uniform_damage(discretization, state), solid(discretization, state),
      supports(model.loading.supports([](const auto &place) {
        return mesh::Selection<dim>{place.global_nodes(), {}};
      })),
      factorization(solvers::make_factorization(model.solver.backend)) {
  solid.extend();
  state.extend();

  std::vector<int> fixed;
  for (const auto &support : supports)
    fixed.push_back(support.dof);
  std::vector<mesh::Tie> ties;
  if (const auto &outer = mesh.surroundings) {
    ties = outer->ties;
    for (int dof = 0; dof < static_cast<int>(outer->unknowns.size()); ++dof)
      if (outer->unknowns[dof].state != mesh::Surroundings<dim>::Unknown::active)
        fixed.push_back(dof);
  }
  parallel::Layout layout;
  layout.portions = {solid.tasks_of_nodes, dim};
  mechanics.emplace(solid, Constraints(mesh.n_nodes(), dim, ties, fixed, std::move(layout)),
                    model.solver.direct_backend());
  mechanics->tolerance = 1e-9;
  if (!model.loading.holds_global_mesh()) {
    mechanics->springs = mechanics->anchor = displacement();
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      if (fictitious_cells[cell]) {
        foundation[cell] = 0.01 * solid.intact_stiffness(cell).diagonal().mean();
        mechanics->springs(displacement_dofs<dim>(mesh.cells[cell])).array() += foundation[cell];
      }
  }
  cover(fictitious_cells);
  factorize();
}

template <int dim> Discretization<dim> GlobalProblem<dim>::make_cells() {
  Discretization<dim> cells(mesh);
  cells.extend([&](int cell) { return materials.of(cell, cell + 1); });
  return cells;
}

template <int dim> void GlobalProblem<dim>::cover(const std::vector<bool> &fictitious_cells) {
  GLOFRAC_ASSERT(fictitious_cells.size() == mesh.cells.size(), "every global cell is covered or not");
  fictitious = fictitious_cells;
  discretization.materials = own_materials;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (auto &law = discretization.materials[cell]; fictitious[cell] && law->first_bulk_variable > 0) {
      const auto [twin, is_new] = elastic_twins.try_emplace(law, *law);
      if (is_new)
        twin->second.drop_inelasticity();
      law = &twin->second;
    }
  apply_loads();
  update_damage();
}

template <int dim> void GlobalProblem<dim>::carry_damage() {
  const auto is_damaged_early = [](const auto *law) { return law->crack->peak_damage > 0; };
  if (linear() && std::any_of(own_materials.begin(), own_materials.end(), is_damaged_early))
    damage.emplace(solid, state, uniform_damage);
  update_damage();
}

template <int dim> double GlobalProblem<dim>::update_damage(double slack) {
  return damage ? damage->update(fictitious, slack) : 0;
}

template <int dim> void GlobalProblem<dim>::apply_loads() {
  own_load.setZero(displacement().size());
  discretization.thermal_strains.clear();
  if (!step_started)
    return;
  model.loading.add_forces(
      discretization, [&](const auto &place) { return place.on_complement(fictitious); }, fictitious, step_t,
      own_load);
  discretization.thermal_strains = model.loading.thermal_strains(discretization, fictitious, step_t);
  // A thermal strain acts through the cells, so its change is not in the change of the load.
  if (!discretization.thermal_strains.empty())
    balanced_load.resize(0);
}

template <int dim> void GlobalProblem<dim>::begin_step(double t) {
  step_started = true;
  const LoadPath &path = state.path;
  auto &[u, accepted, previous] = state.displacement;
  // An attempt that was given up may have left the factor of a body that has collapsed.
  if (u != accepted)
    mechanics->linear_solver = solvers::LinearSolver(model.solver.direct_backend());
  solid.time_step = std::abs(t - path.t);
  mechanics->least_energy = 1e-3 * path.peak_energy;
  move_to(t);
  u = accepted + std::max(0.0, path.continuation(t)) * (accepted - previous);
  if (damage && path.continuation(t) <= 0 && path.t != 0 && std::abs(t / path.t) <= 1)
    u *= t / path.t;
  if (damage)
    damage->body.reset_closure(u);
  update_damage();
}

template <int dim> void GlobalProblem<dim>::move_to(double t) {
  step_t = t;
  apply_loads();
  at_supports = false;
  balanced_load.resize(0);
}

template <int dim> void GlobalProblem<dim>::solve(const Vector &extra_load) {
  mechanics->load = own_load + extra_load;
  if (damage)
    mechanics->load += damage->load;
  if (linear())
    return solve_linear();
  Vector &u = state.displacement.trial;
  if (!std::exchange(at_supports, true))
    mechanics->follow(Loading<dim>::prescribed(supports, mesh, step_t), u);
  static_cast<void>(mechanics->solve(u, 0));
}

/// After a step's first solve, only the change of the load is solved for. It is zero far from the patch.
template <int dim> void GlobalProblem<dim>::solve_linear() {
  Vector &u = state.displacement.trial;
  Vector gradient;
  if (balanced_load.size() > 0) {
    gradient = balanced_load - mechanics->load;
    mechanics->constraints.condense(gradient);
  } else {
    mechanics->impose(Loading<dim>::prescribed(supports, mesh, step_t), u);
    gradient = unbalanced_forces();
  }
  factorization->solve(gradient);
  u -= gradient;
  mechanics->constraints.distribute(u);
  balanced_load = mechanics->load;
  if (!std::isfinite(u.squaredNorm()))
    throw solvers::NotConverged("the global displacement is not finite");
}

template <int dim> Vector GlobalProblem<dim>::holding_load() {
  mechanics->load = damage ? own_load + damage->load : own_load;
  return unbalanced_forces();
}

template <int dim> Vector GlobalProblem<dim>::unbalanced_forces() {
  Vector gradient;
  mechanics->evaluate(displacement(), gradient);
  if (mesh.surroundings) {
    Vector forces = mesh.surroundings->stiffness * displacement();
    mechanics->constraints.condense(forces);
    gradient += forces;
  }
  return gradient;
}

template <int dim> double GlobalProblem<dim>::update_history() {
  holding_load();
  solid.for_each_cell([&](int cell) {
    solid.drive_crack(cell, displacement(), actual_body().degradation_of(cell), true);
    if (uniform_damage.is_stored())
      uniform_damage.update(cell, solid.time_step);
  });
  double energy = solid.elastic_energy + (mesh.surroundings ? mesh.surroundings->energy(displacement()) : 0);
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (fictitious[cell])
      energy -= (discretization.shapes[cell]->weights *
                 solid.response(cell, solid.strain(cell, displacement()), Lanes<dim>::Ones()).elastic_energy)
                    .sum();
  return energy;
}

template <int dim> void GlobalProblem<dim>::factorize() {
  holding_load();
  if (mesh.surroundings)
    return factorize_with_surroundings(*mesh.surroundings, mechanics->constraints, mechanics->assemble(),
                                       *factorization);
  // A perfectly plastic complement can have a singular tangent, hence the small shift.
  solvers::SparseMatrix matrix = mechanics->assemble();
  if (!linear())
    matrix.diagonal() *= 1 + 1e-10;
  if (!factorization->factorize(matrix))
    throw solvers::NotConverged("the global stiffness matrix is singular; parts of the mesh may be hinged");
}

template <int dim> typename Solid<dim>::CellMatrix GlobalProblem<dim>::cell_stiffness(int cell) const {
  auto matrix = solid.intact_stiffness(cell);
  if (const auto spring = foundation.find(cell); spring != foundation.end())
    matrix.diagonal().array() += spring->second;
  return matrix;
}

template <int dim>
solvers::SparseMatrix GlobalProblem<dim>::stiffness_of(const std::vector<bool> &marked) const {
  std::vector<Eigen::Triplet<double>> entries;
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    if (!marked[cell])
      continue;
    const auto dofs = displacement_dofs<dim>(mesh.cells[cell]);
    const auto stiffness = cell_stiffness(cell);
    for (int j = 0; j < stiffness.cols(); ++j)
      for (int i = 0; i < stiffness.rows(); ++i)
        entries.emplace_back(dofs[i], dofs[j], stiffness(i, j));
  }
  solvers::SparseMatrix matrix(displacement().size(), displacement().size());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return mesh.surroundings ? mesh.surroundings->untied(matrix) : matrix;
}

template <int dim> void GlobalProblem<dim>::roll_back() {
  state.roll_back();
  balanced_load.resize(0);
  if (!step_started || step_t != state.path.t) {
    step_t = state.path.t;
    step_started = step_t != 0 || state.path.peak_energy > 0;
    apply_loads();
  }
  // No time has passed since the accepted state, so viscous damage and fatigue stay as they are.
  const double time_step = std::exchange(solid.time_step, 0);
  const material::Cycles cycles = std::exchange(solid.cycles, {});
  update_damage();
  solid.cycles = cycles;
  solid.time_step = time_step;
}

template <int dim> std::pair<double, double> GlobalProblem<dim>::inelastic_strain(int cell) const {
  const material::Material<dim> &law = *discretization.materials[cell];
  const Lanes<dim> now = law.bulk->inelastic_strain(state.trial(cell) + law.first_bulk_variable);
  return {now.maxCoeff(),
          (now - law.bulk->inelastic_strain(state.accepted(cell) + law.first_bulk_variable)).maxCoeff()};
}

template <int dim> void GlobalProblem<dim>::save(State &saved) const {
  state.save("global/", saved);
  // The factor of a step that is under way may be that of a body that has collapsed, as in begin_step.
  saved["global/factor"] =
      displacement() == state.displacement.accepted ? mechanics->linear_solver.save() : std::vector<double>();
  // The cells do not hold the nodes of the surroundings.
  if (mesh.surroundings)
    for (const Vector *u : {&state.displacement.accepted, &state.displacement.previous}) {
      std::vector<double> &values = saved["global/surroundings"];
      values.insert(values.end(), u->begin() + dim * mesh.surroundings->first_outer_node, u->end());
    }
}

template <int dim> void GlobalProblem<dim>::restore(const State &saved) {
  state.restore("global/", saved);
  if (mesh.surroundings) {
    const Eigen::Index count = dim * (mesh.n_nodes() - mesh.surroundings->first_outer_node);
    const double *values = saved_array(saved, "global/surroundings", 2 * count).data();
    state.displacement.accepted.tail(count) = Vector::Map(values, count);
    state.displacement.previous.tail(count) = Vector::Map(values + count, count);
  }
  mechanics->linear_solver = solvers::LinearSolver(model.solver.direct_backend());
  mechanics->linear_solver.restore(*mechanics, saved.at("global/factor"));
  roll_back();
}

template class GlobalProblem<2>;
template class GlobalProblem<3>;

} // namespace glofrac::problems
