#include "cell_record.h"

#include <glofrac/input/error.h>

namespace glofrac {
namespace {

[[noreturn]] void refuse_array(const std::string &name) {
  throw input::Error("the checkpoint's \"" + name +
                     "\" does not fit this case. Run it again without --resume.");
}

/// Keeps the first entries, pads with zeros, and appends the extra ones.
void lengthen(Vector &vector, Eigen::Index kept, Eigen::Index size, const Vector &extra = Vector()) {
  Vector result = Vector::Zero(size + extra.size());
  result.head(kept) = vector.head(kept);
  result.tail(extra.size()) = extra;
  vector = std::move(result);
}

template <class Values>
constexpr std::array generations = {&Generations<Values>::trial, &Generations<Values>::accepted,
                                    &Generations<Values>::previous};

} // namespace

const std::vector<double> &saved_array(const State &state, const std::string &name, std::size_t size) {
  const auto found = state.find(name);
  if (found == state.end() || found->second.size() != size)
    refuse_array(name);
  return found->second;
}

void LoadPath::restore(const std::string &prefix, const State &state) {
  const std::vector<double> &scalars = saved_array(state, prefix + "path", 3);
  *this = {scalars[0], scalars[1], scalars[2]};
}

template <int dim>
CellState<dim>::CellState(int n_variables)
    : phase_field{Nodal<dim>::Zero(), Nodal<dim>::Zero(), Nodal<dim>::Zero()}, iterate(Nodal<dim>::Zero()),
      trial(n_variables, Lanes<dim>::Zero()), accepted(trial) {
  displacement.fill(phase_field);
}

template <int dim>
StateStore<dim>::StateStore(const mesh::Mesh<dim> &mesh, std::vector<material::StateField> variables)
    : mesh(mesh), fields(std::move(variables)), width(material::count_numbers<dim>(fields)) {
  GLOFRAC_ASSERT(width > 0, "every crack law keeps its driving force");
}

template <int dim> void StateStore<dim>::extend(const Generations<Vector> &extra) {
  const Eigen::Index kept = iterate.size();
  GLOFRAC_ASSERT(kept <= mesh.n_nodes(), "a mesh only gains nodes");
  for (const auto generation : generations<Vector>) {
    lengthen(displacement.*generation, dim * kept, dim * mesh.n_nodes(), extra.*generation);
    lengthen(phase_field.*generation, kept, mesh.n_nodes());
  }
  lengthen(iterate, kept, mesh.n_nodes());
  trial_values.resize(index(mesh.n_cells()), Lanes<dim>::Zero());
  accepted_values.resize(index(mesh.n_cells()), Lanes<dim>::Zero());
}

template <int dim> void StateStore<dim>::clear() {
  iterate.resize(0);
  trial_values.clear();
  accepted_values.clear();
}

template <int dim> void StateStore<dim>::accept(double t, double elastic_energy) {
  GLOFRAC_ASSERT(displacement.trial.allFinite() && phase_field.trial.allFinite(),
                 "an accepted state is finite");
  for (Generations<Vector> *field : {&displacement, &phase_field})
    field->previous = std::exchange(field->accepted, field->trial);
  accepted_values = trial_values;
  path.accept(t, elastic_energy);
}

template <int dim> void StateStore<dim>::roll_back() {
  displacement.trial = displacement.accepted;
  iterate = phase_field.trial = phase_field.accepted;
  trial_values = accepted_values;
}

template <int dim> CellState<dim> StateStore<dim>::get(int cell) const {
  CellState<dim> state(width);
  get(cell, state);
  return state;
}

template <int dim> void StateStore<dim>::get(int cell, CellState<dim> &state) const {
  const mesh::Cell<dim> &nodes = mesh.cells[cell];
  for (std::size_t k = 0; k < generations<Vector>.size(); ++k) {
    const auto in_cell = generations<Nodal<dim>>[k];
    state.phase_field.*in_cell = gather<dim>(nodes, phase_field.*generations<Vector>[k]);
    for (int axis = 0; axis < dim; ++axis)
      state.displacement[axis].*in_cell = gather<dim>(nodes, displacement.*generations<Vector>[k], dim, axis);
  }
  state.iterate = gather<dim>(nodes, iterate);
  std::copy_n(trial(cell), width, state.trial.begin());
  std::copy_n(accepted(cell), width, state.accepted.begin());
}

template <int dim> void StateStore<dim>::set(int cell, const CellState<dim> &state) {
  GLOFRAC_ASSERT(static_cast<int>(state.accepted.size()) >= width, "a new cell brings all variables");
  for (int corner = 0; corner < 1 << dim; ++corner) {
    const int node = mesh.cells[cell][corner];

    iterate[node] = state.iterate[corner];
    for (std::size_t k = 0; k < generations<Vector>.size(); ++k) {
      const auto in_cell = generations<Nodal<dim>>[k];
      (phase_field.*generations<Vector>[k])[node] = (state.phase_field.*in_cell)[corner];
      for (int axis = 0; axis < dim; ++axis)
        (displacement.*generations<Vector>[k])[dim * node + axis] =
            (state.displacement[axis].*in_cell)[corner];
    }
  }
  std::copy_n(state.trial.begin(), width, &trial_values[index(cell)]);
  std::copy_n(state.accepted.begin(), width, &accepted_values[index(cell)]);
}

template <int dim>
void StateStore<dim>::save(const mesh::Patch<dim> &patch, const std::string &prefix, State &state) const {
  std::vector<int> order(patch.keys().size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&keys = patch.keys()](int a, int b) { return keys[a].packed() < keys[b].packed(); });
  path.save(prefix, state);
  CellRecord<dim> record(width, false);
  std::vector<double> &values = state[prefix + "cells"];
  values.reserve(order.size() * record.length());
  for (const int cell : order) {
    record.append_to(values, *this, cell);
    if (patch.layout().distributed()) {
      state[prefix + "keys"].push_back(static_cast<double>(patch.keys()[cell].leaf()));
      state[prefix + "pieces"].push_back(patch.keys()[cell].piece);
    }
  }
  // A rank without cells must know that the others have keys.
  if (patch.layout().distributed())
    for (const char *name : {"keys", "pieces"})
      state.try_emplace(prefix + name);
}

