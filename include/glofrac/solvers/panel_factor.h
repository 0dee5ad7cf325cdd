#pragma once

#include <glofrac/solvers/front.h>

#include <Eigen/Core>

#include <vector>

namespace glofrac::solvers {

/// Entries of a factor decay far below the range of a float, and arithmetic on denormal numbers is slow.
/// While this lives, its thread takes them as zero.
class FlushDenormals {
public:
  FlushDenormals();
  FlushDenormals(const FlushDenormals &) = delete;
  FlushDenormals &operator=(const FlushDenormals &) = delete;
  ~FlushDenormals();

private:
  unsigned int saved = 0;
};

/// A single-precision copy of a supernodal Cholesky factor, for use as a preconditioner. Solving is bound by
/// memory and, for the many small supernodes, by the overhead of BLAS calls; this avoids both.
///
/// Supernodes are cut into panels [L11; L21] of a few columns, each stored as M = [I; -L21] L11^-1. The
/// forward and backward substitutions are then products with M and its transpose.
class PanelFactor {
public:
  /// Starts a factor of P A P^T, whose row k is row permutation[k] of A. With `shorten`, its entries take
  /// three bytes where the processor unpacks those quickly.
  void reset(const int *permutation, int size, std::size_t n_entries, bool shorten = false);
  bool is_shortened() const { return shortened; }
  /// Takes the next supernode: its values by column, and its row numbers, which must stay valid.
  void add_supernode(const double *values, const int *rows, int n_rows, int n_columns);
  /// The same for the first columns of an eliminated front, which need so many entries at most.
  void add_front(const Front &front, const int *rows, int n_columns);
  static std::size_t memory(int n_rows, int n_columns);

  void solve(Eigen::VectorXd &x) const;
  /// The halves of a solve, for a factor that is part of a larger one. They act on a permuted vector of its
  /// own.
  void forward() const;
  void backward() const;
  float *work() const { return permuted.data(); }

private:
  struct Panel {
    const int *rows;
    int n_rows, n_columns;
    std::size_t start; ///< among the entries, which lie in strips of a few rows, each up to the diagonal
  };

  template <class Strips> void add_panels(const Strips &strip_at, const int *rows, int n_rows, int n_columns);
  template <class Format> void pack(const Panel &panel);
  template <class Format> void forward(const Panel &panel) const;
  template <class Format> void backward(const Panel &panel) const;

  const int *order = nullptr;
  std::vector<Panel> panels;
  Eigen::VectorX<char> bytes;
  bool shortened = false;
  Eigen::VectorXf unpacked; ///< the panel that is being added, with all its strips at full width
  std::size_t n_used = 0;
  mutable Eigen::VectorXf permuted, gathered;
};

} // namespace glofrac::solvers
