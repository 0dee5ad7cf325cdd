#pragma once

#include <glofrac/coupling/fictitious_domain.h>

namespace glofrac::coupling {

/// The block of K_G^-1 on the free unknowns of the frame. As the frame moves, only its new columns are solved
/// for.
class Flexibility {
public:
  using Solver = std::function<void(solvers::DenseMatrix &)>;

  /// `new_dofs` are sorted global unknowns, out of `size`.
  void move_to(const std::vector<int> &new_dofs, Eigen::Index size, const Solver &solve);

  std::vector<int> dofs;
  solvers::DenseMatrix matrix;
};

/// The complement's Schur complement S_C = S_G - S_F on the frame. It is singular where a piece of the
/// complement floats, which does no harm since it is never inverted.
template <int dim>
solvers::SparseMatrix
exact_robin_stiffness(const problems::GlobalProblem<dim> &global, const mesh::GlobalMesh<dim> &mesh,
                      const std::vector<bool> &covered, const std::vector<int> &frame_dofs,
                      const FictitiousDomain &fictitious, Flexibility &flexibility);

/// A sparse stand-in: a share of the stiffness of the cells along the frame, with their far nodes held.
template <int dim>
solvers::SparseMatrix
approximate_robin_stiffness(const problems::GlobalProblem<dim> &global, const mesh::GlobalMesh<dim> &mesh,
                            const std::vector<bool> &covered, const std::vector<int> &frame_dofs);

} // namespace glofrac::coupling