template <int dim>
void StateStore<dim>::restore(const mesh::Patch<dim> &patch, const std::string &prefix, const State &state) {
  path.restore(prefix, state);
  CellRecord<dim> record(width, false);
  const std::size_t length = record.length();
  const auto keys = state.find(prefix + "keys");
  if (keys == state.end()) {
    const auto total = static_cast<std::size_t>(patch.layout().sum(mesh.n_cells()));
    const std::vector<double> &values = saved_array(state, prefix + "cells", total * length);
    const std::vector<int> positions = patch.key_ranks();
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      set(cell, record.read(&values[length * positions[cell]]));
  } else {
    std::vector<std::int64_t> wanted(mesh.n_cells());
    std::transform(patch.keys().begin(), patch.keys().end(), wanted.begin(),
                   [](const mesh::CellKey &key) { return key.packed(); });
    std::vector<std::int64_t> stored(keys->second.begin(), keys->second.end());
    const std::vector<double> &pieces = saved_array(state, prefix + "pieces", stored.size());
    for (std::size_t k = 0; k < stored.size(); ++k)
      stored[k] |= static_cast<std::int64_t>(pieces[k]) << mesh::CellKey::leaf_bits;
    const parallel::Records fetched = parallel::fetch(
        {stored, saved_array(state, prefix + "cells", keys->second.size() * length)}, wanted, length);
    if (fetched.keys != wanted)
      refuse_array(prefix + "keys");
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      set(cell, record.read(&fetched.values[length * cell]));
  }
  Vector claims = Vector::Zero(mesh.n_nodes());
  for (const mesh::Cell<dim> &cell : mesh.cells)
    claims(cell).setOnes();
  if (patch.layout().distributed())
    settle_nodes(patch.layout(), claims);
}

template <int dim> void StateStore<dim>::settle_nodes(const parallel::Layout &layout, const Vector &claims) {
  Vector strongest = claims;
  layout.take_largest(strongest);
  const auto settle = [&](auto &&field) {
    Vector values =
        (claims.array() == strongest.array()).select(field, std::numeric_limits<double>::lowest());
    layout.take_largest(values);
    field = values;
  };
  settle(iterate);
  for (const auto generation : generations<Vector>) {
    settle(phase_field.*generation);
    for (int axis = 0; axis < dim; ++axis)
      settle((displacement.*generation)(Eigen::seqN(axis, claims.size(), dim)));
  }
}

template struct CellState<2>;
template struct CellState<3>;
template class StateStore<2>;
template class StateStore<3>;

} // namespace glofrac
