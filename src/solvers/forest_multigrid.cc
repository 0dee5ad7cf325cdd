#include "forest_levels.h"

#include <glofrac/solvers/factorization.h>

namespace glofrac::solvers {
namespace {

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
/// frame and constraint. The last level is solved for directly, and the cycle communicates only there.
class ForestMultigrid final : public Preconditioner {
public:
  ForestMultigrid(const LinearOperator &matrix, const NodeHierarchy &hierarchy)
      : layout(matrix.layout()), nodes(matrix.nodes()), forest(layout, hierarchy, nodes) {}

  bool factorize(const SparseMatrix &upper) override {
    if (forest.update(upper))
      describe_coarsest();
    levels.front().matrix.assign(upper, nodes.components, forest.numbers);
    for (std::size_t k = 0; k + 1 < levels.size(); ++k) {
      Level &level = levels[k];
      if (!level.smoother.is_laid_out())
        level.smoother.lay_out(level.matrix, level.tasks, forest.unsmoothed_nodes(level));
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
    for (const int unknown : forest.isolated)
      result[unknown] = x[unknown];
    finest.for_each_node([&](int k) {
      for (int i = 0; i < n; ++i)
        if (finest.matrix.masks[k][i] > 0)
          result[n * finest.nodes[k] + i] = scale * finest.x[k][i];
    });
  }

  /// Assembling and projecting cost as much as about four cycles with their products.
  double cost_in_solves() const override {
    const double fraction = layout.sum(levels.back().size()) / layout.sum(levels.front().size());
    return 4 + std::min(1.0, 2 * fraction) * coarse_solver->cost_in_solves();
  }
  bool is_direct() const override { return false; }
  Input input() const override { return Input::rough_matrix; }

  std::optional<std::vector<double>> save_choices() const override {
    return coarse_solver->is_direct()
               ? std::optional(std::vector<double>(forest.kept.begin(), forest.kept.end()))
               : std::nullopt;
  }
  void restore_choices(const std::vector<double> &saved) override {
    if (static_cast<Eigen::Index>(saved.size()) == nodes.positions.cols())
      forest.restore({saved.begin(), saved.end()});
  }

private:
  using Level = ForestLevels::Level;

  void describe_coarsest() {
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
      if (const int k = unknown / nodes.components;
          forest.kept[last.nodes[k]] && !forest.left_out[last.nodes[k]])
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
  const Nodes nodes;
  ForestLevels forest;
  std::deque<Level> &levels = forest.levels;
  std::optional<CoarsestLevel> coarsest;
  std::unique_ptr<Preconditioner> coarse_solver;
};

} // namespace

std::unique_ptr<Preconditioner> make_forest_multigrid(const LinearOperator &matrix) {
  return std::make_unique<ForestMultigrid>(matrix, *matrix.hierarchy());
}

} // namespace glofrac::solvers
