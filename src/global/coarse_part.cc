#include <glofrac/fields/measuring.h>
#include <glofrac/global/coarse_part.h>
#include <glofrac/global/inheritance.h>

namespace glofrac {

template <int dim>
CoarsePart<dim>::CoarsePart(const GlobalProblem<dim> &problem, Measurement &measurement)
    : BodyPart<dim>(problem.space.mesh, problem.state.displacement().trial, parallel::one_rank()),
      problem(problem), space(problem.space), state(problem.state), elements(problem.elements) {
  Measurement own;
  Vector internal = Vector::Zero(state.u().size());
  for (const Batch<dim> &batch : space.batches) {
    if (elements.is_fictitious(batch.element->number))
      continue;
    const material::CrackLaw<dim> &law = *elements.material(batch.element->number).crack;
    const material::Response<dim> response = elements.response(batch);
    batch.add_forces(response, internal);
    add_energies(law, batch.volumes(), elements.degradation[batch.own], response, own);
    // The energy of the uniform damage is counted even where the complement does not carry it.
    own.fracture_energy += (batch.volumes() * law.resistance(state.damage(batch.number)).value).sum();
    own.max_phase_field = std::max(own.max_phase_field, state.damage(batch.number).maxCoeff());
  }
  add_ranks(own, measurement);
  measurement.elastic_energy += problem.exported.energy(this->displacement);
  problem.exported.add_product(state.u(), internal);
  Vector applied = space.contribution_to(problem.load);
  problem.equilibrium.constraints.collect(internal);
  problem.equilibrium.constraints.collect(applied);
  this->forces = space.sum_of(internal);
  this->loads = space.sum_of(applied);
}

template <int dim>
void CoarsePart<dim>::visit(const std::function<void(const CellView<dim> &)> &visitor) const {
  for (const Batch<dim> &batch : space.batches)
    if (const int element = batch.element->number; !elements.is_fictitious(element))
      visitor({elements.response(batch), batch.volumes(), state.damage(batch.number),
               elements.material(element), state.trial(batch.number), state.accepted(batch.number)});
}

template <int dim> double CoarsePart<dim>::work_of_step() const {
  const Vector accepted = space.own_part(state.displacement().accepted);
  const std::vector<material::Strain<dim>> eigenstrains =
      state.path.has_begun() ? elements.eigenstrains_at(state.path.t, elements.covered())
                             : std::vector<material::Strain<dim>>();
  const auto work_in = [&](const Batch<dim> &batch) {
    if (elements.is_fictitious(batch.element->number))
      return Eigen::Array<double, 1, 1>(0.0);
    const material::Strain<dim> before = elements.strain(batch, accepted, eigenstrains);
    material::Strain<dim> change = elements.strain(batch);
    change -= before;
    const Lanes<dim> g =
        problem.damage.degradation(batch.element->number, state.accepted_damage(batch.number), before);
    return Eigen::Array<double, 1, 1>((batch.volumes() * (work(elements.response(batch, before, g), change) +
                                                          work(elements.response(batch), change)))
                                          .sum() /
                                      2);
  };
  return parallel::sum(space.sum_over_batches(work_in).value()) +
         problem.exported.energy(this->displacement) - problem.exported.energy(state.displacement().accepted);
}

template <int dim>
Eigen::Matrix<double, 3 * dim + 1, 1> CoarsePart<dim>::sums_at(const mesh::Point<dim> &point) const {
  Eigen::Matrix<double, 3 * dim + 1, 1> sums = decltype(sums)::Zero();
  auto next = space.elements.begin();
  for (const int cell : cells_near(point, 0)) {
    next = std::lower_bound(next, space.elements.end(), space.element_of(cell),
                            [](const auto &element, int number) { return element.number < number; });
    if (next == space.elements.end() || next->number != space.element_of(cell) ||
        !space.mesh.contains(space.mesh.cells[cell], point))
      continue;
    const ElementShapes<dim> shapes(space, next->number);
    const Vector values = shapes.values(shapes.reference_at(cell, point));
    add_reading<dim>(shapes.interpolate(this->displacement, values), elements.corner_stress(*next++),
                     shapes.reference.corners_to_nodes.transpose().lazyProduct(values), sums);
  }
  parallel::sum(sums.data(), sums.size());
  return sums;
}

template <int dim>
std::vector<int> CoarsePart<dim>::cells_near(const mesh::Point<dim> &point, double distance) const {
  std::vector<int> cells =
      space.mesh.index()->near(mesh::widened(Eigen::AlignedBox<double, dim>(point), distance));
  cells.erase(std::remove_if(cells.begin(), cells.end(), [&](int cell) { return elements.covered()[cell]; }),
              cells.end());
  return cells;
}

/// The cell is taken as it would be if it joined the patch undivided, with the mean damage of its element.
template <int dim> SolvedCell<dim> CoarsePart<dim>::solved(int cell) const {
  const material::Material<dim> &law = material_of(cell);
  const auto corners = space.mesh.corners(space.mesh.cells[cell]);
  SolvedCell<dim> result{CellShape<dim>(corners, law.elasticity.axisymmetric),
                         {},
                         problem.model.loading.eigenstrains.in_cell(law, corners, problem.t())};
  material::Strain<dim> strain =
      result.shape.full_strain(gather_displacement<dim>(space.mesh.cells[cell], this->displacement));
  strain -= result.eigenstrain;
  CellState<dim> variables =
      law.first_bulk_variable > 0 || law.faces ? inherit(problem, cell, corners) : CellState<dim>(1);
  const int element = space.element_of(cell);
  const Lanes<dim> g =
      problem.damage.degradation(element, Lanes<dim>::Constant(problem.damage.level(element)), strain);
  material::Tangent<dim> unused;
  law.respond({law.elasticity, strain, g, result.shape.fractions, elements.time_step,
               &variables.accepted[law.first_bulk_variable]},
              variables.accepted.data(),
              {result.response, unused, nullptr, &variables.trial[law.first_bulk_variable]});
  return result;
}

template class CoarsePart<2>;
template class CoarsePart<3>;

} // namespace glofrac
