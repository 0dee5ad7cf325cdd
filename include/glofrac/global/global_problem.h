#pragma once

#include <glofrac/fields/linear_terms.h>
#include <glofrac/global/coarse_damage.h>
#include <glofrac/global/exported_matrix.h>
#include <glofrac/global/roller_springs.h>

namespace glofrac {

/// Equilibrium of the whole body on the global mesh, without slits or holes, for either degree and any laws.
/// While all elements are linear, K_G is factorized once. Otherwise Newton's method solves each step.
///
/// Vectors are whole, and all ranks call every function together.
template <int dim> class GlobalProblem {
public:
  /// The cells that are `covered` from the start must stay so.
  GlobalProblem(const Model<dim> &model, GlobalMaterial kind, const std::vector<bool> &covered);

  /// Makes these cells the fictitious ones. If that changes the laws, `factorize` must follow.
  void cover(const std::vector<bool> &cells);
  /// Factorizes the present tangent, for linear solves and for the flexibility. Throws NotConverged.
  void factorize();
  /// Starts from the accepted state, whatever was tried since.
  void begin_step(double t);
  /// Changes the load factor of the step under way.
  void move_to(double t);
  /// Solves under the step's loads and a further one. Throws NotConverged.
  void solve(const Vector &extra_load);
  /// The extra load under which the trial displacement is the solution.
  Vector holding_load();
  /// Brings the crack laws up to the trial displacement, as all that reports on a step expects. Returns the
  /// elastic energy that the complement would have if it were intact.
  double update_history();

  void accept() { state.accept(step_t, intact_energy); }
  /// Returns to the accepted state, to show it.
  void roll_back();
  void save(State &saved) const;
  void restore(const State &saved);

  /// The sum of the intact stiffness over the elements of the marked cells, without supports. Fictitious
  /// cells bring their springs, and others the exported matrix.
  solvers::SparseMatrix stiffness_of(const std::vector<bool> &marked, bool are_fictitious) const;

  double t() const { return step_t; }

  const Model<dim> &model;
  const GlobalSpace<dim> space;
  GlobalState<dim> state;
  GlobalElements<dim> elements;
  CoarseDamage<dim> damage;
  ExportedMatrix<dim> exported;
  const std::vector<Support<dim>> supports;
  /// For each unknown, whether a support, a tie or the exported matrix takes it out of the system.
  const std::vector<bool> is_held;
  RollerSprings<dim> rollers;
  /// Springs under the first fictitious elements hold a body whose supports only the patch can see.
  Springs foundation;
  DisplacementProblem equilibrium;
  GlobalStiffness<dim> stiffness;
  /// The applied loads on the complement.
  Vector load;

private:
  std::vector<Support<dim>> find_supports() const;
  std::vector<bool> find_held_unknowns() const;
  Constraints make_constraints() const;
  void lay_foundation();
  void apply_loads();
  Prescribed prescribed() const;

  bool step_started = false;
  /// Whether the displacement has been moved to the step's prescribed values.
  bool at_supports = false;
  double step_t = 0;
  double intact_energy = 0;
  /// The load that a linear problem has been solved for. It is empty if there is none.
  std::optional<Vector> balanced_load;
};

} // namespace glofrac
