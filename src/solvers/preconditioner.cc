#include <glofrac/solvers/condensation.h>

#include <utility>

namespace glofrac::solvers {
namespace {

std::unique_ptr<Preconditioner> make_direct(Backend backend, Nodes nodes) {
  if ((backend == Backend::automatic || backend == Backend::multifrontal) && nodes.positions.size() > 0)
    return make_multifrontal(std::move(nodes));
  return make_factorization(backend);
}

/// The direct solver for a small system that is spread over ranks: the root factorizes the sum of the
/// matrices that the ranks assemble.
class RootFactorization final : public Preconditioner {
public:
  RootFactorization(const std::function<std::unique_ptr<Preconditioner>(Nodes)> &make,
                    const parallel::Layout &layout, const Nodes &nodes, Eigen::Index size)
      : layout(layout), numbers(layout.global_numbers(size)) {
    for (int entry = 0; entry < size; ++entry)
      if (layout.owns(entry))
        own_entries.push_back(entry);
    counts = parallel::join(std::vector{static_cast<int>(own_entries.size())});
    std::vector<double> coordinates;
    for (int node = 0; node < nodes.positions.cols(); ++node)
      if (layout.owns(node * static_cast<Eigen::Index>(nodes.components)))
        coordinates.insert(coordinates.end(), nodes.positions.col(node).begin(),
                           nodes.positions.col(node).end());
    coordinates = parallel::join(coordinates, true);
    const auto dimension = std::max<Eigen::Index>(nodes.positions.rows(), 1);
    factor = make({DenseMatrix::Map(coordinates.data(), dimension,
                                    static_cast<Eigen::Index>(coordinates.size()) / dimension),
                   nodes.components});
  }

  bool factorize(const SparseMatrix &upper) override {
    if (!std::exchange(knows_pattern, true))
      join_patterns(upper);
    const std::vector<double> values =
        parallel::join(std::vector(upper.valuePtr(), upper.valuePtr() + upper.nonZeros()), true);
    bool singular = false;
    if (parallel::is_root()) {
      whole.coeffs().setZero();
      for (std::size_t k = 0; k < values.size(); ++k)
        whole.valuePtr()[targets[k]] += values[k];
      singular = !factor->factorize(whole);
    }
    cost = parallel::max(parallel::is_root() ? factor->cost_in_solves() : 0);
    return !parallel::any(singular);
  }

  void precondition(Vector &x) const override {
    const Vector own = x(own_entries);
    const std::vector<double> joined = parallel::join(std::vector(own.begin(), own.end()), true);
    std::vector<std::vector<double>> parts(parallel::n_ranks());
    if (parallel::is_root()) {
      Vector all = Vector::Map(joined.data(), static_cast<int>(joined.size()));
      factor->precondition(all);
      for (int rank = 0, first = 0; rank < parallel::n_ranks(); first += counts[rank++])
        parts[rank].assign(all.data() + first, all.data() + first + counts[rank]);
    }
    parts = parallel::exchange(std::move(parts));
    x.setZero();
    x(own_entries) = Vector::Map(parts.front().data(), own.size());
    layout.sum_contributions(x);
  }

  double cost_in_solves() const override { return cost; }

private:
  void join_patterns(const SparseMatrix &upper) {
    std::vector<Eigen::Triplet<double>> entries;
    for (int column = 0; column < upper.cols(); ++column)
      for (SparseMatrix::InnerIterator entry(upper, column); entry; ++entry) {
        const auto [i, j] = std::minmax(numbers[entry.row()], numbers[column]);
        entries.emplace_back(i, j, 0);
      }
    entries = parallel::join(entries, true);
    if (!parallel::is_root())
      return;
    const int size = Eigen::VectorXi::Map(counts.data(), parallel::n_ranks()).sum();
    whole.resize(size, size);
    whole.setFromTriplets(entries.begin(), entries.end());
    for (const Eigen::Triplet<double> &entry : entries)
      targets.push_back(static_cast<int>(&whole.coeffRef(entry.row(), entry.col()) - whole.valuePtr()));
  }

  const parallel::Layout &layout;
  std::vector<int> numbers, own_entries, counts;
  /// On the root, the sum, and the place in it of each entry of each rank.
  SparseMatrix whole;
  std::vector<int> targets;
  bool knows_pattern = false;
  std::unique_ptr<Preconditioner> factor;
  double cost = 0;
};

/// A patch around a crack is thin, so its factor is much cheaper than that of a block with as many nodes.
/// This analyses the pattern, and takes multigrid only if the factorization turns out to be costly.
class FactorIfThin final : public Preconditioner {
public:
  explicit FactorIfThin(const LinearOperator &matrix)
      : matrix(&matrix), chosen(make_multifrontal(matrix.nodes())) {}

