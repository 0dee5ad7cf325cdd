#include <glofrac/adaptivity/local_domain.h>
#include <glofrac/input/error.h>
#include <glofrac/parallel/profile.h>

namespace glofrac {

template <int dim>
LocalDomain<dim>::LocalDomain(const GrowthView<dim> &view, bool is_graded)
    : view(view), first_forest(view.patch.forest()) {
  for (const auto &[name, plugin] : GrowthPlugin::all())
    if ((name == "published") == (view.settings.adaptive && view.settings.grows_as_published()))
      criteria.push_back(GrowthPlugin::make<dim>(name, view));
  if (is_graded)
    grading.emplace(view);
}

template <int dim> bool LocalDomain<dim>::ask(std::vector<int> (GrowthCriterion<dim>::*question)() const) {
  if (!view.settings.adaptive)
    return false;
  std::set<int> cells;
  load_changes = false;
  for (const auto &criterion : criteria)
    for (const int cell : (*criterion.*question)()) {
      GLOFRAC_ASSERT(!view.patch.covered()[cell], "a cell joins the patch only once");
      cells.insert(cell);
      load_changes |= criterion->changes_load();
    }
  joining = view.model.specimen.mesh.whole_elements({cells.begin(), cells.end()});
  return !joining.empty();
}

template <int dim> void LocalDomain<dim>::begin_step() {
  joining.clear();
  if (grading)
    grading->begin_step();
}

template <int dim> bool LocalDomain<dim>::after_sweep() {
  const parallel::Timed timed(parallel::Phase::growth);
  const bool needs_cells = ask(&GrowthCriterion<dim>::after_sweep);
  return needs_cells || (grading && (tip_nears_coarse_cells || grading->is_outrun()));
}

template <int dim> void LocalDomain<dim>::before_sweep(int number) {
  const parallel::Timed timed(parallel::Phase::growth);
  if (grading && number % static_cast<int>(tuning.survey_interval) == 0)
    tip_nears_coarse_cells = number > 0 && grading->tip_nears_coarse_cells();
}

template <int dim> bool LocalDomain<dim>::when_stalled() {
  return view.settings.growth != LocalDomainSettings::Growth::predictor &&
         ask(&GrowthCriterion<dim>::after_convergence);
}

template <int dim> bool LocalDomain<dim>::after_convergence(bool has_settled) {
  const parallel::Timed timed(parallel::Phase::growth);
  bool is_outgrown = ask(&GrowthCriterion<dim>::after_convergence);
  if (!is_outgrown && has_settled) {
    is_outgrown = ask(&GrowthCriterion<dim>::before_acceptance);
    is_outgrown |= grading && grading->is_too_coarse();
  }
  if (view.settings.growth != LocalDomainSettings::Growth::predictor)
    return is_outgrown;
  predicted = std::exchange(joining, {});
  return false;
}

template <int dim> bool LocalDomain<dim>::before_step() {
  joining = std::exchange(accepted_prediction, {});
  return !joining.empty();
}

template <int dim> mesh::Forest<dim> LocalDomain<dim>::plan(int sweeps) {
  return grading ? grading->plan(joining, sweeps) : view.patch.with(joining);
}

template <int dim> mesh::Forest<dim> LocalDomain<dim>::start_from(mesh::Forest<dim> forest) {
  const mesh::Forest<dim> former = std::exchange(first_forest, forest);
  for (int cell = 0; cell < view.model.specimen.mesh.n_cells(); ++cell)
    if (view.patch.covered()[cell] && !former.covered()[cell] && !forest.covered()[cell])
      forest.cover(cell);
  return forest;
}

template <int dim> std::vector<std::string> LocalDomain<dim>::warnings() const {
  std::vector<std::string> result;
  for (const auto &criterion : criteria)
    if ((!view.settings.adaptive || view.settings.grows_as_published()) && result.empty())
      if (std::string warning = criterion->warning_for_fixed_domain(); !warning.empty())
        result.push_back(std::move(warning));
  if (!predicted.empty())
    result.emplace_back(
        "With Local domain/Growth = predictor the domain lags a step behind, which holds cracks back.");
  const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
  const auto is_cracked = [&](int node) {
    return view.local.phase_field()[node] > view.model.materials.damage_levels().cracked;
  };
  if (parallel::any(!mesh.surroundings.fine_ties(mesh, view.patch, is_cracked).empty()))
    result.emplace_back(
        "A crack has reached the edge of the zone, where the rest of the deck holds it shut. Make "
        "Global problem/Zone larger, unless the crack cannot go on there.");
  return result;
}

template <int dim> void LocalDomain<dim>::save(State &state) const {
  state["coupling/predicted"].assign(accepted_prediction.begin(), accepted_prediction.end());
  state["coupling/trees"] = view.patch.forest().save();
  std::vector<double> &grown = state["coupling/growth"];
  for (int cell = 0; cell < view.model.specimen.mesh.n_cells(); ++cell)
    if (view.patch.covered()[cell] && !first_forest.covered()[cell])
      grown.push_back(cell);
  state["coupling/graded"] = {grading ? 1.0 : 0.0};
  if (grading)
    grading->save(state);
}

template <int dim> mesh::Forest<dim> LocalDomain<dim>::restore(const State &state) {
  mesh::Forest<dim> forest = first_forest;
  for (const double cell : state.at("coupling/growth"))
    forest.cover(static_cast<int>(cell));
  if (!forest.restore(state.at("coupling/trees")))
    throw input::Error(
        "the checkpoint's \"coupling/trees\" does not fit this case. Run it again without --resume.");
  // A run goes on as it began.
  grading.reset();
  if (saved_array(state, "coupling/graded", 1).front() != 0)
    grading.emplace(view).restore(state);
  accepted_prediction.assign(state.at("coupling/predicted").begin(), state.at("coupling/predicted").end());
  return forest;
}

template class LocalDomain<2>;
template class LocalDomain<3>;

} // namespace glofrac
