#include <glofrac/parallel/threads.h>
#include <glofrac/solvers/dissection.h>
#include <glofrac/solvers/factorization.h>
#include <glofrac/solvers/front.h>
#include <glofrac/solvers/panel_factor.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace glofrac::solvers {
namespace {

/// A smaller factor stays in the cache, where unpacking short entries costs more than fetching whole ones.
constexpr double least_shortened_entries = 1e6;

/// The multifrontal Cholesky method (Duff and Reid) over a nested dissection. Fronts are eliminated in double
/// precision, and only a single-precision factor is kept. Each thread has a branch of the tree to itself.
class Multifrontal final : public Preconditioner {
public:
  explicit Multifrontal(Nodes nodes) : nodes(std::move(nodes)) {}

  void analyse(const SparseMatrix &upper) override {
    if (tree)
      return;
    tree.emplace(upper, nodes);
    nodes = {};
    sort_entries(upper);
    find_rows();
    make_branches();
  }

  bool factorize(const SparseMatrix &upper) override {
    analyse(upper);
    inverse_diagonal.resize(tree->n_isolated);
    for (int k = 0; k < tree->n_isolated; ++k)
      inverse_diagonal[k] = 1 / upper.coeff(tree->order[k], tree->order[k]);
    const auto eliminate_branch = [&](Branch &branch) {
      [[maybe_unused]] const FlushDenormals flush;
      branch.panels.reset(tree->order.data(), static_cast<int>(upper.cols()), branch.n_entries,
                          may_shorten && n_entries >= least_shortened_entries);
      branch.definite = eliminate(branch.root, upper.valuePtr(), branch, branch.stack.front().values.data());
    };
    parallel::side_by_side(n_twigs(), [&](int k) { eliminate_branch(branches[k]); });
    eliminate_branch(branches.back());
    return inverse_diagonal.allFinite() && (inverse_diagonal.array() > 0).all() &&
           std::all_of(branches.begin(), branches.end(),
                       [](const Branch &branch) { return branch.definite; });
  }

  void precondition(Vector &x) const override { apply(x, x.lpNorm<Eigen::Infinity>(), x); }

  /// Each branch works on a vector of its own. The trunk sums what the others send to its rows.
  void apply(const Vector &x, double size, Vector &result) const override {
    result.resize(x.size());
    const int *order = tree->order.data();
    const auto load = [&, inverse = 1 / (size + 1e-300)](const Branch &branch) {
      float *work = branch.panels.work();
      for (const auto &[first, end] : branch.ranges)
        for (int k = first; k < end; ++k)
          work[k] = static_cast<float>(x[order[k]] * inverse);
    };
    const auto finish = [&](const Branch &branch) {
      branch.panels.backward();
      const float *work = branch.panels.work();
      for (const auto &[first, end] : branch.ranges)
        for (int k = first; k < end; ++k)
          result[order[k]] = size * work[k];
    };
    const auto store_isolated = [&](int task) {
      for (int k = tree->first_isolated[task]; k < tree->first_isolated[task + 1]; ++k)
        result[order[k]] = inverse_diagonal[k] * x[order[k]];
    };
    const Branch &trunk = branches.back();
    const auto for_outer_rows = [&](const Branch &branch, const auto &action) {
      const Step &root = steps[branch.root];
      for (int k = root.pivots; k < root.size; ++k)
        action(branch.panels.work()[rows[root.first_row + k]], trunk.panels.work()[rows[root.first_row + k]]);
    };

    parallel::side_by_side(n_twigs(), [&](int k) {
      load(branches[k]);
      for_outer_rows(branches[k], [](float &own, float & /*common*/) { own = 0; });
      branches[k].panels.forward();
    });
    load(trunk);
    for (int k = 0; k < n_twigs(); ++k)
      for_outer_rows(branches[k], [](const float &own, float &common) { common += own; });
    trunk.panels.forward();
    finish(trunk);
    parallel::side_by_side(n_twigs(), [&](int k) {
      for_outer_rows(branches[k], [](float &own, const float &common) { own = common; });
      finish(branches[k]);
      store_isolated(k);
    });
    if (n_twigs() == 0)
      store_isolated(0);
  }

  double cost_in_solves() const override { return 10 + operations_per_entry / 100; }

  void allow_shortening(bool allowed) override { may_shorten = allowed; }
  bool is_shortened() const override { return !branches.empty() && branches.back().panels.is_shortened(); }

private:
  /// The elimination of one piece of the tree.
  struct Step {
    std::size_t first_row = 0; ///< in `rows` and `targets`
    int size = 0;
    int pivots = 0;
    double operations = 0; ///< of its subtree
    int twig = -1;         ///< the branch whose root it is
  };
  struct alignas(64) Line {
    std::array<double, Front::strip> values;
  };
  /// A subtree, or the trunk that the subtrees leave.
  struct Branch {
    int root = 0;
    std::vector<std::pair<int, int>> ranges; ///< of its own unknowns
    std::size_t n_entries = 0;
    std::vector<Line> stack; ///< the fronts from its root down to the one at work
    PanelFactor panels;
    bool definite = false;
  };
  /// An entry of the matrix, in the column of the factor where it is first needed.
  struct Source {
    int value;
    int row;
  };

  int n_twigs() const { return static_cast<int>(branches.size()) - 1; }

