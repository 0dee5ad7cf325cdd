#pragma once

#include <glofrac/material/contact.h>
#include <glofrac/problems/cell_schedule.h>
#include <glofrac/problems/closure.h>
#include <glofrac/problems/state_store.h>

namespace glofrac::problems {

/// The mechanical state at the Gauss points of a mesh, and the integrals over it. Fine and coarse meshes use
/// the same code. Operators are applied cell by cell, without a matrix.
template <int dim> class Solid {
public:
  /// Rows and columns are in the order of displacement_dofs.
  using CellMatrix = Eigen::Matrix<double, dim << dim, dim << dim>;
  using Visitor = std::function<void(int cell, const material::Response<dim> &)>;

  Solid(const Discretization<dim> &discretization, StateStore<dim> &state)
      : discretization(discretization), store(&state) {}

  /// Takes in the cells that the discretization has gained.
  void extend();
  void set_phase_field(const Vector &d);
  void set_degradation(int cell, const Lanes<dim> &g) { degradation[cell] = g; }
  /// The same for a cell with this strain, in which the crack may be shut.
  void set_degradation(int cell, const Lanes<dim> &g, const material::Strain<dim> &strain);
  const Lanes<dim> &degradation_of(int cell) const { return degradation[cell]; }
  const StateStore<dim> &state() const { return *store; }
  /// Lets a copy write its trial variables elsewhere.
  void use_state(StateStore<dim> &state) { store = &state; }

  void set_contact(int cell, const material::Contact<dim> &contact);

  /// Becomes like these cells of another solid in all that is not in the state, or makes them like itself.
  void take_over(const Solid &whole, const std::vector<int> &cells);
  void take_back(const Solid &part, const std::vector<int> &cells);

  /// Whether any split lets cracks shut by a switch. The three that follow do nothing otherwise.
  bool has_closure() const { return !closures.empty(); }
  /// Shuts the points that u presses together, whatever they were before. set_phase_field comes next.
  void reset_closure(const Vector &u);
  /// Lets the points follow u. Returns the energy by which that changes the body, in magnitude.
  double follow_closure(const Vector &u);
  /// Makes the points act as they are now shut.
  void apply_closure();

  /// Adds the internal forces and returns their potential. Keeps the tangents and the trial variables.
  double evaluate(const Vector &u, Vector &forces);
  /// Shows each cell's response, and changes nothing.
  void visit(const Vector &u, const Visitor &visitor) const;
  /// The response of one cell if it had the degradation g. It changes nothing.
  material::Response<dim> response(int cell, const material::Strain<dim> &strain, const Lanes<dim> &g) const;
  void add_forces(int cell, const material::Response<dim> &response, Vector &forces) const;
  /// The strain that causes stress: with the hoop strain of a ring, and without the thermal strain.
  material::Strain<dim> strain(int cell, const Vector &u) const;

  /// Adds the product with the stiffness at the state last evaluated.
  void add_tangent_product(const Vector &x, Vector &result) const;
  CellMatrix stiffness(int cell) const;
  CellMatrix intact_stiffness(int cell) const;

  /// Gives a cell's crack law the state last evaluated, which must be that of u, for its trial variables. `g`
  /// is the degradation that the cell counts as having. Any `further_energy` drives the crack besides that of
  /// the bulk law.
  void drive_crack(int cell, const Vector &u, const Lanes<dim> &g, bool remembers,
                   const Lanes<dim> *further_energy = nullptr);
  /// Calls action(cell) for all cells, each on the thread that evaluates it.
  template <class Action> void for_each_cell(const Action &action) const { schedule.for_each(action); }
  /// Sums what cells(first, end) returns for runs of cells that cover them all, each on that thread too.
  template <class Cells> auto sum_over_cells(const Cells &cells) const { return schedule.sum(cells); }

  const Discretization<dim> &discretization;
  /// The thread that has each node, and with it the cells around it. It is empty if one thread has all.
  std::vector<int> tasks_of_nodes;
  double time_step = 1;
  material::Cycles cycles;
  /// The elastic energy of the state last evaluated.
  double elastic_energy = 0;

private:
  /// Returns their potential and their elastic energy.
  Eigen::Array2d evaluate_cells(int first, int end, const Vector &u, Vector &forces);
  Voigt<dim> plane_strain(int cell, const Vector &u) const;
  void add_stress(int cell, const Voigt<dim> &stress, Vector &forces) const;
  void respond(int cell, const material::Strain<dim> &strain, const Lanes<dim> &g,
               const material::BulkOutput<dim> &output) const;
  CellMatrix stiffness(int cell, const material::Tangent<dim> &tangent) const;

  StateStore<dim> *store;
  CellSchedule schedule;
  std::vector<Lanes<dim>> degradation, driving_energy;
  std::vector<material::Tangent<dim>> tangents;
  /// It is empty unless the body is axisymmetric.
  std::vector<material::NormalTangent<dim>> hoop_tangents;
  /// These two have an entry for each cell, or none at all.
  std::vector<material::Contact<dim>> contacts;
  std::vector<Closure<dim>> closures;
};

} // namespace glofrac::problems
