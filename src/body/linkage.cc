#include <glofrac/body/linkage.h>
#include <glofrac/parallel/ranks.h>

#include <Eigen/SparseCholesky>

namespace glofrac {

template <int dim> void Linkage<dim>::hold(int piece, const mesh::Point<dim> &position, int component) {
  const Motion<dim> row = factors(position, component);
  block(piece, piece) += row * row.transpose();
}

template <int dim>
void Linkage<dim>::hold_along(int piece, const mesh::Point<dim> &position,
                              const mesh::Point<dim> &direction) {
  const Motion<dim> row = motion_along<dim>((position - centre) / size, direction);
  block(piece, piece) += row * row.transpose();
}

template <int dim> void Linkage<dim>::join(int a, int b, const mesh::Point<dim> &position) {
  for (int component = 0; component < dim && a != b; ++component) {
    const Motion<dim> row = factors(position, component);
    block(a, b) += row * row.transpose();
  }
}

template <int dim> void Linkage<dim>::add_ranks() {
  struct Record {
    int a, b;
    std::array<double, Block::SizeAtCompileTime> values;
  };
  std::vector<Record> own;
  for (const auto &[pieces, values] : std::exchange(blocks, {}))
    Block::Map(own.emplace_back(Record{pieces.first, pieces.second, {}}).values.data()) = values;
  for (const Record &record : parallel::join(own))
    block(record.a, record.b) += Block::Map(record.values.data());
}

/// With the stiffness K of the springs and a tiny shift S, multiplying by (K + S)^-1 S keeps a motion that K
/// does not resist, and shrinks any other.
template <int dim> Eigen::MatrixXd Linkage<dim>::free_part(const Eigen::MatrixXd &motions) const {
  constexpr double relative_shift = 1e-12;
  constexpr int iterations = 12;
  std::vector<Eigen::Triplet<double>> entries;
  Eigen::VectorXd shifts = Eigen::VectorXd::Constant(n * n_pieces, relative_shift);
  const auto add = [&](int a, int b, const Block &values) {
    for (int k = 0; k < values.size(); ++k)
      entries.emplace_back(n * a + k % n, n * b + k / n, values(k));
    if (a == b)
      shifts.segment(n * a, n).array() += relative_shift * values.diagonal().maxCoeff();
  };
  for (const auto &[pieces, values] : blocks) {
    const auto [a, b] = pieces;
    add(a, a, values);
    if (a != b) {
      add(b, b, values);
      add(a, b, -values);
      add(b, a, -values);
    }
  }
  for (int k = 0; k < shifts.size(); ++k)
    entries.emplace_back(k, k, shifts[k]);
  Eigen::SparseMatrix<double> matrix(shifts.size(), shifts.size());
  matrix.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factor(matrix);
  Eigen::VectorXd result = motions.reshaped();
  for (int iteration = 0; iteration < iterations; ++iteration)
    result = factor.solve(shifts.cwiseProduct(result).eval());
  return result.reshaped(n, n_pieces);
}

template <int dim> Eigen::MatrixXd Linkage<dim>::any_free_motion() const {
  const Eigen::MatrixXd irregular =
      Eigen::MatrixXd::NullaryExpr(n, n_pieces, [](Eigen::Index k, Eigen::Index piece) {
        return 2 + std::sin(std::pow(1.0 + k + n * piece, 1.5));
      });
  const Eigen::MatrixXd motion = free_part(irregular);
  return motion.lpNorm<Eigen::Infinity>() > 1e-4 ? motion : Eigen::MatrixXd();
}

template class Linkage<2>;
template class Linkage<3>;

} // namespace glofrac
