#include <glofrac/adaptivity/fracture_domain.h>
#include <glofrac/adaptivity/growth_criterion.h>
#include <glofrac/fields/measuring.h>

namespace glofrac {

template <int dim>
FractureDomain<dim>::FractureDomain(const Model<dim> &model, const LocalDomainSettings &settings,
                                    const mesh::Patch<dim> &patch, FractureProblem<dim> &local)
    : settings(settings), patch(patch), local(local) {
  if (settings.levels == 1 || !model.fractures())
    return;
  inside.resize(patch.covered().size());
  for (int cell = 0; refinements() > 0 && cell < model.specimen.mesh.n_cells(); ++cell)
    if (const material::CrackLaw<dim> &law =
            *model.material_at(model.specimen.mesh.centre(model.specimen.mesh.cells[cell]), cell).crack;
        law.reads_stress || !law.state().empty())
      settings.crack_refinements.fail("works with AT1, AT2 and threshold, without fatigue. Set it to 0.");
  if (const std::vector<int> levels = model.specimen.levels();
      refinements() > 0 && !std::equal(levels.begin() + 1, levels.end(), levels.begin()))
    settings.crack_refinements.fail(
        "needs the same refinements in all cells. Give Geometry/Refinements a number.");
  const std::set<int> seeds(patch.seeded_nodes().begin(), patch.seeded_nodes().end());
  std::set<int> seeded;
  for (int cell = 0; cell < patch.mesh().n_cells(); ++cell)
    for (const int node : patch.mesh().cells[cell])
      if (seeds.count(node) > 0)
        seeded.insert(patch.keys()[cell].global_cell);
  add(parallel::join(std::vector(seeded.begin(), seeded.end())));
}

template <int dim> std::vector<int> FractureDomain<dim>::starting_to_break() const {

  if (inside.empty())
    return {};
  const bool published = settings.grows_as_published();
  const double spreading = settings.growth_threshold * (published ? 1 : tuning.inner_threshold);
  Candidates candidates(!published);
  for (int cell = 0; cell < patch.mesh().n_cells(); ++cell)
    if (const int parent = patch.keys()[cell].global_cell; !inside[parent]) {
      const material::CrackLaw<dim> &law = *local.cells().materials[cell]->crack;
      // A law without an elastic range is damaged from the start, so for it damage starts at the threshold.
      const double onset = law.has_elastic_range ? 1e-300 : settings.growth_threshold;
      candidates.add(parent, law.uniform_damage(local.fields().trial(cell)).maxCoeff() / onset);
      candidates.add(parent, local.phase_field()(patch.mesh().cells[cell]).maxCoeff() / spreading);
    }
  return candidates.of_all_ranks().chosen();
}

template <int dim> void FractureDomain<dim>::add(const std::vector<int> &cells) {
  for (const int cell : cells)
    inside[cell] = true;
  local.confine_phase_field(inside, refinements());
}

template <int dim> void FractureDomain<dim>::show(Fields &local_fields) const {
  if (!inside.empty())
    add_scalar_field<dim>(local_fields, "fracture_domain", [&](int cell) {
      return Nodal<dim>::Constant(inside[patch.keys()[cell].global_cell] ? 1 : 0);
    });
}

template <int dim> void FractureDomain<dim>::save(State &state) const {
  state["coupling/fracture domain"].assign(inside.begin(), inside.end());
}

template <int dim> void FractureDomain<dim>::restore(const State &state) {
  if (inside.empty())
    return;
  const auto &saved = saved_array(state, "coupling/fracture domain", inside.size());
  std::transform(saved.begin(), saved.end(), inside.begin(), [](double flag) { return flag != 0; });
  local.confine_phase_field(inside, refinements());
}

template class FractureDomain<2>;
template class FractureDomain<3>;

} // namespace glofrac
