#include <glofrac/coupling/robin_stiffness.h>

#include <Eigen/Cholesky>

namespace glofrac::coupling {

using solvers::DenseMatrix;
using solvers::SparseMatrix;

namespace {

/// One layer of cells with its far side held is much stiffer than the whole complement. Much less than half
/// would be too soft for short waves, and a crack could then run too far in an early iteration.
constexpr double layer_share = 0.5;
constexpr std::size_t columns_per_solve = 16;

DenseMatrix inverse(const DenseMatrix &positive_definite) {
  return positive_definite.llt().solve(
      DenseMatrix::Identity(positive_definite.rows(), positive_definite.cols()));
}

} // namespace

void Flexibility::move_to(const std::vector<int> &new_dofs, Eigen::Index size, const Solver &solve) {
  std::vector<int> kept;
  std::vector<int> kept_from;
  std::vector<int> added;
  for (int k = 0; k < static_cast<int>(new_dofs.size()); ++k) {
    const auto found = std::lower_bound(dofs.begin(), dofs.end(), new_dofs[k]);
    if (found != dofs.end() && *found == new_dofs[k]) {
      kept.push_back(k);
      kept_from.push_back(static_cast<int>(found - dofs.begin()));
    } else {
      added.push_back(k);
    }
  }
  DenseMatrix moved(new_dofs.size(), new_dofs.size());
  moved(kept, kept) = matrix(kept_from, kept_from);
  for (std::size_t first = 0; first < added.size(); first += columns_per_solve) {
    DenseMatrix columns =
        DenseMatrix::Zero(size, static_cast<int>(std::min(columns_per_solve, added.size() - first)));
    for (int k = 0; k < columns.cols(); ++k)
      columns(new_dofs[added[first + k]], k) = 1;
    solve(columns);
    for (int k = 0; k < columns.cols(); ++k) {
      const Vector column = columns(new_dofs, k);
      moved.col(added[first + k]) = column;
      moved.row(added[first + k]) = column;
    }
  }
  dofs = new_dofs;
  matrix = std::move(moved);
}

template <int dim>
SparseMatrix exact_robin_stiffness(const problems::GlobalProblem<dim> &global,
                                   const mesh::GlobalMesh<dim> &mesh, const std::vector<bool> &covered,
                                   const std::vector<int> &frame_dofs, const FictitiousDomain &fictitious,
                                   Flexibility &flexibility) {
  std::vector<int> free_dofs;
  std::vector<int> positions;
  for (int k = 0; k < static_cast<int>(frame_dofs.size()); ++k)
    if (!global.is_supported(frame_dofs[k])) {
      free_dofs.push_back(frame_dofs[k]);
      positions.push_back(k);
    }
  flexibility.move_to(free_dofs, global.displacement().size(),
                      [&](DenseMatrix &columns) { global.solve_factorized(columns, free_dofs); });
  const DenseMatrix schur = inverse(flexibility.matrix) - fictitious.schur_complement()(positions, positions);

  // Separate pieces of the complement do not feel each other; their blocks hold only rounding errors.
  std::vector<bool> complement = covered;
  complement.flip();
  std::vector<int> piece_of(mesh.nodes.size());
  int pieces = 0;
  for (const std::vector<int> &piece : mesh.connected_groups(complement)) {
    ++pieces;
    for (const int cell : piece)
      for (const int node : mesh.cells[cell])
        piece_of[node] = pieces;
  }
  const auto n = static_cast<Eigen::Index>(frame_dofs.size());
  // Supported unknowns get zeros, since columns without gaps are faster to multiply.
  std::vector<int> free_number(n, -1);
  for (int k = 0; k < schur.cols(); ++k)
    free_number[positions[k]] = k;
  SparseMatrix result(n, n);
  result.reserve(Eigen::VectorXi::Constant(n, static_cast<int>(n)));
  for (int j = 0; j < schur.cols(); ++j)
    for (int row = 0; row < n; ++row)
      if (const int i = free_number[row]; piece_of[frame_dofs[row] / dim] == piece_of[free_dofs[j] / dim])
        result.insert(row, positions[j]) = i < 0 ? 0 : (schur(i, j) + schur(j, i)) / 2;
  result.makeCompressed();
  return result;
}

template <int dim>
SparseMatrix approximate_robin_stiffness(const problems::GlobalProblem<dim> &global,
                                         const mesh::GlobalMesh<dim> &mesh, const std::vector<bool> &covered,
                                         const std::vector<int> &frame_dofs) {
  std::vector<bool> layer(covered.size());
  std::vector<int> free_dofs;
  for (const int dof : frame_dofs) {
    free_dofs.push_back(global.is_supported(dof) ? -1 : dof);
    for (const int cell : mesh.cells_at(dof / dim))
      layer[cell] = !covered[cell];
  }
  const SparseMatrix to_frame = selection_matrix(free_dofs, global.displacement().size());
  const SparseMatrix from_frame = to_frame.transpose();
  const SparseMatrix rows = to_frame * assemble_cells(global, layer);
  return layer_share * SparseMatrix(rows * from_frame);
}

template SparseMatrix exact_robin_stiffness(const problems::GlobalProblem<2> &, const mesh::GlobalMesh<2> &,
                                            const std::vector<bool> &, const std::vector<int> &,
                                            const FictitiousDomain &, Flexibility &);
template SparseMatrix exact_robin_stiffness(const problems::GlobalProblem<3> &, const mesh::GlobalMesh<3> &,
                                            const std::vector<bool> &, const std::vector<int> &,
                                            const FictitiousDomain &, Flexibility &);
template SparseMatrix approximate_robin_stiffness(const problems::GlobalProblem<2> &,
                                                  const mesh::GlobalMesh<2> &, const std::vector<bool> &,
                                                  const std::vector<int> &);
template SparseMatrix approximate_robin_stiffness(const problems::GlobalProblem<3> &,
                                                  const mesh::GlobalMesh<3> &, const std::vector<bool> &,
                                                  const std::vector<int> &);

} // namespace glofrac::coupling
