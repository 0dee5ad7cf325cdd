#pragma once

#include <glofrac/solvers/factorization.h>
#include <glofrac/solvers/status.h>

namespace glofrac {

using solvers::Vector;

/// The matrix that picks the given entries from a vector; a negative one gives a zero.
inline solvers::SparseMatrix selection_matrix(const std::vector<int> &entries, Eigen::Index size) {
  std::vector<Eigen::Triplet<double>> ones;
  for (int row = 0; row < static_cast<int>(entries.size()); ++row)
    if (entries[row] >= 0)
      ones.emplace_back(row, entries[row], 1);
  solvers::SparseMatrix matrix(static_cast<Eigen::Index>(entries.size()), size);
  matrix.setFromTriplets(ones.begin(), ones.end());
  return matrix;
}

/// The stiffness K_F of the global cells under the patch, condensed onto the frame. All vectors on the frame
/// are zero at its supported unknowns.
class FictitiousDomain {
public:
  /// `stiffness` is the sum over the fictitious cells, on all global unknowns.
  FictitiousDomain(const solvers::SparseMatrix &stiffness, const std::vector<bool> &is_held,
                   const std::vector<int> &frame_dofs, solvers::Backend backend) {
    std::vector<int> free_frame_dofs = frame_dofs;
    for (int &dof : free_frame_dofs)
      if (is_held[dof])
        dof = -1;
    std::vector<int> inner_dofs;
    for (int dof = 0; dof < stiffness.cols() && !frame_dofs.empty(); ++dof)
      if (stiffness.col(dof).nonZeros() > 0 && !is_held[dof] &&
          !std::binary_search(frame_dofs.begin(), frame_dofs.end(), dof))
        inner_dofs.push_back(dof);

    to_frame = selection_matrix(free_frame_dofs, stiffness.cols());
    to_interior = selection_matrix(inner_dofs, stiffness.cols());
    frame_rows = to_frame * stiffness;
    const solvers::SparseMatrix from_frame = to_frame.transpose();
    const solvers::SparseMatrix from_interior = to_interior.transpose();
    const solvers::SparseMatrix inner_rows = to_interior * stiffness;
    frame_block = frame_rows * from_frame;
    coupling_block = inner_rows * from_frame;
    if (inner_dofs.empty())
      return;
    const solvers::SparseMatrix inner_block = inner_rows * from_interior;
    interior = solvers::make_factorization(backend);
    if (!interior->factorize(inner_block.triangularView<Eigen::Upper>()))
      throw solvers::NotConverged("the stiffness of the fictitious cells is singular");
  }

  /// K_F u on the frame, for a global displacement.
  Vector reaction(const Vector &u) const { return frame_rows * u; }
  /// The load on the frame that has the same effect outside as a global load on and inside it.
  Vector condense(const Vector &load) const { return to_frame * load - through_interior(to_interior * load); }
  /// S_F times displacements of the frame, where S_F is the Schur complement of K_F.
  solvers::DenseMatrix schur_product(const solvers::DenseMatrix &columns) const {
    return frame_block * columns - through_interior(coupling_block * columns);
  }
  solvers::DenseMatrix schur_complement() const {
    // A few columns at a time, since all of them over a large interior would not fit in memory.
    constexpr Eigen::Index columns_per_solve = 32;
    solvers::DenseMatrix result = frame_block;
    for (Eigen::Index first = 0; first < result.cols(); first += columns_per_solve) {
      const Eigen::Index count = std::min(columns_per_solve, result.cols() - first);
      result.middleCols(first, count) -= through_interior(coupling_block.middleCols(first, count));
    }
    return result;
  }
  double largest_stiffness() const { return frame_rows.nonZeros() > 0 ? frame_rows.coeffs().maxCoeff() : 0; }

private:
  /// K_GI K_II^-1 times loads on the inner unknowns.
  solvers::DenseMatrix through_interior(solvers::DenseMatrix loads) const {
    if (interior)
      interior->solve(loads);
    return coupling_block.transpose() * loads;
  }

  /// The matrices that pick the free unknowns of the frame, and those within it, from a global vector.
  solvers::SparseMatrix to_frame, to_interior;
  solvers::SparseMatrix frame_rows, frame_block, coupling_block;
  std::unique_ptr<solvers::Factorization> interior;
};

} // namespace glofrac
