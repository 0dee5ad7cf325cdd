#pragma once

#include <glofrac/solvers/algebra.h>

namespace glofrac::solvers {

/// Rows of different lengths, one after the other.
template <class Entry> struct Rows {
  struct Row {
    const Entry *first, *last;
    const Entry *begin() const { return first; }
    const Entry *end() const { return last; }
  };

  int size() const { return static_cast<int>(starts.size()) - 1; }
  Row operator[](int row) const { return {entries.data() + starts[row], entries.data() + starts[row + 1]}; }
  /// The entries that have been added since the last call become the next row.
  void end_row() { starts.push_back(static_cast<int>(entries.size())); }

  /// Sorts entries into rows. `for_each(put)` is called twice, and must call put(row, make) for each entry,
  /// where make() returns it.
  template <class ForEach> void gather(int n_rows, const ForEach &for_each) {
    starts.assign(n_rows + 2, 0);
    for_each([&](int row, const auto & /*make*/) { ++starts[row + 2]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    entries.resize(starts.back());
    for_each([&](int row, const auto &make) { entries[starts[row + 1]++] = make(); });
    starts.pop_back();
  }

  std::vector<int> starts = {0};
  std::vector<Entry> entries;
};

/// The interpolation P from the nodes of a coarser level, which is the same for all components.
struct Interpolation {
  struct Weight {
    int node;
    float value;
  };
  /// The rows of P and of its transpose.
  Rows<Weight> parents, children;
};

/// The lower triangle of a symmetric matrix, with a block for each pair of nodes. Blocks are padded with
/// zeros if nodes have fewer than three components.
class BlockMatrix {
public:
  struct Block {
    int column;
    Eigen::Matrix3d values;
  };
  /// For each component of a node, 1 if it is an unknown and otherwise 0.
  using Mask = Eigen::Array4f;

  /// Takes a matrix, of whose nodes those with a negative number are left out. Later calls must give the same
  /// pattern, and convert only the rows whose values have changed.
  void assign(const SparseMatrix &upper, int components, const std::vector<int> &numbers);
  /// The upper triangle, with rows of the identity where the mask is zero.
  SparseMatrix to_sparse(int components) const;
  /// Becomes the Galerkin product P^T A P. The masks must be set already. Later calls compute only what the
  /// changed rows of A reach.
  void project(const BlockMatrix &fine, const Interpolation &interpolation);

  /// Each row is sorted, so that it ends with its whole diagonal block.
  Rows<Block> rows;
  std::vector<Mask> masks;
  /// For each row, whether the last of those calls has changed it.
  std::vector<char> has_changed;

private:
  /// What a later call starts from: the values of the sparse matrix, or one half of the product.
  Vector assigned_values;
  Rows<Block> half;
};

} // namespace glofrac::solvers
