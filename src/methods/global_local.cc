#include <glofrac/adaptivity/error_estimate.h>
#include <glofrac/fields/measuring.h>
#include <glofrac/global/coarse_part.h>
#include <glofrac/global/inheritance.h>
#include <glofrac/local/patch_measurement.h>
#include <glofrac/local/patch_snapshot.h>
#include <glofrac/methods/global_local.h>
#include <glofrac/parallel/profile.h>

namespace glofrac {
namespace {

/// Whether the step has raised d at no broken node. A crack may then be about to run. A small error decides
/// between two very different results, and sweeps are few, so this is when to be strict.
template <int dim> bool cracks_rest(const FractureProblem<dim> &local, double broken) {
  const auto d = local.phase_field().array();
  return !local.layout().any((d > broken && d - local.fields().phase_field.accepted.array() > 0.01).any());
}

/// The largest change of a nodal field on the interface.
template <int dim> double on_interface(const mesh::Patch<dim> &patch, const Vector &change) {
  double largest = 0;
  for (const mesh::OpenFace<dim> &face : patch.open_faces())
    if (face.kind == face.interface)
      largest = std::max(largest, change(face.nodes).cwiseAbs().maxCoeff());
  return parallel::max(largest);
}

} // namespace

template <int dim> bool is_graded(const Setup<dim> &setup) {
  // A body with fewer cells than these is solved in seconds, so there is nothing to pay for an error with.
  constexpr double few_fine_cells = 5000;
  constexpr int few_global_cells = 1000;
  const mesh::Specimen<dim> &specimen = setup.model.specimen;
  double fine_cells = 0;
  for (int cell = 0; cell < specimen.mesh.n_cells(); ++cell)
    fine_cells += std::ldexp(1.0, dim * specimen.refinements_of(cell));
  const bool is_small = fine_cells < few_fine_cells && specimen.mesh.n_cells() < few_global_cells;
  using Graded = LocalDomainSettings::Graded;
  return (setup.domain.graded == Graded::always || (setup.domain.graded == Graded::automatic && !is_small)) &&
         setup.model.fractures() && !setup.scheme->is_published();
}

template <int dim>
GlobalLocal<dim>::GlobalLocal(const Setup<dim> &setup, mesh::Patch<dim> &patch)
    : setup(setup), mesh(setup.model.specimen.mesh), patch(patch),
      global(setup.model, setup.coupling, patch.covered(), setup.condition->stiffness()),
      local(setup.model, patch), coupling(setup.coupling, *setup.condition, global, local),
      domain(growth_view(), is_graded(setup)) {
  if (setup.coupling.plastic_fictitious_cells && setup.model.materials.inelastic())
    hardening.emplace(global.problem, setup.coupling.global_material);
  cover(patch.forest(), {});
  fracture_domain.emplace(setup.model, setup.domain, patch, local);
}

template <int dim> void GlobalLocal<dim>::start_on(mesh::Forest<dim> forest) {
  global.problem.roll_back();
  cover(domain.start_from(std::move(forest)), {});
}

template <int dim> void GlobalLocal<dim>::come_to_rest() {
  global.problem.state.clear();
  local.come_to_rest();
  if (hardening)
    hardening->come_to_rest();
}

template <int dim> void GlobalLocal<dim>::grow(int sweeps) {
  const parallel::Timed timed(parallel::Phase::growth);
  if (mesh::Forest<dim> forest = domain.plan(sweeps); !(forest == patch.forest()))
    cover(std::move(forest), [&](int cell) {
      return inherit(global.problem, patch.keys()[cell].global_cell,
                     patch.mesh().corners(patch.mesh().cells[cell]));
    });
}

template <int dim>
void GlobalLocal<dim>::cover(mesh::Forest<dim> forest,
                             const typename FractureProblem<dim>::NewCells &new_cells) {
  const parallel::Timed timed(parallel::Phase::growth);
  patch.check_size(forest);
  if (!new_cells || forest.covered() != patch.covered())
    coupling.move_frame(forest.covered());
  local.extend([&] { patch.adapt(std::move(forest)); }, [&] { return coupling.attachment(); }, new_cells);
  local.set_frame_stiffness(global.frame().stiffness);
  if (!global.is_condensed())
    local.tighten_displacement_tolerance(0.1 * setup.coupling.tolerance);
  domain.watch();
}

template <int dim> void GlobalLocal<dim>::begin_step(double t) {
  coupling.begin_step(t);
  local.begin_step(t, !setup.scheme->is_published());
}

template <int dim>
double GlobalLocal<dim>::reach(const StepTarget &target, StepControl &control, Work &work) {
  if (domain.before_step()) {
    roll_back();
    grow(0);
  }
  local.set_cycles(setup.cycles(target));
  global.problem.damage.cycles = setup.cycles(target);
  domain.begin_step();
  begin_step(target.t);
  for (int corrections = 0;; coupling.solve_global()) {
    const Outcome outcome = solve_with_patch(control, work);
    if (outcome == Outcome::outgrown) {
      grow(work.staggered_iterations);
      if (domain.needs_restart())
        begin_step(local.t());
      else
        coupling.hold();
    } else if (outcome == Outcome::converged) {
      if (control.has_arrived())
        break;
      corrections = 0;
    } else if (++corrections == setup.coupling.max_iterations) {
      throw solvers::NotConverged(
          "the damage of the complement did not settle within Coupling/Max iterations");
    }
  }
  if (hardening)
    parallel::timed(parallel::Phase::global, [&] { hardening->solve(); });
  const int factorizations = global.problem.equilibrium.assemblies();
  work.global_factorizations += factorizations - std::exchange(reported_factorizations, factorizations);
  return local.t();
}

template <int dim> Outcome GlobalLocal<dim>::solve_with_patch(StepControl &control, Work &work) {
  if (coupling.iterate(
          work, [&] { return sweep_patch(control, work); }, [&] { return domain.when_stalled(); }) ==
      Outcome::outgrown)
    return Outcome::outgrown;
  const double tolerance = setup.coupling.damage_tolerance * tolerance_factor(patch.covered()) *
                           (cracks_rest(local, setup.model.materials.damage_levels().broken) ? 0.1 : 1);
  bool has_settled = false;
  parallel::timed(parallel::Phase::global,
                  [&] { has_settled = global.settle(local.elastic_energy(), tolerance); });
  if (domain.after_convergence(has_settled))
    return Outcome::outgrown;
  return has_settled ? Outcome::converged : Outcome::damage_lags;
}

template <int dim> Outcome GlobalLocal<dim>::sweep_patch(StepControl &control, Work &work) {
  bool is_outgrown = false;
  std::vector<int> breaking;
  int sweeps = 0;
  Vector followed = local.iterate();
  const bool damage_follows =
      global.problem.damage.is_carried() && global.is_condensed() && !coupling.frame().dofs.empty();
  SweepHooks<dim> hooks;
  hooks.interrupt = [&] {
    is_outgrown = domain.after_sweep();
    breaking = fracture_domain->starting_to_break();
    return is_outgrown || !breaking.empty();
  };
  hooks.gauge = setup.gauge(control, *this, local);
  hooks.adjust = [&] {
    domain.before_sweep(++sweeps);
    if (damage_follows && local.layout().largest_magnitude(local.iterate() - followed) >= tuning.tip_travel &&
        (!domain.is_graded() || on_interface(patch, local.iterate() - followed) > tuning.noticeable_damage)) {
      followed = local.iterate();
      coupling.follow_with_damage();
    }
    control.adjust();
  };
  domain.before_sweep(0);
  control.adjust();
  while (!setup.scheme->solve(local, work, hooks) && !breaking.empty()) {
    fracture_domain->add(breaking);
    if (is_outgrown)
      break;
  }
  return is_outgrown ? Outcome::outgrown : Outcome::converged;
}

template <int dim> void GlobalLocal<dim>::solve_frozen(double t, bool with_phase_field, Work &work) {
  if (t != local.t())
    coupling.move_to(t);
  // These iterations keep d as it is, so they are not those of the step's log.
  Work unlogged;
  const auto solve_patch = [&] {
    local.solve_at_iterate(with_phase_field && global.is_condensed(), work);
    return Outcome::converged;
  };
  coupling.iterate(unlogged, solve_patch, [] { return false; });
  if (with_phase_field && !global.is_condensed())
    local.solve_at_iterate(true, work);
  if (with_phase_field)
    global.problem.update_history();
}

/// Under an exact Robin condition the patch does not depend on the global solution, which may then wait.
template <int dim> Method::Reading GlobalLocal<dim>::estimate(const std::string &quantity, Work &work) {
  const bool is_in_patch = setup.postprocessors.needs_only_displacements(quantity, patch.covered());
  const auto solve_patch = [&] {
    local.solve_at_iterate(false, work, sweep_reduction);
    return Outcome::converged;
  };
  const auto couple = [&] {
    Work unlogged;
    coupling.iterate(
        unlogged, solve_patch, [] { return false; }, std::sqrt(sweep_reduction));
  };
  if (global.is_condensed() && !is_in_patch) {
    couple();
    return read(quantity);
  }
  if (!global.is_condensed())
    couple();
  // The sweep takes this solve for its own, so it comes after the last change of the Robin condition.
  solve_patch();
  if (is_in_patch)
    return setup.read_in_patch(quantity, local, largest_displacement());
  coupling.solve_global();
  return read(quantity);
}

template <int dim> bool GlobalLocal<dim>::scale_to(double t) {
  // An exported matrix brings loads and supports of its own.
  if (!local.scales_to(t) || mesh.surroundings.exist())
    return false;
  coupling.scale_to(t);
  return true;
}

template <int dim> SolutionView<dim> GlobalLocal<dim>::view(Measurement &measurement) const {
  auto coarse = std::make_unique<CoarsePart<dim>>(global.problem, measurement);
  FinePart<dim> fine = measure_patch(local, measurement);
  // What the patch puts on the frame acts on the global nodes there.
  const std::vector<int> &dofs = coupling.frame().dofs;
  coarse->forces(dofs) += fine.forces.tail(dofs.size());
  coarse->loads(dofs) += fine.loads.tail(dofs.size());
  return {setup.model, local.t(), std::move(fine), std::move(coarse)};
}

template <int dim> Method::Reading GlobalLocal<dim>::read(const std::string &quantity) const {
  Measurement measurement;
  return setup.read(quantity, view(measurement), measurement, largest_displacement());
}

template <int dim> double GlobalLocal<dim>::largest_displacement() const {
  return parallel::max(std::max(global.problem.state.displacement().trial.template lpNorm<Eigen::Infinity>(),
                                local.displacement().template lpNorm<Eigen::Infinity>()));
}

template <int dim> Measurement GlobalLocal<dim>::measure() const {
  const parallel::Timed timed(parallel::Phase::output);
  Measurement measurement;
  const SolutionView<dim> solution = view(measurement);
  add_place(mesh, solution.coarse->select(setup.model.loading.measured), solution.coarse->displacement,
            solution.coarse->forces, measurement);
  measurement.complement_error = ErrorEstimate(growth_view()).of_force();
  setup.postprocessors.evaluate(solution, measurement);
  return measurement;
}

template <int dim> Snapshot GlobalLocal<dim>::snapshot() const {
  const parallel::Timed timed(parallel::Phase::output);
  Snapshot result;
  Fields coarse;
  const auto show_global = [&] {
    coarse = element_fields(global.problem.elements);
    if (hardening)
      hardening->show(coarse);
    coarse = global_fields(global.problem, std::move(coarse));
  };
  parallel::both(show_global, [&] { result = patch_snapshot(patch, local.body()); });
  result.global = std::move(coarse);
  fracture_domain->show(result.local);
  for (const int face : coupling.frame().faces)
    add_outline(mesh, mesh.face(face), result.interface);
  if (!parallel::is_root())
    return result;
  for (const int face : mesh.boundary_faces())
    if (!patch.covered()[face / (2 * dim)])
      add_outline(mesh, mesh.face(face), result.boundary);
  for (const mesh::Face<dim> &face : mesh.surroundings.outline())
    add_outline(mesh, face, result.boundary);
  return result;
}

template <int dim> std::vector<std::string> GlobalLocal<dim>::warnings() const {
  std::vector<std::string> result = domain.warnings();
  for (const std::vector<std::string> &more :
       {patch_warnings(local), ErrorEstimate(growth_view()).warnings()})
    result.insert(result.end(), more.begin(), more.end());
  return result;
}

template <int dim> void GlobalLocal<dim>::accept() {
  global.problem.accept();
  local.accept();
  coupling.accept();
  domain.accept();
  if (hardening)
    hardening->accept();
}

template <int dim> void GlobalLocal<dim>::roll_back() {
  global.problem.roll_back();
  local.roll_back();
  if (hardening)
    hardening->roll_back();
}

template <int dim> State GlobalLocal<dim>::save() const {
  State state;
  global.save(state);
  local.save(state);
  coupling.save(state);
  domain.save(state);
  fracture_domain->save(state);
  if (hardening)
    hardening->save(state);
  return state;
}

template <int dim> void GlobalLocal<dim>::restore(const State &state) {
  cover(domain.restore(state), {});
  fracture_domain->restore(state);
  global.restore(state);
  local.set_frame_stiffness(global.frame().stiffness);
  local.restore(state);
  coupling.restore(state);
  if (hardening)
    hardening->restore(state);
  reported_factorizations = global.problem.equilibrium.assemblies();
}

template decltype(is_graded<2>) is_graded<2>;
template decltype(is_graded<3>) is_graded<3>;
template class GlobalLocal<2>;
template class GlobalLocal<3>;

} // namespace glofrac
