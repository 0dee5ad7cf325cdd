#include <glofrac/fields/closure.h>
#include <glofrac/global/coarse_damage.h>

namespace glofrac {

template <int dim> void CoarseDamage<dim>::carry(bool wanted) {
  carried = false;
  for (int element = 0; wanted && element < space.n_elements(); ++element)
    carried |= can_carry(element);
  const Voigt<dim> zero = material::Strain<dim>::zero().voigt;
  memories.assign(carried ? space.batches.size() : 0, {zero, zero, Lanes<dim>::Zero()});
  std::fill(elements.degradation.begin(), elements.degradation.end(), Lanes<dim>::Ones());
  load.setZero();
  levels.setZero();
}

template <int dim>
Lanes<dim> CoarseDamage<dim>::degradation(int element, const Lanes<dim> &d,
                                          const material::Strain<dim> &strain) const {
  if (!is_carried_by(element) || !elements.material(element).crack->breakable)
    return Lanes<dim>::Ones();
  // Beyond its peak an element would localize. It joins the patch before, so it needs no more damage than
  // that.
  const material::Material<dim> &law = elements.material(element);
  Lanes<dim> open = law.crack->stiffness(d.min(law.crack->peak_damage));
  if (!law.elasticity.split->shuts())
    return open;
  return Closure<dim>{open, law.elasticity.split->shutting(law.elasticity, strain).fraction}.acting();
}

template <int dim>
void CoarseDamage<dim>::advance(const Batch<dim> &batch, const material::Response<dim> &intact) {
  const material::CrackLaw<dim> &law = *elements.material(batch.element->number).crack;
  const material::StateView<dim> trial = state.trial(batch.number);
  if (const material::Material<dim> &laws = elements.material(batch.element->number); laws.faces)
    if (const Lanes<dim> &g = elements.degradation[batch.own];
        laws.faces->must_turn(intact.driving_energy, g, trial + laws.first_face_variable))
      laws.faces->turn(intact.driving_energy, intact, g, trial + laws.first_face_variable);
  law.advance({intact.driving_energy, elements.degradation[batch.own], &intact, true, cycles},
              state.accepted(batch.number), trial);
  trial[state.n_variables] =
      law.uniform_damage(trial, state.accepted_damage(batch.number), elements.time_step);
}

template <int dim> double CoarseDamage<dim>::update(const Batch<dim> &batch, double slack) {
  const int element = batch.element->number;
  if (elements.is_fictitious(element) || !can_carry(element) ||
      !elements.material(element).crack->breakable) {
    elements.degradation[batch.own].setOnes();
    return 0;
  }
  const material::Strain<dim> strain = elements.strain(batch);
  Memory &memory = memories[batch.own];
  Lanes<dim> excess = Lanes<dim>::Zero();
  for (int k = 0; k < material::n_components<dim>; ++k)
    excess += (strain.voigt[k] - memory.strain[k]).abs() - slack * memory.strain[k].abs();
  if (slack > 0 && excess.sum() <= 0)
    return 0;
  memory.strain = strain.voigt;

  material::Response<dim> lost = elements.response(batch, strain, Lanes<dim>::Ones());
  advance(batch, lost);
  const Lanes<dim> &g = elements.degradation[batch.own] =
      degradation(element, state.damage(batch.number), strain);
  const material::Response<dim> damaged = elements.response(batch, strain, g);
  material::Response<dim> newly_lost;
  for (int k = 0; k < material::n_components<dim>; ++k) {
    lost.stress[k] -= damaged.stress[k];
    newly_lost.stress[k] = lost.stress[k] - std::exchange(memory.lost_stress[k], lost.stress[k]);
  }
  lost.normal_stress -= damaged.normal_stress;
  newly_lost.normal_stress =
      lost.normal_stress - std::exchange(memory.lost_normal_stress, lost.normal_stress);
  batch.add_forces(slack > 0 ? newly_lost : lost, load);
  return std::abs((batch.volumes() * material::work<dim>(newly_lost.stress, strain.voigt)).sum());
}

template <int dim> double CoarseDamage<dim>::update(double slack) {
  if (!carried)
    return 0;
  if (slack == 0)
    load.setZero();
  const double change = space
                            .sum_over_batches([&](const Batch<dim> &batch) {
                              return Eigen::Array<double, 1, 1>(update(batch, slack));
                            })
                            .value();
  levels.setZero();
  for (const GlobalElement<dim> &element : space.elements) {
    if (!can_carry(element.number) || !elements.material(element.number).crack->breakable)
      continue;
    double volume = 0;
    for (int k = element.first_batch; k < element.first_batch + element.reference->n_batches; ++k) {
      levels[element.number] += (space.batches[k].volumes() * state.damage(space.batches[k].number)).sum();
      volume += space.batches[k].volumes().sum();
    }
    levels[element.number] /= volume;
  }
  parallel::sum(levels.data(), levels.size());
  return parallel::sum(change);
}

template <int dim> Eigen::Array2d CoarseDamage<dim>::update_history() {
  Eigen::Array2d energies = space.sum_over_batches([&](const Batch<dim> &batch) {
    const material::Response<dim> intact =
        elements.response(batch, elements.strain(batch), Lanes<dim>::Ones());
    advance(batch, intact);
    const double energy = (batch.volumes() * intact.elastic_energy).sum();
    return elements.is_fictitious(batch.element->number) ? Eigen::Array2d(0, energy)
                                                         : Eigen::Array2d(energy, 0);
  });
  parallel::sum(energies.data(), energies.size());
  return energies;
}

template class CoarseDamage<2>;
template class CoarseDamage<3>;

} // namespace glofrac
