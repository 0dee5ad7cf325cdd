#include <glofrac/solvers/factorization.h>
#include <glofrac/solvers/gauss_seidel.h>

#include <deque>

#include <utility>

namespace glofrac::solvers {
namespace {

/// A node must stay on all levels once the cells around it differ in stiffness by this ratio. When the levels
/// are made anew for that, so do those with the second ratio, which a growing crack reaches next.
constexpr double intolerable_contrast = 50;
constexpr double kept_contrast = 15;

/// The matrix of the coarsest level, as far as a preconditioner needs to know it before its values.
struct CoarsestLevel final : LinearOperator {
  void apply(const Vector &x, Vector &result) const override {
    result = upper.selfadjointView<Eigen::Upper>() * x;
    unknowns.sum_contributions(result);
  }
  const SparseMatrix &assemble() override { return upper; }
  const parallel::Layout &layout() const override { return unknowns; }
  Nodes nodes() const override { return own_nodes; }

  SparseMatrix upper;
  parallel::Layout unknowns;
  Nodes own_nodes;
};

/// A V-cycle over the levels of a forest. Coarse matrices are Galerkin products, so they hold for any law,
/// frame and constraint. No coarse cell can open along a crack within it, so the nodes beside cracks stay on
/// all levels, and are solved for directly on the last. So are those that several ranks hold, and the cycle
/// communicates only there.
class ForestMultigrid final : public Preconditioner {
public:
  ForestMultigrid(const LinearOperator &matrix, const NodeHierarchy &hierarchy)
      : layout(matrix.layout()), hierarchy(hierarchy), nodes(matrix.nodes()) {}

  bool factorize(const SparseMatrix &upper) override {
    if (numbers.empty())
      find_unknowns(upper);
    if (update_kept_nodes() || !coarsest)
      make_levels();
    levels.front().matrix.assign(upper, nodes.components, numbers);
    for (std::size_t k = 0; k + 1 < levels.size(); ++k) {
      Level &level = levels[k];
      if (!level.smoother.is_laid_out())
        level.smoother.lay_out(level.matrix, level.tasks, unsmoothed_nodes(level));
      level.smoother.update(level.matrix);
      levels[k + 1].matrix.project(level.matrix, level.interpolation);
    }
    coarsest->upper = levels.back().matrix.to_sparse(nodes.components);
    steady_kept_nodes();
    if (!coarse_solver)
      coarse_solver = make_preconditioner(Backend::automatic, *coarsest, coarsest->upper.cols());
    return coarse_solver->factorize(coarsest->upper);
  }

  void precondition(Vector &x) const override { apply(x, layout.largest_magnitude(x), x); }

  void apply(const Vector &x, double scale, Vector &result) const override {
    const Level &finest = levels.front();
    const int n = nodes.components;
    const double inverse = 1 / (scale + 1e-300);
    finest.for_each_node([&](int k) {
      const int first = n * finest.nodes[k];
      Eigen::Array4d values = Eigen::Array4d::Zero();
      for (int i = 0; i < n && layout.owns(first); ++i)
        values[i] = x[first + i];
      finest.b[k] = (inverse * values).cast<float>() * finest.matrix.masks[k];
    });
    cycle(0);
    result.resize(x.size());
    for (const int unknown : isolated)
      result[unknown] = x[unknown];
    finest.for_each_node([&](int k) {
      for (int i = 0; i < n; ++i)
        if (finest.matrix.masks[k][i] > 0)
          result[n * finest.nodes[k] + i] = scale * finest.x[k][i];
    });
  }

  /// Assembling and projecting cost as much as about four cycles with their products. Ranks divide the work
  /// of a cycle, but not that of the coarsest factor.
  double cost_in_solves() const override {
    const double fraction = layout.sum(levels.back().size()) / layout.sum(levels.front().size());
    return 4 + std::min(1.0, 2 * fraction * layout.sum(1)) * coarse_solver->cost_in_solves();
  }
  bool is_direct() const override { return false; }
  Input input() const override { return Input::rough_matrix; }

  std::optional<std::vector<double>> save_choices() const override {
    return coarse_solver->is_direct() ? std::optional(std::vector<double>(kept.begin(), kept.end()))
                                      : std::nullopt;
  }
  void restore_choices(const std::vector<double> &saved) override {
    is_restored = static_cast<Eigen::Index>(saved.size()) == nodes.positions.cols();
    if (is_restored)
      kept.assign(saved.begin(), saved.end());
  }

private:
  struct Level {
    int size() const { return static_cast<int>(nodes.size()); }
    template <class Action> void for_each_node(const Action &action) const {
      parallel::in_ranges(size() / 8 + 1, [&](long first, long end) {
        for (long k = 8 * first; k < std::min<long>(8 * end, size()); ++k)
          action(static_cast<int>(k));
      });
    }

