#include <glofrac/global/global_stiffness.h>

namespace glofrac {
namespace {

/// Every rank holds a dense matrix for the unknowns that ranks have in common. Beyond so many, multigrid
/// takes less memory.
constexpr double largest_seam = 12'000;
/// The relative error, in the energy norm, that multigrid leaves.
constexpr double multigrid_accuracy = 1e-9;

} // namespace

template <int dim>
GlobalStiffness<dim>::GlobalStiffness(const GlobalSpace<dim> &space, DisplacementProblem &problem,
                                      const SolverSettings &settings)
    : space(space), problem(problem) {
  Vector holders = Vector::Ones(static_cast<Eigen::Index>(space.dofs.size()));
  space.layout.sum_contributions(holders);
  const Vector on_seam = (holders.array() > 1).template cast<double>();
  const bool iterates = settings.global_solver == GlobalSolver::multigrid ||
                        (settings.global_solver == GlobalSolver::automatic &&
                         space.layout.dot(on_seam, on_seam) > largest_seam);
  // Multigrid knows nothing of the rotations in an exported matrix.
  if (!iterates || space.mesh.surroundings.exist())
    factor = solvers::make_substructures(problem.layout(), dim);
}

template <int dim> bool GlobalStiffness<dim>::factorize(double shift) {
  const solvers::SparseMatrix &matrix = problem.assemble();
  multigrid = solvers::LinearSolver(solvers::Backend::amg);
  if (!factor || shift == 0)
    return !factor || factor->factorize(matrix);
  solvers::SparseMatrix shifted = matrix;
  shifted.diagonal().array() += shift * matrix.diagonal().array().abs() + 1e-300;
  return factor->factorize(shifted);
}

template <int dim> void GlobalStiffness<dim>::apply(const Vector &x, Vector &result) const {
  result = problem.pattern().template selfadjointView<Eigen::Upper>() * x;
  layout().sum_contributions(result);
}

template <int dim> void GlobalStiffness<dim>::solve(Vector &forces) {
  if (factor)
    factor->solve(forces);
  else
    require_progress(multigrid.solve(*this, Vector(forces), forces, multigrid_accuracy).status,
                     "the global solve");
}

template <int dim> std::vector<int> GlobalStiffness<dim>::owned(std::vector<int> dofs) const {
  for (int &dof : dofs)
    dof = dof >= 0 && space.own_dof(dof) >= 0 && layout().owns(space.own_dof(dof)) ? space.own_dof(dof) : -1;
  return dofs;
}

template <int dim>
solvers::DenseMatrix GlobalStiffness<dim>::flexibility(const std::vector<int> &dofs,
                                                       const std::vector<int> &loaded) {
  if (factor)
    return factor->inverse_block(owned(dofs), owned(loaded));
  solvers::DenseMatrix block(dofs.size(), loaded.size());
  for (int k = 0; k < block.cols(); ++k) {
    Vector u = space.own_part(Vector::Unit(dim * space.mesh.n_nodes(), loaded[k]));
    solve(u);
    block.col(k) = space.whole_displacement(u)(dofs);
  }
  return block;
}

template class GlobalStiffness<2>;
template class GlobalStiffness<3>;

} // namespace glofrac
