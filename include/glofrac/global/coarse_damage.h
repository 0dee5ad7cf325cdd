#pragma once

#include <glofrac/global/global_elements.h>

namespace glofrac {

/// The history of the crack laws in the global elements, and the damage that a uniform bar would have with
/// it.
///
/// Linear elements whose law has damage before its peak may *carry* that damage. It then acts as a load,
/// which makes intact elements deform like damaged ones, so K_G stays as it is.
template <int dim> class CoarseDamage {
public:
  explicit CoarseDamage(GlobalElements<dim> &elements)
      : load(Vector::Zero(elements.space.dofs.size())), elements(elements), space(elements.space),
        state(elements.state), levels(Vector::Zero(space.n_elements())) {}

  /// Says whether the elements that can carry their damage do so from now on.
  void carry(bool wanted);
  bool is_carried() const { return carried; }
  bool is_carried_by(int element) const { return carried && can_carry(element); }
  /// The mean d that an element carries.
  double level(int element) const { return levels[element]; }
  /// The degradation with which an element answers to a strain at this damage.
  Lanes<dim> degradation(int element, const Lanes<dim> &d, const material::Strain<dim> &strain) const;

  /// Brings the carried damage and its load up to the trial displacement. Returns the work that the change of
  /// that load does, in magnitude batch by batch, which bounds what it changes in the work of the supports.
  /// With some `slack`, batches whose strain has changed by less than that fraction stay as they are, and the
  /// patch must be as it was.
  double update(double slack = 0);
  /// Brings the history of all elements up to the trial displacement, and changes no load. Returns the
  /// elastic energies that the complement and the fictitious elements would have if they were intact.
  Eigen::Array2d update_history();

  /// This rank's contribution to the load.
  Vector load;
  material::Cycles cycles;

private:
  /// What a batch had at its last update.
  struct Memory {
    Voigt<dim> strain, lost_stress;
    Lanes<dim> lost_normal_stress;
  };

  bool can_carry(int element) const {
    return elements.material(element).bulk->is_linear() &&
           elements.material(element).crack->damages_diffusely;
  }
  void advance(const Batch<dim> &batch, const material::Response<dim> &intact);
  double update(const Batch<dim> &batch, double slack);

  GlobalElements<dim> &elements;
  const GlobalSpace<dim> &space;
  GlobalState<dim> &state;
  bool carried = false;
  Vector levels;
  std::vector<Memory> memories;
};

} // namespace glofrac
