#include <glofrac/coupling/global_local.h>
#include <glofrac/coupling/interface_norms.h>
#include <glofrac/coupling/published_growth.h>
#include <glofrac/coupling/published_update.h>
#include <glofrac/input/error.h>
#include <glofrac/parallel/invariant.h>
#include <glofrac/parallel/profile.h>
#include <glofrac/solvers/fixed_point.h>

#include <fmt/format.h>

namespace glofrac::coupling {
namespace {

/// A plastic global tangent is factorized again when an iteration leaves more than this share of the gap.
constexpr double slow_contraction = 0.2;
/// While an iteration changes d by more than this, the crack is running and the past says nothing of the
/// future.
constexpr double running_crack = 0.1;
/// When d has changed by this much somewhere, a tip has moved by about a length scale.
constexpr double tip_travel = 0.3;
/// A graded patch keeps its frame far from the tips, so their damage need be followed only once d has changed
/// by this much there.
constexpr double noticeable_damage = 0.01;
/// A coupling has stalled when its gap has not fallen by a tenth in so many iterations.
constexpr int stalled_iterations = 30;
/// A graded patch is surveyed after so many sweeps.
constexpr int survey_interval = 6;

/// While no crack moves, one may be about to run. A small error then decides between two very different
/// results, and sweeps are few, so this is when to be strict.
template <int dim> bool cracks_rest(const problems::FractureProblem<dim> &local) {
  const auto d = local.phase_field().array();
  return !local.layout().any((d > 0.9 && d - local.fields().phase_field.accepted.array() > 0.01).any());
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
GlobalLocal<dim>::GlobalLocal(const Setup<dim> &setup, mesh::Patch<dim> &patch,
                              std::unique_ptr<GlobalModel<dim>> global_model)
    : setup(setup), mesh(setup.model.specimen.mesh), patch(patch), first_forest(patch.forest()),
      global(std::move(global_model)), local(setup.model, patch), frame(mesh, patch.covered()) {
  if (setup.domain.adaptive && setup.domain.grows_as_published())
    criteria.push_back(make_published_growth(growth_view()));
  else
    for (const auto &[name, plugin] : GrowthPlugin::all())
      criteria.push_back(plugin.template make<dim>(growth_view()));
  if (setup.coupling.plastic_fictitious_cells && setup.model.materials.inelastic())
    hardening.emplace(setup.model);
  if (is_graded(setup))
    grading.emplace(growth_view());
  cover(patch.forest(), {});
  fracture_domain.emplace(setup.model, setup.domain, patch, local);
}

template <int dim> void GlobalLocal<dim>::grow(const std::vector<int> &cells, int sweeps) {
  const parallel::Timed timed(parallel::Phase::growth);
  outrun = false;
  mesh::Forest<dim> forest = grading ? grading->plan(cells, sweeps) : patch.with(cells);
  if (!(forest == patch.forest()))
    cover(std::move(forest), [&](int cell) { return global->sample(patch, cell); });
}

template <int dim>
void GlobalLocal<dim>::cover(mesh::Forest<dim> forest,
                             const typename problems::FractureProblem<dim>::NewCells &new_cells) {
  const parallel::Timed timed(parallel::Phase::growth);
  patch.check_size(forest);
  if (!new_cells || forest.covered() != patch.covered()) {
    Frame<dim> next(mesh, forest.covered());
    global->set_patch(forest.covered(), next.dofs);
    frame = std::move(next);
  }
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (forest.covered()[cell] && !patch.covered()[cell])
      grown_cells.push_back(cell);
  local.extend([&] { patch.adapt(std::move(forest)); }, [&] { return attachment(); }, new_cells);
  local.set_frame_stiffness(global->complement_stiffness());
  if (!global->is_condensed())
    local.tighten_displacement_tolerance(0.1 * setup.coupling.tolerance);
  if (grading)
    grading->watch();
}

template <int dim> problems::Attachment GlobalLocal<dim>::attachment() const {
  problems::Attachment result{frame.ties(mesh, patch),
                              {},
                              global->frame_displacement(),
                              mesh.positions()(Eigen::indexing::all, frame.nodes)};
  const std::vector<bool> supported = global->frame_supports();
  for (int dof = 0; dof < static_cast<int>(supported.size()); ++dof)
    if (supported[dof] || setup.condition->holds_frame())
      result.held.push_back(dof);
  return result;
}

template <int dim>
std::vector<int> GlobalLocal<dim>::ask(std::vector<int> (GrowthCriterion<dim>::*question)() const) const {
  if (!setup.domain.adaptive)
    return {};
  const parallel::Timed timed(parallel::Phase::growth);
  std::set<int> cells;
  for (const auto &criterion : criteria)
    for (const int cell : (*criterion.*question)()) {
      GLOFRAC_ASSERT(!patch.covered()[cell], "a cell joins the patch only once");
      cells.insert(cell);
    }
  return mesh.whole_elements({cells.begin(), cells.end()});
}

template <int dim> void GlobalLocal<dim>::solve(double t, problems::Work &work) {
  reach({t}, work);
}

template <int dim> void GlobalLocal<dim>::begin_step(double t) {
  parallel::timed(parallel::Phase::global, [&] { frame_load = global->begin_step(t); });
  solve_global();
  local.begin_step(t, !setup.scheme->is_published());
}

template <int dim> double GlobalLocal<dim>::reach(const problems::StepTarget &target, problems::Work &work) {
  using Growth = LocalDomainSettings::Growth;
  if (!accepted_prediction.empty()) {
    roll_back();
    grow(accepted_prediction, 0);
    accepted_prediction.clear();
  }
  local.set_cycles(setup.model.loading.cycles(target));
  global->set_cycles(setup.model.loading.cycles(target));
  std::optional<PathFollower> follower;
  if (target.follows_path())
    follower = follow_path(target, work);
  scales = accepted_scales;
  outrun = false;
  if (grading)
    grading->begin_step();
  begin_step(target.t);
  for (int corrections = 0;; solve_global()) {
    std::vector<int> cells = couple(
        work, [&] { return solve_local(work, follower); }, setup.domain.growth != Growth::predictor);
    bool settled = false;
    if (cells.empty() && !outrun) {
      parallel::timed(parallel::Phase::global,
                      [&] { settled = global->settle(local.elastic_energy(), cracks_rest(local)); });
      cells = ask(&GrowthCriterion<dim>::after_convergence);
    }
    if (cells.empty() && settled) {
      cells = ask(&GrowthCriterion<dim>::before_acceptance);
      parallel::timed(parallel::Phase::growth, [&] { outrun = grading && grading->is_too_coarse(); });
    }
    if (setup.domain.growth == Growth::predictor)
      predicted = std::exchange(cells, {});
    if (!cells.empty() || outrun) {
      grow(cells, work.staggered_iterations);
      if (setup.domain.growth == Growth::predictor_corrector)
        begin_step(local.t());
      else
        frame_load = global->holding_load();
    } else if (settled) {
      if (!follower || follower->has_arrived())
        break;
      corrections = 0;
    } else if (++corrections == setup.coupling.max_iterations) {
      throw solvers::NotConverged(
          "the damage of the complement did not settle within Coupling/Max iterations");
    }
  }
  if (hardening) {
    const parallel::Timed timed(parallel::Phase::global);
    problems::Measurement unused;
    hardening->solve(local.t(), patch.covered(), global->measure(unused).displacement());
  }
  work.global_factorizations +=
      global->factorizations() - std::exchange(reported_factorizations, global->factorizations());
  return local.t();
}

template <int dim>
PathFollower GlobalLocal<dim>::follow_path(const problems::StepTarget &target, problems::Work &work) {
  const auto solve_at = [this, &work, energy = PathFollower::controls_energy(target)](double t) {
    if (t != local.t()) {
      if (local.t() != 0 && !setup.model.materials.inelastic())
        frame_load *= t / local.t();
      global->move_to(t);
      solve_global();
      local.move_to(t);
    }
    // These iterations keep d as it is, so they are not those of the step's log.
    problems::Work unlogged;
    couple(
        unlogged,
        [&] {
          local.solve_at_iterate(energy && global->is_condensed(), work);
          return std::vector<int>();
        },
        false);
    if (energy && !global->is_condensed())
      local.solve_at_iterate(true, work);
    if (energy)
      global->update_history();
  };
  const auto read = [this, &target] {
    problems::Measurement measurement;
    const problems::SolutionView<dim> solution = view(measurement);
    return setup.reading(target, solution, measurement, largest_displacement());
  };
  return {target,
          {solve_at, read},
          (mesh.highest - mesh.lowest).norm(),
          local.settings().tolerance,
          std::max(local.displacement_accuracy(), global->is_condensed() ? 0 : setup.coupling.tolerance)};
}

/// Damage that stayed where the tip has been would wedge the crack shut, as a transformed wake does. With a
/// condensed complement, two global solves bring it up to date without disturbing the sweeps.
template <int dim> void GlobalLocal<dim>::follow_with_damage() {
  const parallel::Timed timed(parallel::Phase::global);
  const Vector stretch = local.frame_displacement() - global_side.displacement;
  frame_load += global->fictitious_product(stretch) + global->complement_stiffness() * stretch;
  solve_global();
  global->follow_damage();
  solve_global();
}

template <int dim> Vector GlobalLocal<dim>::answer_to(const Vector &added_load) {
  const parallel::Timed timed(parallel::Phase::global);
  const Vector before = global->displacement();
  global->solve(frame_load + added_load);
  return global->displacement() - before;
}

template <int dim> void GlobalLocal<dim>::solve_global() {
  const parallel::Timed timed(parallel::Phase::global);
  global_side = global->solve(frame_load);
  local.set_frame_condition(global_side.displacement, global_side.reaction);
}

template <int dim>
std::vector<int> GlobalLocal<dim>::solve_local(problems::Work &work, std::optional<PathFollower> &follower) {
  std::vector<int> joining;
  std::vector<int> breaking;
  int sweeps = 0;
  bool tight = false;
  problems::SweepHooks hooks;
  hooks.interrupt = [&] {
    joining = ask(&GrowthCriterion<dim>::after_sweep);
    breaking = fracture_domain->starting_to_break();
    parallel::timed(parallel::Phase::growth, [&] { outrun = grading && (tight || grading->is_outrun()); });
    return !joining.empty() || !breaking.empty() || outrun;
  };
  Vector followed = local.iterate();
  const bool damage_follows = global->carries_damage() && global->is_condensed() && !frame.dofs.empty();
  const auto felt_outside = [&] {
    double change = 0;
    for (const mesh::OpenFace<dim> &face : patch.open_faces())
      if (face.kind == face.interface)
        change = std::max(change, (local.iterate()(face.nodes) - followed(face.nodes)).cwiseAbs().maxCoeff());
    return parallel::max(change) > noticeable_damage;
  };
  hooks.adjusts_load = follower.has_value();
  hooks.adjust = [&] {
    if (grading && ++sweeps % survey_interval == 0)
      parallel::timed(parallel::Phase::growth, [&] { tight = grading->is_getting_tight(); });
    if (damage_follows && local.layout().largest_magnitude(local.iterate() - followed) >= tip_travel &&
        (!grading || felt_outside())) {
      followed = local.iterate();
      follow_with_damage();
    }
    if (follower)
      follower->adjust();
  };
  if (follower)
    follower->adjust();
  while (!setup.scheme->solve(local, work, hooks) && !breaking.empty()) {
    fracture_domain->add(breaking);
    if (!joining.empty() || outrun)
      break;
  }
  return joining;
}

template <int dim>
std::vector<int> GlobalLocal<dim>::couple(problems::Work &work,
                                          const std::function<std::vector<int>()> &solve_patch,
                                          bool may_grow) {
  const CouplingSettings &settings = setup.coupling;
  solvers::AcceleratorSettings acceleration = settings.acceleration;
  // The sparse stand-in for the stiffness of a large frame needs several times as many plain iterations.
  if (settings.automatic_acceleration && !global->is_condensed() && !setup.model.materials.inelastic())
    acceleration.name = "anderson";
  solvers::FixedPoint fixed_point(acceleration);
  PublishedUpdate published(acceleration, frame.dofs);
  double indicator = std::numeric_limits<double>::infinity();
  double first_load = 0;
  std::pair<double, int> last_progress = {indicator, 0};
  for (int iteration = 0; iteration < settings.max_iterations; ++iteration) {
    const Vector phase_field_before = local.iterate();
    std::vector<int> joining = solve_patch();
    if (frame.dofs.empty())
      return joining;

    const Vector displacement = local.frame_displacement();
    const Vector reaction = setup.condition->local_reaction(local, *global, global_side);
    if (local.layout().largest_magnitude(local.iterate() - phase_field_before) > running_crack)
      fixed_point.forget();
    const Vector residual = global->fictitious_product(displacement - global_side.displacement) -
                            (reaction + global_side.reaction);
    if (global->is_condensed() || !joining.empty() || outrun)
      frame_load += residual;
    else if (settings.updates_as_published)
      frame_load += published.load_step(residual, answer_to(residual));
    else
      fixed_point.advance(frame_load, residual);
    solve_global();

    const std::array<double, 2> gaps = interface_norms(mesh, frame, global_side.displacement - displacement,
                                                       reaction + global_side.reaction);
    const double relative_gap = gap(displacement, reaction);
    const double previous =
        std::exchange(indicator, settings.absolute_gaps ? std::hypot(gaps[0], gaps[1]) : relative_gap);
    ++work.coupling_iterations;
    work.observe({"coupling", local.t(), indicator, 0, gaps});
    // The gap is relative, so it need not show a divergence; the load does.
    if (iteration == 0)
      first_load = frame_load.norm() + residual.norm();
    if (!std::isfinite(indicator) || frame_load.norm() > 1e12 * first_load)
      throw solvers::NotConverged(
          "the coupling diverges; try Coupling/Condition = robin, or an acceleration");
    if (!joining.empty() || outrun || indicator <= settings.tolerance)
      return joining;
    if (indicator < 0.9 * last_progress.first)
      last_progress = {indicator, iteration};
    // With a crack held at the frame or a collapsing complement, only a larger patch may have a solution.
    if (may_grow && (iteration - last_progress.second + 1) % stalled_iterations == 0)
      if (joining = ask(&GrowthCriterion<dim>::after_convergence); !joining.empty())
        return joining;
    if (indicator > slow_contraction * previous && global->refresh_stiffness()) {
      local.set_frame_stiffness(global->complement_stiffness());
      fixed_point.restart();
    }
  }
  throw solvers::NotConverged(
      fmt::format("after {} iterations (Coupling/Max iterations), the gap was still {:.2g}",
                  settings.max_iterations, indicator));
}

/// Gerasimov et al. 2018 join the gaps in displacement and traction; here each is relative, so units drop
/// out.
template <int dim>
double GlobalLocal<dim>::gap(const Vector &local_displacement, const Vector &local_reaction) {
  const auto [largest_displacement, largest_stiffness] = global->magnitudes();
  const double displacement_scale =
      std::max({accepted_scales.displacement, local_displacement.norm(), largest_displacement, 1e-300});
  const double force_scale =
      std::max({accepted_scales.force, std::min(local_reaction.norm(), global_side.reaction.norm())});
  scales = {displacement_scale, force_scale};
  // Forces are differences of terms of this size, so a frame that carries nothing shows their rounding.
  const double rounding = 1e-14 * largest_stiffness * displacement_scale;
  const double force_gap = std::max(0.0, (local_reaction + global_side.reaction).norm() - rounding);
  return std::hypot((global_side.displacement - local_displacement).norm() / displacement_scale,
                    force_gap / std::max({force_scale, global_side.reaction.norm(), 1e6 * rounding, 1e-300}));
}

template <int dim> void GlobalLocal<dim>::accept() {
  global->accept();
  local.accept();
  if (hardening)
    hardening->accept();
  accepted_scales = scales;
  accepted_prediction = predicted;
}

template <int dim> void GlobalLocal<dim>::roll_back() {
  global->roll_back();
  local.roll_back();
  if (hardening)
    hardening->roll_back();
}

template <int dim> problems::State GlobalLocal<dim>::save() const {
  problems::State state;
  global->save(state);
  local.save(state);
  fracture_domain->save(state);
  if (hardening)
    hardening->save(state);
  if (!accepted_prediction.empty())
    state["coupling/predicted"].assign(accepted_prediction.begin(), accepted_prediction.end());
  state["coupling/scales"] = {accepted_scales.displacement, accepted_scales.force};
  state["coupling/trees"] = patch.forest().save();
  if (grading)
    grading->save(state);
  // The format has a negative number at the end of each stage of growth.
  state["coupling/growth"].assign(grown_cells.begin(), grown_cells.end());
  state["coupling/growth"].push_back(-1);
  return state;
}

template <int dim> void GlobalLocal<dim>::restore(const problems::State &state) {
  std::vector<int> cells;
  for (const double cell : state.at("coupling/growth"))
    if (cell >= 0)
      cells.push_back(static_cast<int>(cell));
  // A run goes on as it began, and those before format 4 had a uniform patch.
  mesh::Forest<dim> forest = first_forest;
  for (const int cell : cells)
    forest.cover(cell);
  const auto trees = state.find("coupling/trees");
  if (!forest.restore(trees == state.end() ? std::vector<double>() : trees->second))
    throw input::Error(
        "the checkpoint's \"coupling/trees\" does not fit this case. Run it again without --resume.");
  grading.reset();
  if (Grading<dim>::is_in(state))
    grading.emplace(growth_view()).restore(state);
  cover(std::move(forest), {});
  grown_cells = cells;
  fracture_domain->restore(state);
  global->restore(state);
  local.set_frame_stiffness(global->complement_stiffness());
  // Before format 4, a patch was numbered in the order of its growth, and its factors with it.
  local.restore(state, trees != state.end() || cells.empty());
  if (hardening)
    hardening->restore(state);
  accepted_prediction.clear();
  if (const auto saved = state.find("coupling/predicted"); saved != state.end())
    accepted_prediction.assign(saved->second.begin(), saved->second.end());
  const std::vector<double> &saved_scales = problems::saved_array(state, "coupling/scales", 2);
  accepted_scales = {saved_scales[0], saved_scales[1]};
  reported_factorizations = global->factorizations();
}

template bool is_graded(const Setup<2> &);
template bool is_graded(const Setup<3> &);
template class GlobalLocal<2>;
template class GlobalLocal<3>;

} // namespace glofrac::coupling
