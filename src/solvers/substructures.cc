#include "cholmod_factor.h"

#include <glofrac/solvers/factorization.h>

#include <Eigen/Cholesky>

#include <set>
#include <utility>

namespace glofrac::solvers {
namespace {

/// Each rank eliminates the unknowns that it alone holds. That leaves it a Schur complement on the seam
/// between the ranks, and all of them factorize the sum of those as one dense matrix.
class Substructures final : public SubstructureFactor {
public:
  Substructures(const parallel::Layout &layout, int components) : layout(layout), components(components) {}

  bool factorize(const SparseMatrix &upper) override {
    size = upper.cols();
    if (!std::exchange(knows_seam, true))
      find_seam();
    std::vector<Supernodes::Supernode> list;
    // A rank's part may float, so springs hold its seam until the complement is known.
    const Vector springs = upper.diagonal()(seam);
    bool definite = true;
    if (upper.cols() > 0) {
      if (!factor.is_analysed())
        factor.analyse(upper, elimination_order(upper));
      definite = seam.empty() ? factor.factorize(upper) : factor.factorize(with_springs(upper));
      list = factor.supernodes();
    }
    if (layout.any(!definite))
      return false;

    Supernodes::Remainder remainder;
    if (layout.distributed()) {
      sum_complements(list, static_cast<int>(upper.cols() - seam.size()), springs);
      definite = Eigen::LLT<Eigen::Ref<DenseMatrix>>(seam_factor).info() == Eigen::Success;
      remainder = [this](const Eigen::Ref<DenseMatrix> &loads) { solve_seam(loads); };
    }
    supernodes.emplace(std::move(list), upper.cols() > 0 ? factor.order() : nullptr, upper.cols(), remainder);
    return definite;
  }

  void solve(Eigen::Ref<DenseMatrix> columns) const override {
    for (auto column : columns.colwise()) {
      column = layout.owned_part(column);
      supernodes->solve(column);
    }
  }

  DenseMatrix inverse_block(const std::vector<int> &rows, const std::vector<int> &columns) const override {
    DenseMatrix block = supernodes->inverse_block(rows, columns);
    if (layout.distributed())
      parallel::sum(block.data(), block.size());
    return block;
  }

  Vector inverse_product(const std::vector<int> &rows, const Vector &loads) const override {
    Vector x = Vector::Zero(size);
    for (int k = 0; k < loads.size(); ++k)
      if (rows[k] >= 0)
        x[rows[k]] = loads[k];
    supernodes->solve_in(rows, x);
    Vector result =
        Vector::NullaryExpr(loads.size(), [&](Eigen::Index k) { return rows[k] >= 0 ? x[rows[k]] : 0; });
    if (layout.distributed())
      parallel::sum(result.data(), result.size());
    return result;
  }

  double cost_in_solves() const override { return 100; }

private:
  void find_seam() {
    Vector holders = Vector::Ones(size);
    layout.sum_contributions(holders);
    const std::vector<int> numbers = layout.global_numbers(size);
    std::vector<int> own;
    for (int entry = 0; entry < size; ++entry)
      if (holders[entry] > 1) {
        seam.push_back(entry);
        if (layout.owns(entry))
          own.push_back(numbers[entry]);
      }
    std::sort(seam.begin(), seam.end(), [&](int a, int b) { return numbers[a] < numbers[b]; });
    const std::vector<int> all = layout.distributed() ? parallel::join(own) : own;
    for (const int entry : seam)
      seam_places.push_back(
          static_cast<int>(std::lower_bound(all.begin(), all.end(), numbers[entry]) - all.begin()));
    seam_size = static_cast<int>(all.size());
  }

