#pragma once

#include <glofrac/problems/cell_state.h>
#include <glofrac/problems/complement_damage.h>
#include <glofrac/problems/model.h>

#include <deque>

namespace glofrac::problems {

/// The whole body on the coarse mesh, without slits or holes. If it is elastic, its stiffness K_G
/// is factorized once. Fictitious cells, those under the patch, are elastic and carry no loads: the coupling
/// cancels them by a load on their outline.
template <int dim> class GlobalProblem {
public:
  /// Without `averaged`, every cell is of the base material.
  GlobalProblem(const Model<dim> &model, bool averaged, const std::vector<bool> &fictitious_cells,
                material::Mean mean = material::Mean::hill);

  /// From now on the complement carries its homogeneous damage, if it has any and is elastic.
  void carry_damage();
  void drop_damage() { damage.reset(); }
  /// Brings that damage and its load up to the current displacement. Returns the work of the change.
  /// Cells whose strain has changed by less than the share `slack` are left as they are.
  double update_damage(double slack = 0);
  bool damaged() const { return damage.has_value(); }
  /// The mean d that a cell carries.
  double damage_level(int cell) const { return damage ? damage->levels[cell] : 0; }

  /// Makes more cells fictitious.
  void cover(const std::vector<bool> &fictitious_cells);

  /// Starts from the accepted state, whatever was tried since.
  void begin_step(double t);
  /// Solves under the step's loads and a further one. Throws NotConverged.
  void solve(const Vector &extra_load);
  /// The extra load under which the current displacement is the solution.
  Vector holding_load();
  /// Of intact cells, the fictitious ones among them.
  double elastic_energy();
  void accept();
  /// Returns to the accepted state, to show it.
  void roll_back();

  bool linear() const { return !solid.plastic(); }
  bool is_supported(int dof) const { return !mechanics->constraints.is_free(dof); }
  const std::vector<typename Loading<dim>::Support> &support_list() const { return supports; }
  /// Factorizes the current tangent, which solve_factorized then uses.
  void factorize();
  /// Overwrites loads by the displacements that they cause.
  void solve_factorized(solvers::DenseMatrix &columns) const { factorization->solve(columns); }
  /// The same at some unknowns only, which is cheap if they and the loads lie close together.
  void solve_factorized(solvers::DenseMatrix &columns, const std::vector<int> &dofs) const {
    factorization->solve_rows(columns, dofs);
  }
  int factorizations() const { return factorization_count; }
  /// What a cell adds to K_G once it is fictitious.
  typename Solid<dim>::CellMatrix cell_stiffness(int cell) const;

  /// For each global node, the largest ratio of stress to strength that a cell of the complement has there.
  Vector stress_ratios() const;
  /// The largest increment of equivalent plastic strain that this step has brought to a cell.
  double plastic_increment(int cell) const;
  /// The same for all steps together.
  double plastic_strain(int cell) const;
  /// The internal forces of the complement.
  Vector measure(Measurement &measurement) const;
  /// Twice the energy by which the complement is too stiff: because it is coarse, because it averages
  /// materials, and for damage that it lacks.
  double excess_work() const;
  Fields fields() const;

  const Vector &displacement() const { return u; }
  const AcceptedState<dim> &accepted_state() const { return accepted; }
  const Solid<dim> &body() const { return solid; }
  void save(State &state) const;
  void restore(const State &state);

private:
  const material::Material<dim> *coarse_material(int cell, bool averaged, material::Mean mean);
  void apply_loads();
  void solve_linear();
  const Solid<dim> &actual_body() const { return damage ? damage->body : solid; }
  Lanes<dim> history(int cell, const Lanes<dim> &driving_energy) const;
  Vector smeared_phase_field(const std::vector<Lanes<dim>> &driving_energy) const;
  std::vector<int> all_cells() const;

  const Model<dim> &model;
  const mesh::GlobalMesh<dim> &mesh;
  std::deque<material::Material<dim>> mixtures;
  /// For each of their cells, the share of its stiffness that the softest mixture would lack.
  std::map<int, double> doubtful_stiffness;
  std::map<const material::Material<dim> *, material::Material<dim>> elastic_twins;
  Discretization<dim> discretization;
  Solid<dim> solid;
  std::vector<typename Loading<dim>::Support> supports;
  std::optional<DisplacementProblem<dim>> mechanics;
  std::unique_ptr<solvers::Factorization> factorization;
  int factorization_count = 0;
  std::vector<bool> fictitious;
  std::optional<ComplementDamage<dim>> damage;
  /// Springs under the first fictitious cells hold a body whose supports only the patch can see.
  std::map<int, double> foundation;

  AcceptedState<dim> accepted;
  bool step_started = false;
  bool at_supports = false; ///< whether u has been moved to the step's prescribed values
  double step_t = 0;
  Vector u, own_load;
  Vector balanced_load; ///< the load that an elastic u has been solved for; empty if there is none
};

} // namespace glofrac::problems
