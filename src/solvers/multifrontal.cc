#include <glofrac/solvers/condensation.h>
#include <glofrac/solvers/dissection.h>
#include <glofrac/solvers/panel_factor.h>

#include <utility>

namespace glofrac::solvers {
namespace {

/// The multifrontal Cholesky method (Duff and Reid) over a nested dissection. Fronts are eliminated in double
/// precision, and only a single-precision factor is kept. Each thread has a branch of the tree to itself.
class Multifrontal final : public Preconditioner {
public:
  Multifrontal(Nodes nodes, SchurComplement *complement)
      : components(nodes.components), nodes(std::move(nodes)), complement(complement) {}

  void analyse(const SparseMatrix &upper) override {
    if (tree)
      return;
    tree.emplace(upper, nodes, complement != nullptr ? complement->nodes : std::vector<int>());
    nodes = {};
    sort_entries(upper);
    find_rows();
    make_branches();
  }

  bool factorize(const SparseMatrix &upper) override {
    analyse(upper);
    GLOFRAC_ASSERT(static_cast<Eigen::Index>(sources.size()) == upper.nonZeros(),
                   "a matrix keeps the pattern that was analysed");
    inverse_diagonal.resize(tree->n_isolated);
    for (int k = 0; k < tree->n_isolated; ++k)
      inverse_diagonal[k] = 1 / upper.coeff(tree->order[k], tree->order[k]);
    const auto eliminate_branch = [&](Branch &branch) {
      [[maybe_unused]] const FlushDenormals flush;
      branch.panels.reset(tree->order.data(), static_cast<int>(upper.cols()), branch.n_entries);
      branch.definite = eliminate(branch.root, upper.valuePtr(), branch, branch.stack.front().values.data());
    };
    parallel::side_by_side(n_thread_branches(), [&](int k) { eliminate_branch(branches[k]); });
    eliminate_branch(branches.back());
    return inverse_diagonal.allFinite() && (inverse_diagonal.array() > 0).all() &&
           std::all_of(branches.begin(), branches.end(),
                       [](const Branch &branch) { return branch.definite; });
  }

  void precondition(Vector &x) const override { apply(x, x.lpNorm<Eigen::Infinity>(), x); }

  /// Each branch works on a vector of its own. The trunk sums what the others send to its rows.
  void apply(const Vector &x, double scale, Vector &result) const override {
    result.resize(x.size());
    const int *order = tree->order.data();
    const auto load = [&, inverse = 1 / (scale + 1e-300)](const Branch &branch) {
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
          result[order[k]] = scale * work[k];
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

    parallel::side_by_side(n_thread_branches(), [&](int k) {
      load(branches[k]);
      for_outer_rows(branches[k], [](float &own, float & /*common*/) { own = 0; });
      branches[k].panels.forward();
    });
    load(trunk);
    for (int k = 0; k < n_thread_branches(); ++k)
      for_outer_rows(branches[k], [](const float &own, float &common) { common += own; });
    trunk.panels.forward();
    finish(trunk);
    parallel::side_by_side(n_thread_branches(), [&](int k) {
      for_outer_rows(branches[k], [](float &own, const float &common) { own = common; });
      finish(branches[k]);
      store_isolated(k);
    });
    if (n_thread_branches() == 0)
      store_isolated(0);
  }

  double cost_in_solves() const override { return 10 + operations_per_entry / 100; }

private:
  /// The elimination of one piece of the tree, in a front of `size` rows of which the first `pivots` are its
  /// own.
  struct Step {
    /// The rows of the front begin here in `rows` and `targets`.
    std::size_t first_row = 0;
    int size = 0;
    int pivots = 0;
    /// This counts the floating-point operations of the piece and all its descendants.
    double operations = 0;
    /// If the piece is the root of a thread's branch, this is the number of that branch.
    int root_of = -1;
  };
  struct alignas(64) CacheLine {
    std::array<double, Front::strip> values;
  };
  /// A branch is the subtree of one thread, or the trunk, which is the top of the tree that joins those.
  struct Branch {
    int root = 0;
    /// Its own unknowns are these ranges in the order of elimination.
    std::vector<std::pair<int, int>> ranges;
    std::size_t n_entries = 0;
    /// The stack holds the fronts from the root down to the one that is being eliminated.
    std::vector<CacheLine> stack;
    PanelFactor panels;
    bool definite = false;
  };
  /// An entry of the matrix, filed under the column of the factor that first needs it. `value` is its place
  /// among the matrix's values.
  struct Source {
    int value;
    int row;
  };

  int n_thread_branches() const { return static_cast<int>(branches.size()) - 1; }

  /// Files the entries of the matrix under the columns of the factor.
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

  /// Finds the rows of each front, which are those of its own entries and those that its children leave. The
  /// rows of the sources are then renumbered to count within their front.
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
    GLOFRAC_ASSERT(steps.back().size == steps.back().pivots,
                   "the root of the tree leaves no Schur complement");
    operations_per_entry = steps.back().operations / (n_entries + 1);
  }