  /// The graph of the inner nodes is ordered, which is much smaller than that of the unknowns. The seam comes
  /// last.
  std::vector<int> elimination_order(const SparseMatrix &upper) const {
    std::vector<int> numbers(upper.cols() / components);
    for (const int entry : seam)
      numbers[entry / components] = -1;
    std::vector<int> inner;
    for (int node = 0; node < static_cast<int>(numbers.size()); ++node)
      if (numbers[node] == 0) {
        numbers[node] = static_cast<int>(inner.size());
        inner.push_back(node);
      }
    const auto n = static_cast<int>(inner.size());
    SparseMatrix graph(n, n);
    for (int node = 0; node < n; ++node) {
      std::set<int> neighbours;
      for (int column = components * inner[node]; column < components * (inner[node] + 1); ++column)
        for (SparseMatrix::InnerIterator entry(upper, column); entry; ++entry)
          neighbours.insert(numbers[entry.index() / components]);
      neighbours.erase(-1);
      graph.startVec(node);
      for (const int neighbour : neighbours)
        graph.insertBack(neighbour, node) = 1;
    }
    graph.finalize();

    std::vector<int> order;
    CholmodFactor of_nodes;
    if (n > 0)
      of_nodes.analyse(graph);
    for (int k = 0; k < n; ++k)
      for (int component = 0; component < components; ++component)
        order.push_back(components * inner[of_nodes.order()[k]] + component);
    order.insert(order.end(), seam.begin(), seam.end());
    return order;
  }

  SparseMatrix with_springs(SparseMatrix upper) const {
    for (const int entry : seam)
      upper.coeffRef(entry, entry) *= 2;
    return upper;
  }

  /// The columns of the factor that belong to the seam multiply out to the Schur complement with the springs.
  /// They are then taken off the list.
  void sum_complements(std::vector<Supernodes::Supernode> &list, int n_inner, const Vector &springs) {
    constexpr int columns_per_update = 128;
    seam_factor.setZero(seam_size, seam_size);
    for (Supernodes::Supernode &supernode : list) {
      const int kept = std::clamp(n_inner - supernode.rows[0], 0, supernode.n_columns);
      const auto values = DenseMatrix::Map(supernode.values, supernode.n_rows, supernode.n_columns);
      for (int first = kept; first < supernode.n_columns; first += columns_per_update) {
        const int top = seam_places[supernode.rows[first] - n_inner];
        DenseMatrix panel = DenseMatrix::Zero(seam_places.back() + 1 - top,
                                              std::min(columns_per_update, supernode.n_columns - first));
        for (int j = 0; j < panel.cols(); ++j)
          for (int i = first + j; i < supernode.n_rows; ++i)
            panel(seam_places[supernode.rows[i] - n_inner] - top, j) = values(i, first + j);
        seam_factor.block(top, top, panel.rows(), panel.rows())
            .selfadjointView<Eigen::Lower>()
            .rankUpdate(panel);
      }
      supernode.n_columns = kept;
    }
    while (!list.empty() && list.back().n_columns == 0)
      list.pop_back();
    seam_factor.diagonal()(seam_places) -= springs;
    // Column by column, MPI needs no second copy of the matrix.
    for (int column = 0; column < seam_size; ++column)
      parallel::sum(&seam_factor(column, column), seam_size - column);
  }

  void solve_seam(Eigen::Ref<DenseMatrix> loads) const {
    DenseMatrix whole = DenseMatrix::Zero(seam_size, loads.rows());
    whole(seam_places, Eigen::indexing::all) = loads.transpose();
    parallel::sum(whole.data(), whole.size());
    seam_factor.triangularView<Eigen::Lower>().solveInPlace(whole);
    seam_factor.triangularView<Eigen::Lower>().transpose().solveInPlace(whole);
    loads = whole(seam_places, Eigen::indexing::all).transpose();
  }

  const parallel::Layout &layout;
  int components;
  Eigen::Index size = 0;
  /// This rank's unknowns on the seam, and their places among those of all ranks, which ascend.
  std::vector<int> seam, seam_places;
  int seam_size = 0;
  bool knows_seam = false;
  CholmodFactor factor;
  DenseMatrix seam_factor;
  std::optional<Supernodes> supernodes;
};

} // namespace

std::unique_ptr<SubstructureFactor> make_substructures(const parallel::Layout &layout, int components) {
  return std::make_unique<Substructures>(layout, components);
}

} // namespace glofrac::solvers
