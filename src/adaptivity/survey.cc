#include <glofrac/adaptivity/look_ahead.h>
#include <glofrac/adaptivity/survey.h>
#include <glofrac/fem/stress_recovery.h>

namespace glofrac {
namespace {

/// The error of each fine cell, as twice an energy.
template <int dim> Vector stress_errors(const FractureProblem<dim> &local) {
  const Discretization<dim> &cells = local.cells();
  const ReferenceCell<dim> &reference = ReferenceCell<dim>::get();
  StressRecovery<dim> recovery(cells.mesh.n_nodes());
  std::vector<Voigt<dim>> stresses(cells.n_cells());
  local.body().visit(local.displacement(), [&](int cell, const material::Response<dim> &response) {
    stresses[cell] = times_each<dim>(reference.extrapolation, response.stress);
    // Small cells are the more accurate, so they count more.
    recovery.add(cells.mesh.cells[cell], stresses[cell],
                 Lanes<dim>::Constant(1.0 / (1 << local.patch.keys()[cell].coarseness)),
                 *cells.materials[cell]);
  });
  recovery.add_ranks(local.patch.layout());
  Vector errors(cells.n_cells());
  for (int cell = 0; cell < cells.n_cells(); ++cell)
    errors[cell] = recovery.error(recovery.gaps(cells.mesh.cells[cell], stresses[cell]), reference.values,
                                  cells.shapes[cell]->weights, *cells.materials[cell]);
  return errors;
}

} // namespace

template <int dim>
Survey<dim>::Survey(const GrowthView<dim> &view, Purpose purpose, double outside_work)
    : view(view), planning(purpose == Purpose::plan), outside_work(outside_work) {
  for (int cell = 0; cell < view.patch.mesh().n_cells(); ++cell)
    look_at(cell);
  if (planning)
    broken =
        cracked_cells(view.patch, view.local.phase_field(), view.model.materials.damage_levels().cracked);
}

template <int dim> void Survey<dim>::look_at(int cell) {
  const mesh::CellKey &key = view.patch.keys()[cell];
  const mesh::Cell<dim> &nodes = view.patch.mesh().cells[cell];
  const Solid<dim> &solid = view.local.body();
  const material::Material<dim> &material = *solid.discretization.materials[cell];
  const material::CrackLaw<dim> &law = *material.crack;
  const Nodal<dim> d = gather<dim>(nodes, view.local.phase_field());
  const bool sized = planning || key.coarseness > 0;
  if (!law.breakable) {
    if (key.coarseness > 0)
      resolve_plastic_flow(cell);
    return;
  }
  if (!sized && (d.maxCoeff() < tuning.softened || d.maxCoeff() > law.levels.cracked))
    return;

  const auto variables = solid.state().trial(cell);
  const Lanes<dim> g = law.stiffness(times<dim>(ReferenceCell<dim>::get().values, d));
  const material::Response<dim> intact =
      solid.response(cell, solid.strain(cell, view.local.displacement()), Lanes<dim>::Ones());
  const double load =
      (g * intact.driving_energy / law.toughness_factor(variables)).maxCoeff() / law.critical_energy;
  const bool running = planning && is_running(law.levels, d[0], solid.state().iterate[nodes[0]]);
  if (running ||
      (d.maxCoeff() > tuning.softened && d.maxCoeff() < law.levels.cracked && load > tuning.loaded)) {
    process_zone.emplace_back(view.patch.mesh().centre(nodes), law.length_scale);
    if (material.bulk->is_linear())
      brittle_zone.push_back(process_zone.back());
  }
  if (!sized)
    return;

  // The finest cells must be there before a crack can start, and stay where one has been.
  Nodal<dim> indicator = d / (band_level(law) * (planning ? 1 : 1 + tuning.band_slack));
  if (!law.damages_diffusely)
    indicator = indicator.array().max(
        times<dim>(ReferenceCell<dim>::get().extrapolation, law.criticality(intact, variables)) /
        (1 - (planning ? 3 : 1) * tuning.strength_margin));
  else if (load > 2 * tuning.loaded)
    indicator = d / (law.peak_damage * (1 - (planning ? 2.5 : 1) * tuning.peak_margin));
  if (key.coarseness > 0)
    split_where(key, indicator);
  else if (indicator.maxCoeff() > 1 && view.patch.forest().is_graded(key.global_cell))
    branches.push_back(view.patch.forest().ancestor(key, 1));

  if (key.coarseness > 0 &&
      material.bulk->inelastic_strain(variables + material.first_bulk_variable).maxCoeff() > 0) {
    const double variation =
        (intact.driving_energy.maxCoeff() - intact.driving_energy.minCoeff()) / law.critical_energy;
    split_where(key, Nodal<dim>::Constant(variation / tuning.plastic_variation * (planning ? 1.6 : 1)),
                key.coarseness - 1);
  }
}

/// A material that cannot break has no critical energy to judge its plastic cells by, so they are finest.
template <int dim> void Survey<dim>::resolve_plastic_flow(int cell) {
  const material::Material<dim> &material = *view.local.cells().materials[cell];
  if (material.bulk->inelastic_strain(view.local.fields().trial(cell) + material.first_bulk_variable)
          .maxCoeff() > 0)
    split_where(view.patch.keys()[cell], Nodal<dim>::Constant(2), view.patch.keys()[cell].coarseness - 1);
}

template <int dim>
void Survey<dim>::split_where(const mesh::CellKey &key, const Nodal<dim> &indicator, int coarseness) {
  if (key.coarseness <= coarseness || indicator.maxCoeff() <= 1)
    return;
  if (key.coarseness == coarseness + 1)
    return branches.push_back(key);
  for (int child = 0; child < 1 << dim; ++child) {
    Nodal<dim> in_child;
    for (int corner = 0; corner < 1 << dim; ++corner)
      in_child[corner] = indicator.dot(mesh::shape_values<dim>(
          (mesh::lattice_point<dim>(child, 2) + mesh::lattice_point<dim>(corner, 2)) / 2));
    split_where(view.patch.forest().child(key, child), in_child, coarseness);
  }
}

template <int dim> const Vector &Survey<dim>::errors() {
  if (!std::exchange(has_errors, true)) {
    const double work =
        std::max({outside_work + 2 * view.local.elastic_energy(), 2 * view.local.fields().path.peak_energy,
                  2 * view.global.negligible_energy(), 1e-300});
    known_errors = stress_errors(view.local) / work;
    // The stress in a band is rough, and the averages pass that on to its flanks.
    for (int cell = 0; cell < known_errors.size(); ++cell)
      if (view.local.phase_field()(view.patch.mesh().cells[cell]).maxCoeff() >
          band_level(*view.local.cells().materials[cell]->crack) / 2)
        known_errors[cell] = 0;
  }
  return known_errors;
}

template <int dim> void Survey<dim>::limit_error(double tolerance) {
  // The error goes as the square of the cell size, so the finest cells keep a fraction of it.
  Vector curable = errors();
  for (int cell = 0; cell < curable.size(); ++cell)
    curable[cell] *= 1 - std::ldexp(1.0, -2 * view.patch.keys()[cell].coarseness);
  const auto left_with = [&](double largest) {
    return view.patch.layout().sum((curable.array() > largest).select(curable / 4, curable).sum());
  };
  if (left_with(std::numeric_limits<double>::infinity()) <= tolerance)
    return;
  double largest = tolerance / 10;
  for (int halving = 0;
       halving < 14 && left_with(largest) > 0.6 * tolerance && left_with(largest) > 1.5 * left_with(0);
       ++halving)
    largest /= 2;
  for (int cell = 0; cell < curable.size(); ++cell)
    if (const mesh::CellKey &key = view.patch.keys()[cell]; key.coarseness > 0)
      split_where(key, Nodal<dim>::Constant(curable[cell] / largest),
                  std::max(0, key.coarseness - (curable[cell] > (4 << dim) * largest ? 2 : 1)));
}

template <int dim> void Survey<dim>::keep_needed_cells(double tolerance) {
  const mesh::Forest<dim> &forest = view.patch.forest();
  for (int cell = 0; cell < errors().size(); ++cell) {
    const mesh::CellKey &key = view.patch.keys()[cell];
    const material::Material<dim> &material = *view.local.cells().materials[cell];
    const bool plastic =
        material.bulk->inelastic_strain(view.local.fields().trial(cell) + material.first_bulk_variable)
            .maxCoeff() > 0;
    double error = errors()[cell];
    for (int coarseness = key.coarseness + 1; coarseness <= forest.levels()[key.global_cell]; ++coarseness)
      if ((error *= 4 << dim) > tolerance / (tuning.cells_with_error * (dim + 1) / 3) || plastic) {
        kept.push_back(forest.ancestor(key, coarseness));
        break;
      }
  }
}

template class Survey<2>;
template class Survey<3>;

} // namespace glofrac
