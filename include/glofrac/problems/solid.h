#pragma once

#include <glofrac/problems/cell_schedule.h>
#include <glofrac/problems/discretization.h>

namespace glofrac::problems {

/// The mechanical state at the Gauss points of a mesh, and the integrals over it. Fine and coarse meshes use
/// the same code. Operators are applied cell by cell, without a matrix.
template <int dim> class Solid {
public:
  /// Rows and columns are in the order of displacement_dofs.
  using CellMatrix = Eigen::Matrix<double, dim << dim, dim << dim>;
  using Visitor = std::function<void(int cell, const material::Response<dim> &)>;

  Solid(const Discretization<dim> &discretization, bool plastic)
      : discretization(discretization), is_plastic(plastic) {}

  /// Gives a virgin state to the cells that the discretization has gained.
  void extend();
  void set_phase_field(const Vector &d);
  void set_degradation(int cell, const Lanes<dim> &g) { degradation[cell] = g; }

  /// Adds the internal forces and returns their potential. Keeps the tangents and the trial state.
  double evaluate(const Vector &u, Vector &forces);
  /// Shows each cell's response, and changes nothing.
  void visit(const Vector &u, const Visitor &visitor) const;
  void add_forces(int cell, const Voigt<dim> &stress, Vector &forces) const;
  Voigt<dim> strain(int cell, const Vector &u) const;

  /// Adds the product with the stiffness at the state last evaluated.
  void add_tangent_product(const Vector &x, Vector &result) const;
  CellMatrix stiffness(int cell) const { return stiffness(cell, tangents[cell]); }
  CellMatrix intact_stiffness(int cell) const;

  /// Makes the state last evaluated the one that the next step starts from.
  void accept() { accepted_plastic_state = plastic_state; }
  /// Calls action(cell) for all cells, each on the thread that evaluates it.
  template <class Action> void for_each_cell(const Action &action) const { schedule.for_each(action); }
  /// Sums what cells(first, end) returns for runs of cells that cover them all, each on that thread too.
  template <class Cells> auto sum_over_cells(const Cells &cells) const { return schedule.sum(cells); }
  bool plastic() const { return is_plastic; }

  const Discretization<dim> &discretization;
  /// Which thread has each node, and with it the cells around it. Empty if one has all.
  std::vector<int> tasks_of_nodes;
  double time_step = 1;
  /// Of the state last evaluated.
  std::vector<Lanes<dim>> driving_energy;
  double elastic_energy = 0;
  /// Empty if no material is plastic.
  std::vector<material::PlasticState<dim>> plastic_state, accepted_plastic_state;

private:
  /// Returns their potential and their elastic energy.
  Eigen::Array2d evaluate_cells(int first, int end, const Vector &u, Vector &forces);
  void respond(int cell, const Vector &u, material::Response<dim> &response, material::Tangent<dim> &tangent,
               material::PlasticState<dim> *state) const;
  CellMatrix stiffness(int cell, const material::Tangent<dim> &tangent) const;

  bool is_plastic;
  CellSchedule schedule;
  std::vector<Lanes<dim>> degradation;
  std::vector<material::Tangent<dim>> tangents;
};

} // namespace glofrac::problems