  void sort_entries(const SparseMatrix &upper) {
    std::vector<int> place(upper.cols());
    for (int k = 0; k < upper.cols(); ++k)
      place[tree->order[k]] = k;
    const auto for_each_entry = [&](const auto &action) {
      for (int column = 0; column < upper.cols(); ++column)
        for (int k = upper.outerIndexPtr()[column]; k < upper.outerIndexPtr()[column + 1]; ++k) {
          const int i = place[upper.innerIndexPtr()[k]];
          action(std::min(i, place[column]), Source{k, std::max(i, place[column])});
        }
    };
    first_source.assign(upper.cols() + 2, 0);
    for_each_entry([&](int column, Source /*source*/) { ++first_source[column + 2]; });
    std::partial_sum(first_source.begin(), first_source.end(), first_source.begin());
    sources.resize(upper.nonZeros());
    for_each_entry([&](int column, Source source) { sources[first_source[column + 1]++] = source; });
  }

  /// A front has the rows of its own entries and those that its children leave. Sources then count within it.
  void find_rows() {
    std::vector<int> seen_by(tree->order.size(), -1);
    std::vector<int> local(tree->order.size());
    for (const Dissection::Piece &piece : tree->pieces) {
      Step step{rows.size(), 0, piece.end - piece.first};
      const auto take = [&, number = static_cast<int>(steps.size())](int row) {
        if (std::exchange(seen_by[row], number) != number)
          rows.push_back(row);
      };
      for (int row = piece.first; row < piece.end; ++row)
        take(row);
      for (int k = first_source[piece.first]; k < first_source[piece.end]; ++k)
        take(sources[k].row);
      for (const int child : piece.children)
        for (int k = steps[child].pivots; k < steps[child].size; ++k)
          take(rows[steps[child].first_row + k]);
      step.size = static_cast<int>(rows.size() - step.first_row);
      std::sort(rows.end() - (step.size - step.pivots), rows.end());

      for (int k = 0; k < step.size; ++k)
        local[rows[step.first_row + k]] = k;
      for (int k = first_source[piece.first]; k < first_source[piece.end]; ++k)
        sources[k].row = local[sources[k].row];
      targets.resize(rows.size());
      for (const int child : piece.children) {
        const Step &below = steps[child];
        for (std::size_t k = below.first_row + below.pivots; k < below.first_row + below.size; ++k)
          targets[k] = local[rows[k]];
        step.operations += below.operations;
      }
      step.operations += (std::pow(step.size, 3) - std::pow(step.size - step.pivots, 3)) / 3;
      n_entries += step.pivots * (step.size - (step.pivots - 1) / 2.0);
      steps.push_back(step);
    }
    operations_per_entry = steps.back().operations / (n_entries + 1);
  }

  void make_branches() {
    std::vector<int> roots = tree->twigs;
    for (std::size_t k = 0; k < roots.size(); ++k)
      steps[roots[k]].twig = static_cast<int>(k);
    roots.push_back(static_cast<int>(steps.size()) - 1);
    for (const int piece : roots) {
      Branch &branch = branches.emplace_back();
      branch.root = piece;
      branch.stack.resize(gather(piece, branch) / Front::strip + 1);
    }
  }

  /// Takes a piece and its descendants into a branch. Returns the stack that they need.
  std::size_t gather(int piece, Branch &branch) {
    const Step &step = steps[piece];
    if (step.twig >= 0 && piece != branch.root)
      return 0;
    std::size_t deepest = 0;
    for (const int child : tree->pieces[piece].children)
      deepest = std::max(deepest, gather(child, branch));
    if (branch.ranges.empty() || branch.ranges.back().second != tree->pieces[piece].first)
      branch.ranges.emplace_back(tree->pieces[piece].first, 0);
    branch.ranges.back().second = tree->pieces[piece].end;
    branch.n_entries += PanelFactor::memory(step.size, step.pivots);
    return deepest + Front::memory(step.size);
  }

  /// Leaves the piece's Schur complement at `memory`.
  bool eliminate(int piece, const double *values, Branch &branch, double *memory) {
    const Step &step = steps[piece];
    const Front front(memory, step.size);
    double *above = memory + Front::memory(step.size);
    const std::vector<int> &children = tree->pieces[piece].children;
    if (children.empty())
      std::fill(memory, above, 0.0);
    for (const int child : children) {
      const Step &below = steps[child];
      if (below.twig < 0 && !eliminate(child, values, branch, above))
        return false;
      if (child == children.front())
        std::fill(memory, above, 0.0);
      front.add({below.twig < 0 ? above : branches[below.twig].stack.front().values.data(), below.size},
                below.pivots, targets.data() + below.first_row + below.pivots);
    }
    const int *first = &first_source[tree->pieces[piece].first];
    for (int column = 0; column < step.pivots; ++column)
      for (int k = first[column]; k < first[column + 1]; ++k)
        memory[Front::position(sources[k].row, column)] += values[sources[k].value];
    if (!front.eliminate(step.pivots))
      return false;
    branch.panels.add_front(front, rows.data() + step.first_row, step.pivots);
    return true;
  }

  Nodes nodes;
  std::optional<Dissection> tree;
  std::vector<Step> steps;
  std::vector<int> rows;    ///< of each front, as places in the order of elimination
  std::vector<int> targets; ///< for each of those that is no pivot, its row in the parent's front
  std::vector<int> first_source;
  std::vector<Source> sources;
  std::vector<Branch> branches; ///< the last is the trunk
  Vector inverse_diagonal;
  double n_entries = 0;
  double operations_per_entry = 0;
  bool may_shorten = false;
};

} // namespace

std::unique_ptr<Preconditioner> make_multifrontal(Nodes nodes) {
  return std::make_unique<Multifrontal>(std::move(nodes));
}

} // namespace glofrac::solvers
