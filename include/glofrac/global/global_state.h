#pragma once

#include <glofrac/fields/state_store.h>
#include <glofrac/global/space.h>

namespace glofrac {

/// All that the global problem accepts, rolls back and saves: the displacement, and at each Gauss point the
/// variables of the laws, followed by the damage that a uniform bar would have there.
template <int dim> class GlobalState {
public:
  GlobalState(const GlobalSpace<dim> &space, std::vector<material::StateField> variables);

  /// The variables of a batch, by its number among those of all ranks. Every rank has all accepted ones.
  material::StateView<dim> trial(int batch) { return &trial_values[index(batch)]; }
  material::ConstStateView<dim> trial(int batch) const { return &trial_values[index(batch)]; }
  material::ConstStateView<dim> accepted(int batch) const { return &accepted_values[index(batch)]; }
  const Lanes<dim> &damage(int batch) const { return trial(batch)[n_variables]; }
  const Lanes<dim> &accepted_damage(int batch) const { return accepted(batch)[n_variables]; }

  /// The trial displacement at this rank's unknowns.
  const Vector &u() const { return own_displacement; }
  /// The whole displacement.
  const Generations<Vector> &displacement() const { return whole; }
  /// Sets the trial displacement from this rank's unknowns. All ranks call it.
  void move_to(Vector own) {
    whole.trial = space.whole_displacement(own);
    own_displacement = std::move(own);
  }

  /// Forgets all accepted steps.
  void clear();
  void accept(double t, double elastic_energy);
  void roll_back();
  void save(const std::string &prefix, State &state) const;
  void restore(const std::string &prefix, const State &state);

  const std::vector<material::StateField> variables;
  const int n_variables;
  LoadPath path;

private:
  std::size_t index(int batch) const { return static_cast<std::size_t>(batch) * (n_variables + 1); }

  const GlobalSpace<dim> &space;
  Generations<Vector> whole;
  Vector own_displacement;
  std::vector<Lanes<dim>> trial_values, accepted_values;
};

} // namespace glofrac
