#include <glofrac/body/broken_loads.h>
#include <glofrac/body/crack_pressure.h>
#include <glofrac/local/patch_loads.h>

namespace glofrac {

template <int dim> void PatchLoads<dim>::move_to(std::optional<double> t, DisplacementProblem &mechanics) {
  load_factor = t;
  outer_forces.setZero(mechanics.constraints.size());
  cells.eigenstrains.clear();
  if (!t)
    return;
  const Loading<dim> &loading = model.loading;
  loading.loads.add_surface_forces(
      patch.mesh(), [&](const auto &place) { return place.on(patch); }, *t, outer_forces);
  loading.loads.add_body_forces(cells, {}, *t, outer_forces);
  loading.fixtures.add_forces(loading.first_fixture_node(patch), *t, outer_forces);
  cells.eigenstrains = loading.eigenstrains.in_cells(cells, *t);
  mechanics.offsets = rollers.offsets(outer_forces.size(), *t);
  if (mechanics.offsets.size() > 0)
    mechanics.constraints.distribute_between_nodes(mechanics.offsets);
}

template <int dim>
void PatchLoads<dim>::take_part_of(const PatchLoads &whole, const std::vector<int> &whole_cells,
                                   const std::vector<int> &whole_nodes, Eigen::Index frame_size) {
  load_factor = whole.t();
  outer_forces =
      whole.outer_forces.reshaped(dim, Eigen::AutoSize)(Eigen::indexing::all, whole_nodes).reshaped();
  outer_forces.conservativeResizeLike(Vector::Zero(outer_forces.size() + frame_size));
  if (!whole.cells.eigenstrains.empty())
    for (const int cell : whole_cells)
      cells.eigenstrains.push_back(whole.cells.eigenstrains[cell]);
}

template <int dim> void PatchLoads<dim>::scale_to(double t) {
  const double factor = t / this->t();
  load_factor = t;
  outer_forces *= factor;
  for (material::Strain<dim> &strain : cells.eigenstrains) {
    strain.normal *= factor;
    for (Lanes<dim> &component : strain.voigt)
      component *= factor;
  }
}

template <int dim> Vector PatchLoads<dim>::forces_at(const Vector &d) const {
  Vector forces = outer_forces;
  if (model.loading.loads.any())
    move_off_broken_nodes(patch.mesh(), patch.layout(), d, model.materials.damage_levels().severed, forces);
  if (load_factor)
    CrackPressure<dim>(model.loading, patch, cells).add_forces(d, *load_factor, forces);
  return forces;
}

template <int dim> Prescribed PatchLoads<dim>::prescribed() const {
  return load_factor ? prescribed_values(supports, patch.mesh(), *load_factor) : Prescribed();
}

template class PatchLoads<2>;
template class PatchLoads<3>;

} // namespace glofrac