    /// The numbers of its nodes in the whole problem, their threads, and its number in the hierarchy.
    std::vector<int> nodes, tasks;
    int depth = 0;
    BlockMatrix matrix;
    GaussSeidel smoother;
    /// From the next level to this one.
    Interpolation interpolation;
    mutable GaussSeidel::Field b, x, residual;
  };

  /// A constrained unknown has a row of the identity on every rank, and the levels leave it out.
  void find_unknowns(const SparseMatrix &upper) {
    // A node with more is on a frame with a dense stiffness, which is not worth reading in every sweep.
    constexpr int most_neighbours = 100;
    Vector coupled = Vector::Zero(upper.cols());
    for (int column = 0; column < upper.cols(); ++column)
      for (SparseMatrix::InnerIterator entry(upper, column); entry && entry.row() < column; ++entry) {
        ++coupled[column];
        ++coupled[entry.row()];
      }
    layout.take_largest(coupled);
    Vector holders = Vector::Ones(upper.cols());
    layout.sum_contributions(holders);
    const int n = nodes.components;
    int count = 0;
    for (int first = 0; first < upper.cols(); first += n) {
      masks.emplace_back(BlockMatrix::Mask::Zero()).head(n) =
          coupled.segment(first, n).cwiseMin(1).cast<float>();
      left_out.push_back(holders[first] > 1 || coupled[first] > n * most_neighbours);
      numbers.push_back(masks.back().any() ? count++ : -1);
    }
    for (int unknown = 0; unknown < upper.cols(); ++unknown)
      if (coupled[unknown] == 0)
        isolated.push_back(unknown);
  }

  /// Returns whether they have changed.
  bool update_kept_nodes() {
    if (std::exchange(is_restored, false))
      return true;
    const std::vector<double> contrasts = hierarchy.contrasts();
    bool is_due = kept.size() != contrasts.size();
    for (std::size_t node = 0; node < contrasts.size() && !is_due; ++node)
      is_due = !kept[node] && numbers[node] >= 0 && contrasts[node] > intolerable_contrast;
    if (!layout.any(is_due))
      return false;
    kept.resize(contrasts.size());
    for (std::size_t node = 0; node < contrasts.size(); ++node)
      kept[node] = left_out[node] || contrasts[node] > kept_contrast;
    return true;
  }

  /// Adds a node to a row of the interpolation, through its parents if it is not on the coarser level.
  void add_parents(int node, double weight, const std::vector<int> &coarse_numbers,
                   Rows<Interpolation::Weight> &rows) const {
    if (numbers[node] < 0)
      return;
    if (coarse_numbers[node] < 0) {
      for (const auto &[parent, own_weight] : hierarchy.parents(node))
        add_parents(parent, weight * own_weight, coarse_numbers, rows);
      return;
    }
    const auto known = std::find_if(rows.entries.begin() + rows.starts.back(), rows.entries.end(),
                                    [&](const auto &entry) { return entry.node == coarse_numbers[node]; });
    (known == rows.entries.end() ? rows.entries.emplace_back(Interpolation::Weight{coarse_numbers[node], 0})
                                 : *known)
        .value += static_cast<float>(weight);
  }

  /// Appends the level of the nodes that have a number.
  void add_level(const std::vector<int> &own_numbers, int depth) {
    Level &level = levels.emplace_back();
    level.depth = depth;
    for (int node = 0; node < static_cast<int>(own_numbers.size()); ++node)
      if (own_numbers[node] >= 0) {
        level.nodes.push_back(node);
        level.matrix.masks.push_back(masks[node]);
        if (!nodes.tasks.empty())
          level.tasks.push_back(nodes.tasks[node]);
      }
    level.b.resize(level.size());
    level.x.resize(level.size());
    if (levels.size() == 1)
      return;
    Level &finer = levels[levels.size() - 2];
    Rows<Interpolation::Weight> &parents = (finer.interpolation = {}).parents;
    for (const int node : finer.nodes) {
      add_parents(node, 1, own_numbers, parents);
      parents.end_row();
    }
    finer.interpolation.children.gather(level.size(), [&](const auto &put) {
      for (int child = 0; child < parents.size(); ++child)
        for (const Interpolation::Weight &weight : parents[child])
          put(weight.node, [&] { return Interpolation::Weight{child, weight.value}; });
    });
  }

  /// A node that is kept beyond its last level has the same shape function on the coarsest, and needs no
  /// smoothing.
  std::vector<bool> unsmoothed_nodes(const Level &level) const {
    std::vector<bool> result;
    for (const int node : level.nodes)
      result.push_back(left_out[node] || (kept[node] && hierarchy.last_level(node) <= level.depth));
    return result;
  }

