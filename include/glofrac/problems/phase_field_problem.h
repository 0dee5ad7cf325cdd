#pragma once

#include <glofrac/mesh/patch.h>
#include <glofrac/problems/assembler.h>
#include <glofrac/problems/discretization.h>
#include <glofrac/problems/solver_settings.h>
#include <glofrac/solvers/linear_solver.h>

namespace glofrac::problems {

/// The crack equation at a frozen displacement. It has its own mesh, made of some or all cells of a
/// discretization; arguments and results are numbered like that discretization.
template <int dim> class PhaseFieldProblem final : public solvers::LinearOperator {
public:
  /// d is 1 at `broken_nodes`, and 0 in cells that may not break. `patch` is needed on several ranks.
  PhaseFieldProblem(const Discretization<dim> &discretization, const std::vector<int> &cell_numbers,
                    const std::vector<mesh::Tie> &hanging_nodes, const std::vector<int> &broken_nodes,
                    const SolverSettings &settings, const mesh::Patch<dim> *patch = nullptr);

  struct Step {
    const std::vector<Lanes<dim>> &driving_energy;
    const Vector &accepted_d;
    double time_step;
    double stabilization; ///< L of the L-scheme
    double reduction;     ///< of the error of the starting value
  };
  /// Moves d to the solution. Returns false if it was one already, so that nothing had to be solved.
  bool solve(const Step &step, Vector &d);

  /// The fracture energy of this rank's cells.
  double energy(const Vector &d) const;
  int n_nodes() const { return static_cast<int>(node_numbers.size()); }

  void apply(const Vector &x, Vector &result) const override;
  const solvers::SparseMatrix &assemble() override;
  const solvers::SparseMatrix &pattern() override;
  const parallel::Layout &layout() const override { return constraints.layout; }
  solvers::Nodes nodes() const override;

  solvers::LinearSolver linear_solver;

private:
  struct Cell {
    int number;
    mesh::Cell<dim> nodes;
    const CellShape<dim> *shape;
    const material::CrackModel<dim> *crack;
    const Table<dim> *diffusion;
    Lanes<dim> reaction; ///< the factor of d in the equation, times the weights
  };

  Constraints build_mesh(const Discretization<dim> &discretization, const std::vector<int> &cell_numbers,
                         const std::vector<mesh::Tie> &hanging_nodes, const std::vector<int> &broken_nodes,
                         const mesh::Patch<dim> *patch);
  /// Sets the cells' reactions, and returns the right-hand side.
  Vector prepare(const Step &step, const Vector &start);
  void solve_within_bounds(const Vector &right_hand_side, const Vector &lower, Vector &d);
  Table<dim> cell_matrix(const Cell &cell) const;

  const SolverSettings &settings;
  const mesh::Mesh<dim> &mesh;
  std::vector<int> node_numbers; ///< in the discretization
  bool bounded = false;          ///< whether the equation alone would let d be negative
  std::vector<Cell> cells;
  std::map<std::pair<const void *, const void *>, Table<dim>> diffusion_matrices; ///< by shape and material
  std::map<int, double> fixed_values;
  const Constraints constraints;
  Assembler assembler;
  CellSchedule schedule;
  Vector penalties; ///< on the nodes at a bound; empty if there are no bounds
  mutable Vector distributed;
};

} // namespace glofrac::problems
