#pragma once

#include <glofrac/mesh/mesh.h>
#include <glofrac/solvers/algebra.h>

namespace glofrac::problems {

/// Unknowns that are fixed, or tied to others. Vectors keep their full length: in a residual or a search
/// direction the constrained entries are zero, and in a matrix they are rows of the identity.
class Constraints {
public:
  using Masters = std::vector<std::pair<int, double>>;

  /// Each node has `components` unknowns, which are tied alike. A tie overrides being fixed.
  Constraints(int n_nodes, int components, const std::vector<mesh::Tie> &node_ties,
              const std::vector<int> &fixed, parallel::Layout dof_layout = {});

  int size() const { return static_cast<int>(status.size()); }
  bool is_free(int dof) const { return status[dof] == free; }
  /// What an unknown is tied to, or null. No master is tied itself.
  const Masters *masters_of(int dof) const { return status[dof] >= 0 ? &ties[status[dof]].masters : nullptr; }

  /// Computes the tied entries.
  void distribute(solvers::Vector &values) const;
  /// Its transpose: hands the forces on tied entries to their masters.
  void collect(solvers::Vector &forces) const;
  /// Collects the shares of all ranks, and drops the forces on fixed entries.
  void condense(solvers::Vector &forces) const;

  parallel::Layout layout;

private:
  static constexpr int free = -1;
  static constexpr int held = -2;

  std::vector<int> status; ///< one of the above, or the position in `ties`
  std::vector<mesh::Tie> ties;
  std::vector<int> fixed_dofs;
};

/// Sums cell matrices into the upper triangle of the constrained matrix. The first pass finds the pattern;
/// later ones add into it.
class Assembler {
public:
  explicit Assembler(const Constraints &constraints) : constraints(constraints) {}

  void begin();
  /// The caller adds entry (j, i) as well.
  void add(int i, int j, double value) {
    if (constraints.is_free(i) && constraints.is_free(j))
      add_free(i, j, value);
    else
      add_constrained(i, j, value);
  }
  template <class Dofs, class Matrix> void add(const Dofs &dofs, const Matrix &cell_matrix) {
    for (int j = 0; j < cell_matrix.cols(); ++j)
      for (int i = 0; i < cell_matrix.rows(); ++i)
        add(dofs[i], dofs[j], cell_matrix(i, j));
  }
  /// Adds an unconstrained diagonal, which may be empty, and returns the matrix.
  const solvers::SparseMatrix &finish(const solvers::Vector &diagonal);

private:
  void add_free(int i, int j, double value) {
    if (i > j)
      return;
    if (matrix.size() == 0) {
      triplets.emplace_back(i, j, value);
      return;
    }
    // Columns are short, and the entry is there.
    int position = matrix.outerIndexPtr()[j + 1] - 1;
    if (position - matrix.outerIndexPtr()[j] > 32)
      matrix.coeffRef(i, j) += value;
    else {
      while (matrix.innerIndexPtr()[position] != i)
        --position;
      matrix.valuePtr()[position] += value;
    }
  }
  void add_constrained(int i, int j, double value);

  const Constraints &constraints;
  std::vector<Eigen::Triplet<double>> triplets;
  solvers::SparseMatrix matrix;
};

} // namespace glofrac::problems
