#pragma once

#include <glofrac/fem/assembler.h>
#include <glofrac/fields/solver_settings.h>
#include <glofrac/fields/state_store.h>
#include <glofrac/solvers/linear_solver.h>

namespace glofrac {

/// The multipliers of the lower bound on d, where they are carried from sweep to sweep.
struct Multipliers {
  /// The multipliers, as forces on the nodes of the phase-field problem. An empty vector counts as zero.
  Vector forces;
  /// The norm of what the last solve and the updated forces leave of the equation for d.
  double residual = 0;
};

/// The phase field of least energy at a frozen displacement, within its bounds. It has its own mesh, made of
/// some or all cells of a discretization; arguments and results are numbered like that discretization.
template <int dim> class PhaseFieldProblem final : public solvers::LinearOperator {
public:
  /// d is 1 at `broken_nodes`, 0 in cells that may not break, and stays as it is given at `held_nodes`. On
  /// several ranks, the layout and the ids describe all nodes of the discretization.
  PhaseFieldProblem(const Discretization<dim> &discretization, const std::vector<int> &cell_numbers,
                    const std::vector<mesh::Tie> &hanging_nodes, const std::vector<int> &broken_nodes,
                    const SolverSettings &settings, const parallel::Layout &whole_mesh = parallel::one_rank(),
                    const std::vector<std::int64_t> &node_ids = {}, const std::vector<int> &held_nodes = {});

  /// A crack along a support has only half its profile in the body, so that surface gets the other half:
  ///   Gc/2 (alpha d + (1 - alpha) d^2).
  /// `areas` has this rank's contribution to the area of each node of the discretization. It may be empty.
  void charge_supports(const Vector &areas);

  struct Step {
    /// The trial variables of the crack laws, and the accepted d.
    const StateStore<dim> &state;
    double time_step;
    /// The factor L of the L-scheme.
    double stabilization;
    /// The error of the starting value must fall by this factor.
    double reduction;

    /// If these are given, a solve holds them fixed and then updates them once.
    Multipliers *multipliers = nullptr;
  };
  /// Moves d to the solution. Returns false if it was one already, so that nothing had to be solved.
  bool solve(const Step &step, Vector &d);

  /// The fracture energy of this rank's cells.
  double energy(const Vector &d) const;
  /// The fracture energy that the step gains without any work being done for it. A law that counts a small
  /// driving force H as H0 lets d rise for the integral of <H0 - H> (g(accepted d) - g(d)). It is 0 with a
  /// history field, whose energy does not balance in any case.
  double unpaid_energy(const StateStore<dim> &state) const;
  double damage_scale() const { return least_damage_scale; }
  int n_nodes() const { return static_cast<int>(node_numbers.size()); }

  void apply(const Vector &x, Vector &result) const override;
  const solvers::SparseMatrix &assemble() override;
  const solvers::SparseMatrix &pattern() override;
  /// Its condition goes with (l / h)^2, whatever the size of the body.
  Vector diagonal() const override;
  const parallel::Layout &layout() const override { return constraints.layout; }
  solvers::Nodes nodes() const override;

  solvers::LinearSolver linear_solver;

private:
  struct Cell {
    int number;
    mesh::Cell<dim> nodes;
    const CellShape<dim> *shape;
    const material::CrackLaw<dim> *crack;
    const Table<dim> *diffusion;
    /// The factor on the diffusion matrix, which fatigue lowers.
    double diffusion_factor;
    /// The factor of d in the linearized equation, times the weights.
    Lanes<dim> reaction;
  };

  Constraints build_mesh(const Discretization<dim> &discretization, const std::vector<int> &cell_numbers,
                         const std::vector<mesh::Tie> &hanging_nodes, const std::vector<int> &broken_nodes,
                         const parallel::Layout &whole_mesh, const std::vector<std::int64_t> &node_ids,
                         const std::vector<int> &held_nodes);
  /// Linearizes the equation at d: sets the cells' reactions, and returns the right-hand side.
  Vector linearize(const Step &step, const Vector &start, const Vector &d);
  Vector lower_bound(const Step &step) const;
  /// The stiffness with which a bound would hold each node.
  Vector bound_penalties() const;
  /// Removes the penalties, and returns the residual of the linearized equation at d.
  Vector residual(const Vector &right_hand_side, const Vector &d);
  void solve_by_newton(const Step &step, Vector right_hand_side, Vector &d);
  void solve_linearized(const Step &step, const Vector &right_hand_side, Vector &d);
  void solve_within_bounds(const Vector &right_hand_side, const Vector &lower, Vector &d);
  void solve_and_update_multipliers(const Step &step, const Vector &right_hand_side, Vector &d);
  Table<dim> cell_matrix(const Cell &cell) const;

  const SolverSettings &settings;
  const mesh::Mesh<dim> &mesh;
  /// The number that each node has in the discretization.
  std::vector<int> node_numbers;
  /// The strictest bounds of any law on any rank, and whether all laws are quadratic.
  typename material::CrackLaw<dim>::Bounds bounds = material::CrackLaw<dim>::Bounds::none;
  bool quadratic = true;
  double least_damage_scale = 1;
  std::vector<Cell> cells;
  /// Cells of the same shape and law share their matrix.
  std::map<std::pair<const void *, const void *>, Table<dim>> diffusion_matrices;
  std::map<int, double> fixed_values;
  const Constraints constraints;
  Assembler assembler;
  CellSchedule schedule;
  /// This rank's contributions to the factors of d and of d^2 / 2 in the energy of the supports, or none.
  Vector support_slopes, support_curvatures;
  /// The penalty stiffness of the nodes at a bound. It is empty if there are no bounds.
  Vector penalties;
  mutable Vector distributed;
};

} // namespace glofrac