  void make_branches() {
    std::vector<int> roots = tree->thread_roots;
    for (std::size_t k = 0; k < roots.size(); ++k)
      steps[roots[k]].root_of = static_cast<int>(k);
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
    if (step.root_of >= 0 && piece != branch.root)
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

  /// Eliminates a piece after its descendants, and leaves its Schur complement at `memory`. Returns false if
  /// a pivot is not positive.
  bool eliminate(int piece, const double *values, Branch &branch, double *memory) {
    const Step &step = steps[piece];
    const Front front(memory, step.size);
    double *above = memory + Front::memory(step.size);
    GLOFRAC_ASSERT(above <= branch.stack.back().values.data(), "a front fits into the stack of its branch");
    const std::vector<int> &children = tree->pieces[piece].children;
    if (children.empty())
      std::fill(memory, above, 0.0);
    for (const int child : children) {
      const Step &below = steps[child];
      if (below.root_of < 0 && !eliminate(child, values, branch, above))
        return false;
      if (child == children.front())
        std::fill(memory, above, 0.0);
      front.add({below.root_of < 0 ? above : branches[below.root_of].stack.front().values.data(), below.size},
                below.pivots, targets.data() + below.first_row + below.pivots);
    }
    const int *first = &first_source[tree->pieces[piece].first];
    for (int column = 0; column < step.pivots; ++column)
      for (int k = first[column]; k < first[column + 1]; ++k)
        memory[Front::position(sources[k].row, column)] += values[sources[k].value];
    if (complement != nullptr && piece == branches.back().root)
      exchange_for_springs(front);
    if (!front.eliminate(step.pivots))
      return false;
    branch.panels.add_front(front, rows.data() + step.first_row, step.pivots);
    return true;
  }

  /// Takes the Schur complement out of the root's front, and leaves a diagonal matrix of its size.
  void exchange_for_springs(const Front &root) {
    const std::vector<int> &kept = complement->nodes;
    std::vector<Eigen::Index> places;
    complement->spring = 1e-300;
    for (int row = 0; row < root.size; ++row) {
      const int unknown = tree->order[tree->pieces.back().first + row];
      places.push_back(components *
                           (std::lower_bound(kept.begin(), kept.end(), unknown / components) - kept.begin()) +
                       unknown % components);
      complement->spring = std::max(complement->spring, root.values[Front::position(row, row)]);
    }
    const Eigen::Index size = components * static_cast<Eigen::Index>(kept.size());
    DenseMatrix &matrix = complement->matrix.setZero(size, size);
    for (int row = 0; row < root.size; ++row)
      for (int column = 0; column <= row; ++column)
        matrix(places[row], places[column]) = matrix(places[column], places[row]) =
            std::exchange(root.values[Front::position(row, column)], row == column ? complement->spring : 0);
  }

  int components;
  Nodes nodes;
  /// It is null unless the root is to be left out of the elimination.
  SchurComplement *complement;
  std::optional<Dissection> tree;
  std::vector<Step> steps;
  /// The rows of all fronts follow each other here, as places in the order of elimination.
  std::vector<int> rows;
  /// For each of those rows that is no pivot, this is its row in the parent's front.
  std::vector<int> targets;
  /// Column k of the factor has the sources from first_source[k] to first_source[k + 1].
  std::vector<int> first_source;
  std::vector<Source> sources;
  /// The branches of the threads come first, and the trunk last.
  std::vector<Branch> branches;
  Vector inverse_diagonal;
  double n_entries = 0;
  double operations_per_entry = 0;
};

} // namespace

std::unique_ptr<Preconditioner> make_multifrontal(Nodes nodes) {
  return std::make_unique<Multifrontal>(std::move(nodes), nullptr);
}

std::unique_ptr<Preconditioner> make_multifrontal(Nodes nodes, SchurComplement &complement) {
  return std::make_unique<Multifrontal>(std::move(nodes), &complement);
}

} // namespace glofrac::solvers