  void make_levels() {
    // A level that has nearly as many nodes as the last would cost more than it helps, so it is passed over.
    constexpr double largest_fraction = 0.85;
    levels.resize(std::min<std::size_t>(levels.size(), 1));
    if (levels.empty())
      add_level(numbers, 0);
    levels.front().smoother = {};
    for (int depth = 0; depth < hierarchy.n_coarsenings(); ++depth) {
      std::vector<int> coarse_numbers(numbers.size(), -1);
      int count = 0;
      for (const int node : levels.back().nodes)
        if (kept[node] || hierarchy.last_level(node) > depth)
          coarse_numbers[node] = count++;
      if (count < largest_fraction * levels.back().size())
        add_level(coarse_numbers, depth + 1);
    }

    const Level &last = levels.back();
    const int n = nodes.components;
    coarse_solver.reset();
    // A cut between the threads would run through the layer along a crack, so they share the large fronts
    // instead.
    coarsest.emplace().own_nodes = {nodes.positions(Eigen::indexing::all, last.nodes), n,
                                    std::vector<int>(last.size())};
    if (layout.distributed()) {
      const std::vector<int> global = layout.global_numbers(n * nodes.positions.cols());
      std::vector<std::int64_t> ids;
      for (const int node : last.nodes)
        ids.push_back(global[n * node]);
      coarsest->unknowns = parallel::Layout(ids, 0, n);
    }
  }

  /// A broken cell that is shut at one point has modes of almost no energy beside stiff ones. They would
  /// amplify the rounding of single precision until the cycle is indefinite, so their nodes get a weak
  /// spring.
  void steady_kept_nodes() {
    constexpr double fraction = 1e-7;
    const Level &last = levels.back();
    SparseMatrix &upper = coarsest->upper;
    for (int unknown = 0; unknown < upper.cols(); ++unknown)
      if (const int k = unknown / nodes.components; kept[last.nodes[k]] && !left_out[last.nodes[k]])
        upper.valuePtr()[upper.outerIndexPtr()[unknown + 1] - 1] +=
            fraction * (last.matrix.rows[k].end() - 1)->values.trace();
  }

  /// Takes the b of a level, which is this rank's contribution, to its x, which is whole.
  void cycle(std::size_t depth) const {
    const Level &level = levels[depth];
    if (depth + 1 == levels.size())
      return solve_coarsest();
    const Level &coarse = levels[depth + 1];
    level.smoother.smooth_from_zero(level.b, level.x, level.residual);
    const auto sum = [](const auto &weights, const GaussSeidel::Field &field) {
      Eigen::Array4f result = Eigen::Array4f::Zero();
      for (const auto &[node, weight] : weights)
        result += weight * field[node];
      return result;
    };
    coarse.for_each_node([&](int k) {
      coarse.b[k] = coarse.matrix.masks[k] * sum(level.interpolation.children[k], level.residual);
    });
    cycle(depth + 1);
    level.for_each_node(
        [&](int k) { level.x[k] += level.matrix.masks[k] * sum(level.interpolation.parents[k], coarse.x); });
    level.smoother.smooth_back(level.b, level.x);
  }

  void solve_coarsest() const {
    const Level &level = levels.back();
    const int n = nodes.components;
    Vector values(n * level.size());
    for (int k = 0; k < level.size(); ++k)
      for (int i = 0; i < n; ++i)
        values[n * k + i] = level.b[k][i];
    coarsest->unknowns.sum_contributions(values);
    coarse_solver->precondition(values);
    for (int k = 0; k < level.size(); ++k) {
      level.x[k].setZero();
      for (int i = 0; i < n; ++i)
        level.x[k][i] = static_cast<float>(values[n * k + i]);
    }
  }

  const parallel::Layout &layout;
  const NodeHierarchy &hierarchy;
  const Nodes nodes;
  /// For each node, its number on the finest level, or -1 if it has no unknown.
  std::vector<int> numbers;
  std::vector<BlockMatrix::Mask> masks;
  /// The nodes that only the coarsest level solves for, and all that stay on it although they have parents.
  std::vector<bool> left_out, kept;
  /// The unknowns that are coupled to no other.
  std::vector<int> isolated;
  /// Whether `kept` is that of a checkpoint, and belongs to the matrix that comes next.
  bool is_restored = false;
  std::deque<Level> levels;
  std::optional<CoarsestLevel> coarsest;
  std::unique_ptr<Preconditioner> coarse_solver;
};

} // namespace

std::unique_ptr<Preconditioner> make_forest_multigrid(const LinearOperator &matrix) {
  return std::make_unique<ForestMultigrid>(matrix, *matrix.hierarchy());
}

} // namespace glofrac::solvers
