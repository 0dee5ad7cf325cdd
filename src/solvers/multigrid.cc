#include <glofrac/solvers/factorization.h>

#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>

namespace glofrac::solvers {
namespace {

namespace wrappers = dealii::TrilinosWrappers;

/// One V-cycle of Trilinos' smoothed aggregation, whose coarse spaces hold the rigid motions.
class Multigrid final : public Preconditioner {
public:
  explicit Multigrid(const LinearOperator &matrix)
      : layout(matrix.layout()), nodes(matrix.nodes()),
        communicator(layout.distributed() ? MPI_COMM_WORLD : MPI_COMM_SELF) {
    parallel::require_mpi();
    const std::vector<int> global = layout.global_numbers(nodes.positions.cols() * nodes.components);
    numbers.assign(global.begin(), global.end());
    for (int entry = 0; entry < static_cast<int>(numbers.size()); ++entry)
      if (layout.owns(entry))
        own_entries.push_back(entry);
    own_rows.set_size(static_cast<Index>(layout.sum(n_own())));
    if (n_own() > 0)
      own_rows.add_range(numbers[own_entries.front()], numbers[own_entries.back()] + 1);
    own_rows.compress();
  }

  bool factorize(const SparseMatrix &upper) override {
    if (!trilinos)
      find_rigid_motions(upper);
    inside_trilinos([&] {
      if (!trilinos)
        lay_out(upper);
      auto &[rows, cycle, in, out] = *trilinos;
      cycle.reset();
      rows = 0;
      for_each_row(upper, [&, &rows = rows](Index row, const auto &columns, const auto &values) {
        rows.add(row, static_cast<Index>(columns.size()), columns.data(), values.data(), false, true);
      });
      rows.compress(dealii::VectorOperation::add);
      cycle.emplace().initialize(rows, settings());
    });
    return true;
  }

  void precondition(Vector &x) const override {
    Vector::Map(trilinos->in.begin(), n_own()) = x(own_entries);
    inside_trilinos([&] { trilinos->cycle->vmult(trilinos->out, trilinos->in); });
    x.setZero();
    x(own_entries) = Vector::Map(trilinos->out.begin(), n_own());
    layout.sum_contributions(x);
  }

  double cost_in_solves() const override { return 20; }
  bool is_direct() const override { return false; }

private:
  using Index = dealii::types::global_dof_index;

  struct Objects {
    wrappers::SparseMatrix rows;
    std::optional<wrappers::PreconditionAMG> cycle;
    wrappers::MPI::Vector in, out;
  };

  int n_own() const { return static_cast<int>(own_entries.size()); }

  /// Trilinos communicates on its own, so the other ranks could not hear of an error in there.
  template <class Action> void inside_trilinos(const Action &action) const {
    if (!layout.distributed())
      return action();
    parallel::meet();
    try {
      action();
    } catch (const std::exception &error) {
      parallel::abort(std::string("Trilinos failed: ") + error.what());
    }
  }

  /// Calls visit(row, columns, values) with both triangles, in the numbers of all ranks and in their order.
  template <class Visitor> void for_each_row(const SparseMatrix &upper, const Visitor &visit) const {
    const SparseMatrix lower = upper.transpose();
    std::vector<std::pair<Index, double>> entries;
    std::vector<Index> columns;
    std::vector<double> values;
    for (int row = 0; row < upper.cols(); ++row) {
      entries.clear();
      for (const SparseMatrix *half : {&upper, &lower})
        for (SparseMatrix::InnerIterator entry(*half, row); entry; ++entry)
          if (half == &upper || entry.row() != row)
            entries.emplace_back(numbers[entry.row()], entry.value());
      if (!std::is_sorted(entries.begin(), entries.end()))
        std::sort(entries.begin(), entries.end());
      columns.clear();
      values.clear();
      for (const auto &[column, value] : entries) {
        columns.push_back(column);
        values.push_back(value);
      }
      visit(numbers[row], columns, values);
    }
  }

  /// The pattern is the same for all matrices, so later ones only bring their values.
  void lay_out(const SparseMatrix &upper) {
    std::vector<Index> sorted = numbers;
    std::sort(sorted.begin(), sorted.end());
    dealii::IndexSet written_rows(own_rows.size());
    written_rows.add_indices(sorted.begin(), sorted.end());
    wrappers::SparsityPattern pattern(own_rows, own_rows, written_rows, communicator);
    for_each_row(upper, [&](Index row, const auto &columns, const auto & /*values*/) {
      pattern.add_entries(row, columns.begin(), columns.end(), true);
    });
    pattern.compress();
    trilinos = std::make_unique<Objects>();
    trilinos->rows.reinit(pattern);
    trilinos->in.reinit(own_rows, communicator);
    trilinos->out.reinit(trilinos->in);
  }

  /// Finds the translations and, for a displacement, the rotations. They are zero at a constrained unknown,
  /// whose row has only its diagonal on every rank.
  void find_rigid_motions(const SparseMatrix &upper) {
    Vector coupled = Vector::Zero(upper.cols());
    for (int column = 0; column < upper.cols(); ++column)
      for (SparseMatrix::InnerIterator entry(upper, column); entry; ++entry)
        if (entry.row() != column)
          coupled[column] = coupled[entry.row()] = 1;
    layout.take_largest(coupled);
    const int n = nodes.components;
    motions.setZero(std::max(n_own(), 1), n * (n + 1) / 2);
    for (int k = 0; k < n_own(); ++k) {
      if (coupled[own_entries[k]] == 0)
        continue;
      const int component = own_entries[k] % n;
      const auto x = nodes.positions.col(own_entries[k] / n);
      motions(k, component) = 1;
      for (int j = 1, rotation = n; j < n; ++j)
        for (int i = 0; i < j; ++i, ++rotation)
          motions(k, rotation) = (component == j ? x[i] : 0) - (component == i ? x[j] : 0);
    }
  }

  Teuchos::ParameterList settings() {
    Teuchos::ParameterList list;
    list.set("ML output", 0);
    list.set("PDE equations", nodes.components);
    list.set("null space: type", "pre-computed");
    list.set("null space: dimension", static_cast<int>(motions.cols()));
    list.set("null space: vectors", motions.data());
    list.set("max levels", 10);
    list.set("aggregation: type", "Uncoupled");
    list.set("aggregation: damping factor", 1.333);
    list.set("eigen-analysis: type", "cg");
    list.set("eigen-analysis: iterations", 10);
    list.set("smoother: pre or post", "both");
    list.set("smoother: type", "Chebyshev");
    list.set("smoother: sweeps", 2);
    list.set("smoother: Chebyshev alpha", 10.0);
    list.set("coarse: type", "Amesos-KLU");
    list.set("coarse: max size", 1000);
    list.set("initialize random seed", true);
    list.set("low memory usage", true);
    return list;
  }

  const parallel::Layout &layout;
  const Nodes nodes;
  MPI_Comm communicator;
  std::vector<Index> numbers;
  std::vector<int> own_entries;
  dealii::IndexSet own_rows;
  DenseMatrix motions;
  std::unique_ptr<Objects> trilinos;
};

} // namespace

std::unique_ptr<Preconditioner> make_multigrid(const LinearOperator &matrix) {
  return std::make_unique<Multigrid>(matrix);
}

} // namespace glofrac::solvers