  void analyse(const SparseMatrix &upper) override { chosen->analyse(upper); }
  bool factorize(const SparseMatrix &upper) override {
    // This is what the factor of a block costs where multigrid draws level.
    constexpr double most_solves = 35;
    chosen->analyse(upper);
    if (chosen->is_direct() && chosen->cost_in_solves() > most_solves)
      chosen = make_multigrid(*matrix);
    return chosen->factorize(upper);
  }
  void precondition(Vector &x) const override { chosen->precondition(x); }
  void apply(const Vector &x, double scale, Vector &result) const override {
    chosen->apply(x, scale, result);
  }
  double cost_in_solves() const override { return chosen->cost_in_solves(); }
  bool is_direct() const override { return chosen->is_direct(); }

private:
  const LinearOperator *matrix;
  std::unique_ptr<Preconditioner> chosen;
};

/// Jacobi's preconditioner. It costs so little that every solve gets a new one.
class InverseDiagonal final : public Preconditioner {
public:
  explicit InverseDiagonal(const parallel::Layout &layout) : layout(layout) {}

  bool factorize(const SparseMatrix &upper) override {
    inverses = upper.diagonal();
    layout.sum_contributions(inverses);
    inverses = (inverses.array() > 0).select(inverses.cwiseInverse(), 0);
    return true;
  }
  void precondition(Vector &x) const override { apply(x, 1, x); }
  void apply(const Vector &x, double /*scale*/, Vector &result) const override {
    layout.portions.assign(result, inverses.cwiseProduct(x));
  }
  double cost_in_solves() const override { return 0; }
  bool is_direct() const override { return false; }
  Input input() const override { return Input::diagonal; }

private:
  const parallel::Layout &layout;
  Vector inverses;
};

/// Beyond so many nodes, not even a thin solid is factorized.
constexpr Eigen::Index largest_thin_solid = 150'000;

/// Returns the number of nodes from which multigrid is the faster; doc/evidence/resources.md has the
/// measurements. A factor is the work of one rank, so it loses at much smaller sizes where there are more.
/// Small problems always have one, so that their results do not depend on the number of ranks.
double multigrid_from(Eigen::Index dimension, int ranks) {
  return std::max(2e4, (dimension == 2 ? 2e6 : 4e4) / std::pow(ranks, 3));
}

/// A factor is the fastest for a solid with fewer nodes than these, and a plane one has too little fill to be
/// beaten.
bool is_large_solid(const LinearOperator &matrix, const Nodes &nodes) {
  constexpr double least_nodes = 4000;
  return nodes.positions.rows() == 3 &&
         matrix.layout().sum(static_cast<double>(nodes.positions.cols())) >= least_nodes;
}

/// Whether the coarser levels of a forest lose enough of its nodes for multigrid to pay.
bool is_deep_enough(const LinearOperator &matrix, const Nodes &nodes) {
  constexpr double least_lost_fraction = 0.3;
  double excess = -least_lost_fraction * static_cast<double>(nodes.positions.cols());
  for (int node = 0; node < nodes.positions.cols(); ++node)
    excess += matrix.hierarchy()->parents(node).empty() ? 0 : 1;
  return matrix.layout().sum(excess) > 0;
}

} // namespace

std::unique_ptr<Preconditioner> make_preconditioner(Backend backend, const LinearOperator &matrix,
                                                    Eigen::Index size) {
  const parallel::Layout &layout = matrix.layout();
  Nodes nodes = matrix.nodes();
  if (const bool is_chosen = backend == Backend::multigrid;
      is_chosen || (backend == Backend::automatic && is_large_solid(matrix, nodes))) {
    if (matrix.hierarchy() != nullptr && (is_chosen || is_deep_enough(matrix, nodes)))
      return make_forest_multigrid(matrix);
    if (layout.any(matrix.diagonal().size() > 0))
      return std::make_unique<InverseDiagonal>(layout);
    backend = Backend::automatic;
  }
  const bool is_automatic = backend == Backend::automatic;
  if (is_automatic &&
      layout.sum(static_cast<double>(nodes.positions.cols())) >
          multigrid_from(nodes.positions.rows(), layout.distributed() ? parallel::n_ranks() : 1))
    backend = Backend::amg;
  if (is_automatic && backend == Backend::amg && !layout.distributed() && nodes.components == 3 &&
      nodes.positions.cols() <= largest_thin_solid)
    return std::make_unique<FactorIfThin>(matrix);
  if (backend == Backend::amg)
    return make_multigrid(matrix);
  if (layout.distributed())
    return std::make_unique<RootFactorization>(
        [&](Nodes all) { return make_direct(backend, std::move(all)); }, layout, nodes, size);
  return make_direct(backend, std::move(nodes));
}

std::unique_ptr<Preconditioner> make_condenser(const parallel::Layout &layout, Nodes nodes, Eigen::Index size,
                                               SchurComplement &complement) {
  const auto make = [&](Nodes all) { return make_multifrontal(std::move(all), complement); };
  if (layout.distributed())
    return std::make_unique<RootFactorization>(make, layout, nodes, size);
  return make(std::move(nodes));
}

} // namespace glofrac::solvers
