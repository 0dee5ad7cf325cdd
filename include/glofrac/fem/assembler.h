#pragma once

#include <glofrac/fem/constraints.h>

#include <deque>
#include <map>

namespace glofrac {

/// Sums cell matrices into the upper triangle of the constrained matrix.
class Assembler {
public:
  explicit Assembler(const Constraints &constraints) : constraints(constraints) {}

  const solvers::SparseMatrix &pattern() const { return matrix; }
  bool is_laid_out() const { return !first_term.empty(); }
  /// Makes room for a symmetric block on the last unknowns, none of which may be tied. Call it before
  /// `lay_out`.
  void reserve_block(solvers::SparseMatrix block) { blocks.emplace_back().swap(block); }
  /// Makes room for entries between any of these nodes, which may be tied. Call it before `lay_out`.
  void reserve_group(std::vector<int> nodes) { groups.push_back(std::move(nodes)); }
  /// Finds the sparsity pattern, once, of those blocks and of the cells with the nodes `nodes_of(cell)`.
  template <class NodesOf>
  const solvers::SparseMatrix &lay_out(int n_cells, int node_components, const NodesOf &nodes_of) {
    if (is_laid_out())
      return matrix;
    components = node_components;
    first_term = {0};
    for (int cell = 0; cell < n_cells; ++cell) {
      int corner = 0;
      const auto &nodes = nodes_of(cell);
      if (std::any_of(nodes.begin(), nodes.end(), [&](int node) { return constraints.is_mixed(node); }))
        mixed_cells[cell].assign(nodes.begin(), nodes.end());
      for (const int node : nodes)
        add_corner(node, corner++);
      first_term.push_back(static_cast<int>(terms.size()));
    }
    find_pattern();
    return matrix;
  }

  void begin();
  /// The entries that have been summed since then.
  Eigen::Map<solvers::Vector> values() { return {matrix.valuePtr(), matrix.nonZeros()}; }
  /// Adds `matrix_of(cell)` for all cells of the layout. Its rows go by component, and then by corner.
  template <int n, class MatrixOf> void add_cells(const MatrixOf &matrix_of) {
    add_cells<n>([](int /*cell*/) { return true; }, matrix_of);
  }
  /// The same for the cells that are `wanted`.
  template <int n, class Wanted, class MatrixOf>
  void add_cells(const Wanted &wanted, const MatrixOf &matrix_of) {
    schedule.for_each([&](int cell) {
      if (!wanted(cell))
        return;
      const auto cell_matrix = matrix_of(cell);
      if (!mixed_cells.empty() && mixed_cells.count(cell) > 0)
        return add_mixed_cell(mixed_cells.at(cell), cell_matrix);
      for (int b = first_term[cell]; b < first_term[cell + 1]; ++b)
        for (int a = first_term[cell]; a < first_term[cell + 1]; ++a)
          if (terms[a].node <= terms[b].node)
            add_pair<n>(terms[a], terms[b], cell_matrix);
    });
  }
  /// Adds some columns of a block that has been reserved.
  void add_block(const solvers::SparseMatrix &block, int first_column, int columns);
  /// Adds one entry of the unconstrained matrix. The caller adds entry (j, i) as well.
  void add(int i, int j, double value) {
    if (constraints.is_free(i) && constraints.is_free(j))
      add_free(i, j, value);
    else
      add_constrained(i, j, value);
  }
  /// Adds an unconstrained diagonal, which may be empty, and returns the matrix.
  const solvers::SparseMatrix &finish(const solvers::Vector &diagonal);

private:
  /// The weight with which a cell's corner acts on a node that is not tied.
  struct Term {
    int node, corner;
    double weight;
  };

  /// Adds the matrix of a cell at a rigid place entry by entry, which is slow but takes any ties.
  void add_mixed_cell(const std::vector<int> &nodes, const Eigen::Ref<const Eigen::MatrixXd> &cell_matrix);
  void add_corner(int node, int corner);
  void find_pattern();

  /// The free columns of a node have the same rows above it, so one search serves them all.
  template <int n, class Matrix> void add_pair(const Term &a, const Term &b, const Matrix &cell_matrix) {
    const auto corners = cell_matrix.rows() / n;
    int offset = 0;
    for (int column = 0; column < n; ++column) {
      const int j = n * b.node + column;
      if (!constraints.is_free(j))
        continue;
      const int start = matrix.outerIndexPtr()[j];
      const int *rows = matrix.innerIndexPtr() + start;
      if (const int length = matrix.outerIndexPtr()[j + 1] - start; length > 64 && offset == 0)
        offset = static_cast<int>(std::lower_bound(rows, rows + length, n * a.node) - rows);
      while (rows[offset] < n * a.node)
        ++offset;
      double *value = matrix.valuePtr() + start + offset;
      for (int row = 0; row < n; ++row)
        if (const int i = n * a.node + row; i <= j && constraints.is_free(i))
          *value++ +=
              a.weight * b.weight * cell_matrix(corners * row + a.corner, corners * column + b.corner);
    }
  }

  void add_free(int i, int j, double value) {
    if (i <= j)
      matrix.coeffRef(i, j) += value;
  }
  void add_constrained(int i, int j, double value);

  const Constraints &constraints;
  int components = 1;
  std::vector<Term> terms;
  /// Where the terms of each cell begin.
  std::vector<int> first_term;
  /// The nodes of the cells that have a mixed one.
  std::map<int, std::vector<int>> mixed_cells;
  CellSchedule schedule;
  std::deque<solvers::SparseMatrix> blocks;
  std::vector<std::vector<int>> groups;
  solvers::SparseMatrix matrix;
};

} // namespace glofrac
