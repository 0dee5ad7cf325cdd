#pragma once

#include <glofrac/fields/state_store.h>

namespace glofrac {

/// The record of a cell is a row of groups of 2^dim numbers. This order is that of the checkpoint format.
template <int dim> class CellRecord {
public:
  CellRecord(int n_variables, bool with_trial) : state(n_variables) {
    groups = {state.phase_field.accepted.data(), state.phase_field.previous.data(), state.accepted[0].data()};
    for (Generations<Nodal<dim>> &component : state.displacement)
      groups.insert(groups.end(), {component.accepted.data(), component.previous.data()});

    for (int k = 1; k < n_variables; ++k)
      groups.push_back(state.accepted[k].data());
    if (!with_trial)
      return;
    groups.insert(groups.end(), {state.phase_field.trial.data(), state.iterate.data()});
    for (Generations<Nodal<dim>> &component : state.displacement)
      groups.push_back(component.trial.data());
    for (Lanes<dim> &variable : state.trial)
      groups.push_back(variable.data());
  }
  CellRecord(const CellRecord &) = delete;
  CellRecord &operator=(const CellRecord &) = delete;

  std::size_t length() const { return groups.size() << dim; }

  const CellState<dim> &read(const double *values) {
    for (std::size_t k = 0; k < groups.size(); ++k)
      std::copy_n(values + (k << dim), 1 << dim, groups[k]);
    return state;
  }
  void append_to(std::vector<double> &values, const StateStore<dim> &store, int cell) {
    store.get(cell, state);
    for (const double *group : groups)
      values.insert(values.end(), group, group + (1 << dim));
  }

private:
  CellState<dim> state;
  std::vector<double *> groups;
};

} // namespace glofrac
