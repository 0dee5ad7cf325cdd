#include <glofrac/global/global_state.h>

namespace glofrac {

template <int dim>
GlobalState<dim>::GlobalState(const GlobalSpace<dim> &space, std::vector<material::StateField> variables)
    : variables(std::move(variables)), n_variables(material::count_numbers<dim>(this->variables)),
      space(space), accepted_values(index(space.first_batches.back())) {
  clear();
}

template <int dim> void GlobalState<dim>::clear() {
  path = {};
  std::fill(accepted_values.begin(), accepted_values.end(), Lanes<dim>::Zero());
  whole.previous = whole.accepted = Vector::Zero(dim * space.mesh.n_nodes());
  roll_back();
}

template <int dim> void GlobalState<dim>::accept(double t, double elastic_energy) {
  whole.previous = std::exchange(whole.accepted, whole.trial);
  path.accept(t, elastic_energy);
  std::fill(accepted_values.begin(), accepted_values.end(), Lanes<dim>::Zero());
  for (const Batch<dim> &batch : space.batches)
    std::copy_n(trial(batch.number), n_variables + 1, &accepted_values[index(batch.number)]);
  parallel::sum(accepted_values.front().data(), accepted_values.size() << dim);
}

template <int dim> void GlobalState<dim>::roll_back() {
  whole.trial = whole.accepted;
  own_displacement = space.own_part(whole.trial);
  trial_values = accepted_values;
}

template <int dim> void GlobalState<dim>::save(const std::string &prefix, State &state) const {
  path.save(prefix, state);
  state[prefix + "displacement"].assign(whole.accepted.begin(), whole.accepted.end());
  state[prefix + "previous displacement"].assign(whole.previous.begin(), whole.previous.end());
  state[prefix + "variables"].assign(accepted_values.front().data(),
                                     accepted_values.front().data() + (accepted_values.size() << dim));
}

template <int dim> void GlobalState<dim>::restore(const std::string &prefix, const State &state) {
  const auto read = [&](const char *name, double *values, std::size_t count) {
    std::copy_n(saved_array(state, prefix + name, count).begin(), count, values);
  };
  path.restore(prefix, state);
  read("displacement", whole.accepted.data(), whole.accepted.size());
  read("previous displacement", whole.previous.data(), whole.previous.size());
  read("variables", accepted_values.front().data(), accepted_values.size() << dim);
  roll_back();
}

template class GlobalState<2>;
template class GlobalState<3>;

} // namespace glofrac
