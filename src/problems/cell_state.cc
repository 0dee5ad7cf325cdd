#include <glofrac/input/error.h>
#include <glofrac/problems/cell_state.h>

#include <numeric>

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

/// Reads a record into the places that `groups` gave, and returns the next one.
template <int dim> const double *unpack(const double *values, const std::vector<double *> &members) {
  for (double *member : members) {
    std::copy_n(values, 1 << dim, member);
    values += 1 << dim;
  }
  return values;
}

[[noreturn]] void refuse_array(const std::string &name) {
  throw input::Error("the checkpoint's \"" + name +
                     "\" does not fit this case. Run it again without --resume.");
}

void restore_scalars(const std::vector<double> &scalars, LoadPath &path) {
  path.t = scalars[0];
  path.previous_t = scalars[1];
  path.peak_energy = scalars[2];
}

} // namespace

const std::vector<double> &saved_array(const State &state, const std::string &name, std::size_t size) {
  const auto found = state.find(name);
  if (found == state.end() || found->second.size() != size)
    refuse_array(name);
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
  restore_scalars(saved_array(state, prefix + "path", 3), path);
  CellState<dim> cell_state;
  const std::vector<double *> members = groups(cell_state, solid.plastic());
  const double *values = saved_array(state, prefix + "cells", order.size() * members.size() << dim).data();
  for (const int cell : order) {
    values = unpack<dim>(values, members);
    set(solid, cell, cell_state);
  }
}

template <int dim>
void AcceptedState<dim>::save(const Solid<dim> &solid, const mesh::Patch<dim> &patch,
                              const std::string &prefix, State &state) const {
  std::vector<int> order(patch.keys().size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&keys = patch.keys()](int a, int b) { return keys[a].packed() < keys[b].packed(); });
  save(solid, order, prefix, state);
  if (!patch.layout().distributed())
    return;
  std::vector<double> &keys = state[prefix + "keys"];
  for (const int cell : order)
    keys.push_back(static_cast<double>(patch.keys()[cell].packed()));
}

template <int dim>
void AcceptedState<dim>::restore(Solid<dim> &solid, const mesh::Patch<dim> &patch, const std::string &prefix,
                                 const State &state, const std::function<CellState<dim>(int)> &missing) {
  restore_scalars(saved_array(state, prefix + "path", 3), path);
  CellState<dim> cell_state;
  const std::vector<double *> members = groups(cell_state, solid.plastic());
  const std::size_t length = members.size() << dim;
  const int n_cells = patch.mesh().n_cells();
  std::vector<const double *> records(n_cells);
  parallel::Records fetched;
  if (const auto keys = state.find(prefix + "keys"); keys != state.end()) {
    std::vector<std::int64_t> wanted(n_cells);
    std::transform(patch.keys().begin(), patch.keys().end(), wanted.begin(),
                   [](const mesh::CellKey &key) { return key.packed(); });
    fetched = parallel::fetch({{keys->second.begin(), keys->second.end()},
                               saved_array(state, prefix + "cells", keys->second.size() * length)},
                              wanted, length);
    for (std::size_t cell = 0, next = 0; cell < wanted.size() && next < fetched.keys.size(); ++cell)
      if (fetched.keys[next] == wanted[cell])
        records[cell] = &fetched.values[length * next++];
  } else {
    const auto total = static_cast<std::size_t>(patch.layout().sum(n_cells));
    const std::vector<double> &values = saved_array(state, prefix + "cells", total * length);
    const std::vector<int> positions = patch.key_ranks();
    std::transform(positions.begin(), positions.end(), records.begin(),
                   [&](int position) { return &values[length * position]; });
  }

  Vector claims = Vector::Zero(patch.mesh().n_nodes());
  for (const bool found : {false, true})
    for (int cell = 0; cell < n_cells; ++cell) {
      if ((records[cell] != nullptr) != found)
        continue;
      if (found)
        unpack<dim>(records[cell], members);
      else if (missing)
        cell_state = missing(cell);
      else
        refuse_array(prefix + "keys");
      set(solid, cell, cell_state);
      claims(patch.mesh().cells[cell]).setConstant(found ? 2 : 1);
    }
  if (patch.layout().distributed())
    settle_nodes(patch.layout(), claims);
}

template <int dim>
void AcceptedState<dim>::settle_nodes(const parallel::Layout &layout, const Vector &claims) {
  Vector strongest = claims;
  layout.take_largest(strongest);
  const auto settle = [&](auto &&field) {
    Vector values =
        (claims.array() == strongest.array()).select(field, std::numeric_limits<double>::lowest());
    layout.take_largest(values);
    field = values;
  };
  settle(phase_field);
  settle(previous_phase_field);
  for (int axis = 0; axis < dim; ++axis)
    for (Vector *displacement : {&path.accepted, &path.previous})
      settle((*displacement)(Eigen::seqN(axis, claims.size(), dim)));
}

template struct AcceptedState<2>;
template struct AcceptedState<3>;

} // namespace glofrac::problems
