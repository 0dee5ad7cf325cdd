#pragma once

#include <glofrac/fields/displacement_problem.h>
#include <glofrac/fields/solver_settings.h>
#include <glofrac/global/space.h>

namespace glofrac {

/// Solves with the stiffness K_G, of which each rank holds the contribution of its own elements. It is
/// factorized by substructures, or else handed to the multigrid of Trilinos.
template <int dim> class GlobalStiffness final : private solvers::LinearOperator {
public:
  GlobalStiffness(const GlobalSpace<dim> &space, DisplacementProblem &problem,
                  const SolverSettings &settings);

  /// Assembles the problem's matrix, raises its diagonal by the fraction `shift`, and factorizes it. Returns
  /// false if it is singular.
  bool factorize(double shift = 0);
  bool has_factor() const { return factor != nullptr; }
  /// Overwrites forces on this rank's unknowns with the displacement that they cause. Throws NotConverged.
  void solve(Vector &forces);
  /// The displacements of some whole unknowns under unit loads on others. It is cheap if they all lie close
  /// together.
  solvers::DenseMatrix flexibility(const std::vector<int> &dofs, const std::vector<int> &loaded);
  /// The displacements of some whole unknowns under loads on the same, which needs a factor. Negative ones
  /// are held.
  Vector response(const std::vector<int> &dofs, const Vector &loads) const {
    return factor->inverse_product(owned(dofs), loads);
  }
  /// The diagonal of the matrix, as a whole vector.
  Vector diagonal() { return space.sum_of(problem.pattern().diagonal()); }

private:
  /// This rank's numbers of whole unknowns, with -1 for those that it does not own.
  std::vector<int> owned(std::vector<int> dofs) const;
  void apply(const Vector &x, Vector &result) const override;
  const solvers::SparseMatrix &assemble() override { return problem.pattern(); }
  const parallel::Layout &layout() const override { return problem.layout(); }
  solvers::Nodes nodes() const override { return problem.nodes(); }

  const GlobalSpace<dim> &space;
  DisplacementProblem &problem;
  std::unique_ptr<solvers::SubstructureFactor> factor;
  solvers::LinearSolver multigrid{solvers::Backend::amg};
};

} // namespace glofrac
