#pragma once

#include <glofrac/interface/fictitious_domain.h>
#include <glofrac/mesh/global_mesh.h>

namespace glofrac {

/// The block of K_G^-1 on the free unknowns of the frame. As the frame moves, only its new columns are solved
/// for.
class Flexibility {
public:
  /// Gives the block of K_G^-1 with these rows and columns.
  using Solver = std::function<solvers::DenseMatrix(const std::vector<int> &, const std::vector<int> &)>;

  /// `new_dofs` are sorted global unknowns.
  void move_to(const std::vector<int> &new_dofs, const Solver &solve);

  std::vector<int> dofs;
  solvers::DenseMatrix matrix;
};

/// The complement's Schur complement S_C = S_G - S_F on the frame. It is singular where a piece of the
/// complement floats, which does no harm since it is never inverted. `pieces` numbers the piece at each node.
solvers::SparseMatrix exact_robin_stiffness(const std::vector<int> &frame_dofs,
                                            const std::vector<int> &pieces, int components,
                                            const FictitiousDomain &fictitious,
                                            const Flexibility &flexibility);

/// For each node, the number of the connected piece of the complement that it belongs to.
template <int dim>
std::vector<int> pieces_of_complement(const mesh::GlobalMesh<dim> &mesh, const std::vector<bool> &covered);

/// A sparse stand-in: a fraction of the stiffness of the `layer` of cells along the frame, with their far
/// nodes held. `free_dofs` has -1 in place of the frame's supported unknowns.
solvers::SparseMatrix approximate_robin_stiffness(const solvers::SparseMatrix &layer,
                                                  const std::vector<int> &free_dofs);

} // namespace glofrac
