#include <glofrac/input/error.h>
#include <glofrac/problems/cell_state.h>

namespace glofrac::problems {
namespace {

/// Where each group of 2^dim numbers of a cell's state is, in the order of a checkpoint.
template <int dim> std::vector<double *> groups(CellState<dim> &state, bool plastic) {
  std::vector<double *> result = {state.phase_field.data(), state.previous_phase_field.data(),
                                  state.history.data()};
  for (int axis = 0; axis < dim; ++axis)
    result.insert(result.end(), {state.displacement[axis].data(), state.previous_displacement[axis].data()});
  if (plastic) {
    result.push_back(state.plastic.alpha.data());
    for (Lanes<dim> &component : state.plastic.strain)
      result.push_back(component.data());
  }
  return result;
}

} // namespace

const std::vector<double> &saved_array(const State &state, const std::string &name, std::size_t size) {
  const auto found = state.find(name);
  if (found == state.end() || found->second.size() != size)
    throw input::Error("the checkpoint's \"" + name +
                       "\" does not fit this case. Run it again without --resume.");
  return found->second;
}

template <int dim> CellState<dim> AcceptedState<dim>::get(const Solid<dim> &solid, int cell) const {
  const mesh::Cell<dim> &nodes = solid.discretization.mesh.cells[cell];
  CellState<dim> state;
  for (int axis = 0; axis < dim; ++axis) {
    state.displacement[axis] = gather<dim>(nodes, path.accepted, dim, axis);
    state.previous_displacement[axis] = gather<dim>(nodes, path.previous, dim, axis);
  }
  state.phase_field = gather<dim>(nodes, phase_field);
  state.previous_phase_field = gather<dim>(nodes, previous_phase_field);
  state.history = history[cell];
  if (solid.plastic())
    state.plastic = solid.accepted_plastic_state[cell];
  return state;
}

template <int dim>
void AcceptedState<dim>::set(Solid<dim> &solid, int cell, const CellState<dim> &state, int first_node) {
  for (int corner = 0; corner < 1 << dim; ++corner) {
    const int node = solid.discretization.mesh.cells[cell][corner];
    if (node < first_node)
      continue;
    phase_field[node] = state.phase_field[corner];
    previous_phase_field[node] = state.previous_phase_field[corner];
    for (int axis = 0; axis < dim; ++axis) {
      path.accepted[dim * node + axis] = state.displacement[axis][corner];
      path.previous[dim * node + axis] = state.previous_displacement[axis][corner];
    }
  }
  history[cell] = state.history;
  if (solid.plastic())
    solid.plastic_state[cell] = solid.accepted_plastic_state[cell] = state.plastic;
}

template <int dim>
void AcceptedState<dim>::save(const Solid<dim> &solid, const std::vector<int> &order,
                              const std::string &prefix, State &state) const {
  state[prefix + "path"] = {path.t, path.previous_t, path.peak_energy};
  CellState<dim> cell_state;
  const std::vector<double *> members = groups(cell_state, solid.plastic());
  std::vector<double> &values = state[prefix + "cells"];
  values.reserve(order.size() * members.size() << dim);
  for (const int cell : order) {
    cell_state = get(solid, cell);
    for (const double *member : members)
      values.insert(values.end(), member, member + (1 << dim));
  }
}

template <int dim>
void AcceptedState<dim>::restore(Solid<dim> &solid, const std::vector<int> &order, const std::string &prefix,
                                 const State &state) {
  const std::vector<double> &scalars = saved_array(state, prefix + "path", 3);
  path.t = scalars[0];
  path.previous_t = scalars[1];
  path.peak_energy = scalars[2];
  CellState<dim> cell_state;
  const std::vector<double *> members = groups(cell_state, solid.plastic());
  const double *values = saved_array(state, prefix + "cells", order.size() * members.size() << dim).data();
  for (const int cell : order) {
    for (double *member : members) {
      std::copy_n(values, 1 << dim, member);
      values += 1 << dim;
    }
    set(solid, cell, cell_state);
  }
}

template struct AcceptedState<2>;
template struct AcceptedState<3>;

} // namespace glofrac::problems
