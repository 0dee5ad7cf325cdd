#include <glofrac/fem/assembler.h>

namespace glofrac {

void Assembler::add_mixed_cell(const std::vector<int> &nodes,
                               const Eigen::Ref<const Eigen::MatrixXd> &cell_matrix) {
  const auto dof = [&](Eigen::Index row) {
    const auto corners = static_cast<Eigen::Index>(nodes.size());
    return static_cast<int>(components * nodes[row % corners] + row / corners);
  };
  for (Eigen::Index j = 0; j < cell_matrix.cols(); ++j)
    for (Eigen::Index i = 0; i < cell_matrix.rows(); ++i)
      add(dof(i), dof(j), cell_matrix(i, j));
}

void Assembler::add_corner(int node, int corner) {
  if (constraints.is_mixed(node)) {
    // These terms only shape the pattern.
    terms.push_back({node, corner, 0});
    for (int dof = components * node; dof < components * (node + 1); ++dof)
      if (const auto *masters = constraints.masters_of(dof))
        for (const auto &[master, weight] : *masters)
          terms.push_back({master / components, corner, 0});
    return;
  }
  if (const auto *masters = constraints.masters_of(components * node))
    for (const auto &[master, weight] : *masters)
      terms.push_back({master / components, corner, weight});
  else
    terms.push_back({node, corner, 1});
}

void Assembler::find_pattern() {
  int n_cells = static_cast<int>(first_term.size()) - 1;
  const int n_nodes = constraints.size() / components;
  std::vector<int> nodes;
  const auto nodes_of = [&](int cell) -> const std::vector<int> & {
    nodes.clear();
    for (int k = first_term[cell]; k < first_term[cell + 1]; ++k)
      nodes.push_back(terms[k].node);
    return nodes;
  };
  schedule = CellSchedule(n_cells, constraints.layout.portions.tasks_of_nodes(), nodes_of);
  // A group shapes the pattern as a cell does, but is not in the schedule.
  for (const std::vector<int> &group : std::exchange(groups, {})) {
    for (const int node : group)
      add_corner(node, 0);
    first_term.push_back(static_cast<int>(terms.size()));
    ++n_cells;
  }

  std::vector<int> first_cell(n_nodes + 2);
  for (const Term &term : terms)
    ++first_cell[term.node + 2];
  std::partial_sum(first_cell.begin(), first_cell.end(), first_cell.begin());
  std::vector<int> cells(terms.size());
  for (int cell = 0; cell < n_cells; ++cell)
    for (const int node : nodes_of(cell))
      cells[first_cell[node + 1]++] = cell;

  std::vector<int> starts = {0};
  std::vector<int> rows;
  std::vector<int> seen_by(n_nodes, -1);
  for (int node = 0; node < n_nodes; ++node) {
    nodes.clear();
    const auto take = [&](int other) {
      if (other <= node && std::exchange(seen_by[other], node) != node)
        nodes.push_back(other);
    };
    take(node);
    for (int k = first_cell[node]; k < first_cell[node + 1]; ++k)
      for (int term = first_term[cells[k]]; term < first_term[cells[k] + 1]; ++term)
        take(terms[term].node);
    for (const solvers::SparseMatrix &block : blocks) {
      const int start = constraints.size() - static_cast<int>(block.cols());
      for (int j = std::max(components * node, start); j < components * (node + 1); ++j)
        for (solvers::SparseMatrix::InnerIterator entry(block, j - start); entry; ++entry)
          take((start + entry.index()) / components);
    }
    std::sort(nodes.begin(), nodes.end());
    for (int j = components * node; j < components * (node + 1); ++j) {
      for (const int other : nodes)
        for (int i = components * other; i < std::min(j, components * (other + 1)); ++i)
          if (constraints.is_free(i) && constraints.is_free(j))
            rows.push_back(i);
      rows.push_back(j);
      starts.push_back(static_cast<int>(rows.size()));
    }
  }
  blocks.clear();
  matrix.resize(constraints.size(), constraints.size());
  matrix.resizeNonZeros(static_cast<Eigen::Index>(rows.size()));
  std::copy(starts.begin(), starts.end(), matrix.outerIndexPtr());
  std::copy(rows.begin(), rows.end(), matrix.innerIndexPtr());
}

void Assembler::begin() {
  if (matrix.size() > 0)
    constraints.layout.portions.for_each(matrix.cols(), [&](auto columns) {
      const int *starts = matrix.outerIndexPtr() + columns.first();
      std::fill(matrix.valuePtr() + starts[0], matrix.valuePtr() + starts[columns.size()], 0.0);
    });
}

void Assembler::add_block(const solvers::SparseMatrix &block, int first_column, int columns) {
  const int start = constraints.size() - static_cast<int>(block.cols());
  for (int j = start + first_column; j < start + first_column + columns; ++j) {
    int position = matrix.outerIndexPtr()[j];
    for (solvers::SparseMatrix::InnerIterator entry(block, j - start); entry && constraints.is_free(j);
         ++entry)
      if (const int i = start + entry.index(); i <= j && constraints.is_free(i)) {
        while (matrix.innerIndexPtr()[position] != i)
          ++position;
        matrix.valuePtr()[position] += entry.value();
      }
  }
}

void Assembler::add_constrained(int i, int j, double value) {
  if (const auto *masters = constraints.masters_of(i))
    for (const auto &[master, weight] : *masters)
      add(master, j, weight * value);
  else if (const auto *column_masters = constraints.masters_of(j))
    for (const auto &[master, weight] : *column_masters)
      add(i, master, weight * value);
}

const solvers::SparseMatrix &Assembler::finish(const solvers::Vector &diagonal) {
  for (int dof = 0; dof < constraints.size(); ++dof) {
    if (!constraints.is_free(dof))
      matrix.valuePtr()[matrix.outerIndexPtr()[dof + 1] - 1] = 1;
    // The masters of a tied unknown need not be neighbours in this rank's pattern.
    if (dof < diagonal.size() && constraints.is_free(dof))
      add(dof, dof, diagonal[dof]);
  }
  return matrix;
}

} // namespace glofrac
