#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/fields/results.h>
#include <glofrac/mesh/patch.h>

namespace glofrac {

/// The load factors of the last two accepted steps, from which the next is predicted.
struct LoadPath {
  double t = 0;
  double previous_t = 0;
  /// The largest elastic energy of any accepted step.
  double peak_energy = 0;

  /// Whether any step has loaded the body. Until then it is at rest, whatever loads t = 0 would give.
  bool has_begun() const { return t != 0 || peak_energy > 0; }
  /// The factor on the last increment that leads to `next_t`. It is not positive if the direction changes.
  double continuation(double next_t) const { return t == previous_t ? 0 : (next_t - t) / (t - previous_t); }

  void accept(double next_t, double elastic_energy) {
    *this = {next_t, t, std::max(peak_energy, elastic_energy)};
  }
  void save(const std::string &prefix, State &state) const {
    state[prefix + "path"] = {t, previous_t, peak_energy};
  }
  void restore(const std::string &prefix, const State &state);
};

/// A field in the step under way, and after the last two accepted steps.
template <class Values> struct Generations { Values trial, accepted, previous; };

/// The fields and variables of one cell, whatever the numbering of the mesh. The new cells of a growing
/// patch, the cells of another rank and those of a checkpoint all arrive in this form.
template <int dim> struct CellState {
  /// Everything starts at zero.
  explicit CellState(int n_variables);

  std::array<Generations<Nodal<dim>>, dim> displacement;
  Generations<Nodal<dim>> phase_field;
  Nodal<dim> iterate;
  /// The variables of the laws.
  std::vector<Lanes<dim>> trial, accepted;
};

/// Every field of a problem: the nodal ones, and the variables that the laws have declared. Nothing else is
/// accepted, rolled back, moved to new cells or other ranks, or saved.
template <int dim> class StateStore {
public:
  using MissingCell = std::function<CellState<dim>(int cell)>;

  StateStore(const mesh::Mesh<dim> &mesh, std::vector<material::StateField> variables);

  const std::vector<material::StateField> &variables() const { return fields; }
  int n_variables() const { return width; }
  material::StateView<dim> trial(int cell) { return &trial_values[index(cell)]; }
  material::ConstStateView<dim> trial(int cell) const { return &trial_values[index(cell)]; }
  material::StateView<dim> accepted(int cell) { return &accepted_values[index(cell)]; }
  material::ConstStateView<dim> accepted(int cell) const { return &accepted_values[index(cell)]; }

  /// Gives zeros to the cells and nodes that the mesh has gained. The displacement ends with `extra`, the
  /// unknowns that are on no node of the mesh.
  void extend(const Generations<Vector> &extra = {});
  /// Forgets all cells, since the mesh has been dealt out anew.
  void clear();

  void accept(double t, double elastic_energy);
  void roll_back();

  CellState<dim> get(int cell) const;
  void get(int cell, CellState<dim> &state) const;

  void set(int cell, const CellState<dim> &state);

  /// Stores this rank's cells of a patch in the order of their keys, and the keys if there are other ranks.
  void save(const mesh::Patch<dim> &patch, const std::string &prefix, State &state) const;
  /// Takes this rank's cells from whichever rank's `state` has them.
  void restore(const mesh::Patch<dim> &patch, const std::string &prefix, const State &state);

  /// The state of this rank's cells, to carry over a change of their patch.
  parallel::Records pack(const mesh::Patch<dim> &patch) const;
  /// Fills the cells of the changed patch from those of the forest `before`, whichever rank has packed them.
  /// A cell that it did not cover is `missing`, and yields to its neighbours at the nodes that it shares with
  /// them.
  void unpack(parallel::Records records, const mesh::Forest<dim> &before, const mesh::Patch<dim> &patch,
              const Discretization<dim> &cells, const MissingCell &missing);

  /// Displacements are stored node by node.
  Generations<Vector> displacement;
  /// The trial value is what the last sweep has found for d.
  Generations<Vector> phase_field;
  /// The d that the next sweep starts from. An accelerator moves it.
  Vector iterate;
  LoadPath path;

private:
  std::size_t index(int cell) const { return static_cast<std::size_t>(cell) * width; }

  /// Gives each rank's copy of a node the values of the copy with the highest priority in `claims`.
  void settle_nodes(const parallel::Layout &layout, const Vector &claims);
  void follow_ties(const std::vector<mesh::Tie> &ties);

  const mesh::Mesh<dim> &mesh;
  std::vector<material::StateField> fields;
  int width;
  std::vector<Lanes<dim>> trial_values, accepted_values;
};

/// A saved array, which must have the given size. Throws an input::Error otherwise.
const std::vector<double> &saved_array(const State &state, const std::string &name, std::size_t size);

} // namespace glofrac
