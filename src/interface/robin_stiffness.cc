#include <glofrac/interface/robin_stiffness.h>

#include <Eigen/Cholesky>

namespace glofrac {

using solvers::DenseMatrix;
using solvers::SparseMatrix;

namespace {

/// One layer of cells with its far side held is much stiffer than the whole complement. Much less than half
/// would be too soft for short waves, and a crack could then run too far in an early iteration.
constexpr double layer_fraction = 0.5;

DenseMatrix inverse(const DenseMatrix &positive_definite) {
  // The lower part of a block of columns needs only the trailing part of the factor, which saves two thirds.
  constexpr Eigen::Index width = 64;
  const Eigen::LLT<DenseMatrix> factor(positive_definite);
  DenseMatrix result = DenseMatrix::Identity(factor.rows(), factor.rows());
  for (Eigen::Index first = 0; first < factor.rows(); first += width) {
    const Eigen::Index rest = factor.rows() - first;
    const auto lower = factor.matrixLLT().bottomRightCorner(rest, rest).triangularView<Eigen::Lower>();
    auto columns = result.block(first, first, rest, std::min(width, rest));
    lower.solveInPlace(columns);
    lower.transpose().solveInPlace(columns);
  }
  return result.selfadjointView<Eigen::Lower>();
}

} // namespace

void Flexibility::move_to(const std::vector<int> &new_dofs, const Solver &solve) {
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
  std::vector<int> loaded(added.size());
  std::transform(added.begin(), added.end(), loaded.begin(), [&](int k) { return new_dofs[k]; });
  const DenseMatrix columns = solve(new_dofs, loaded);
  moved(Eigen::indexing::all, added) = columns;
  moved(added, Eigen::indexing::all) = columns.transpose();
  dofs = new_dofs;
  matrix = std::move(moved);
}

template <int dim>
std::vector<int> pieces_of_complement(const mesh::GlobalMesh<dim> &mesh, const std::vector<bool> &covered) {
  std::vector<bool> complement = covered;
  complement.flip();
  std::vector<int> piece_of(mesh.nodes.size());
  // The surroundings of a zone may join any of them.
  if (mesh.surroundings.exist())
    return piece_of;
  int pieces = 0;
  for (const std::vector<int> &piece : mesh.connected_groups(complement)) {
    ++pieces;
    for (const int cell : piece)
      for (const int node : mesh.cells[cell])
        piece_of[node] = pieces;
  }
  return piece_of;
}

SparseMatrix exact_robin_stiffness(const std::vector<int> &frame_dofs, const std::vector<int> &pieces,
                                   int components, const FictitiousDomain &fictitious,
                                   const Flexibility &flexibility) {
  const auto n = static_cast<int>(frame_dofs.size());
  std::vector<int> positions;
  std::vector<int> free_number(n, -1);
  for (int k = 0; k < n; ++k)
    if (std::binary_search(flexibility.dofs.begin(), flexibility.dofs.end(), frame_dofs[k])) {
      free_number[k] = static_cast<int>(positions.size());
      positions.push_back(k);
    }
  const DenseMatrix schur = inverse(flexibility.matrix) - fictitious.schur_complement()(positions, positions);

  // Separate pieces of the complement do not feel each other; their blocks hold only rounding errors.
  // Supported unknowns get zeros, since columns without gaps are faster to multiply.
  SparseMatrix result(n, n);
  result.reserve(Eigen::VectorXi::Constant(n, n));
  for (int j = 0; j < schur.cols(); ++j)
    for (int row = 0; row < n; ++row)
      if (const int i = free_number[row];
          pieces[frame_dofs[row] / components] == pieces[flexibility.dofs[j] / components])
        result.insert(row, positions[j]) = i < 0 ? 0 : (schur(i, j) + schur(j, i)) / 2;
  result.makeCompressed();
  return result;
}

SparseMatrix approximate_robin_stiffness(const SparseMatrix &layer, const std::vector<int> &free_dofs) {
  const SparseMatrix to_frame = selection_matrix(free_dofs, layer.cols());
  const SparseMatrix from_frame = to_frame.transpose();
  const SparseMatrix rows = to_frame * layer;
  return layer_fraction * SparseMatrix(rows * from_frame);
}

template decltype(pieces_of_complement<2>) pieces_of_complement<2>;
template decltype(pieces_of_complement<3>) pieces_of_complement<3>;

} // namespace glofrac
