#pragma once

#include <glofrac/fem/cell_schedule.h>
#include <glofrac/mesh/mesh.h>
#include <glofrac/solvers/algebra.h>

#include <memory>

namespace glofrac {

/// Unknowns that are fixed, or tied to others. AffineConstraints closes the ties, which are then tabulated
/// for the threads. Vectors keep their full length: in a residual or a search direction the constrained
/// entries are zero, and in a matrix they are rows of the identity.
class Constraints {
public:
  using Masters = std::vector<std::pair<int, double>>;

  /// Each node has `components` unknowns. A tie between nodes binds them all alike, and overrides a tie
  /// between single unknowns. Either overrides being fixed.
  Constraints(int n_nodes, int components, const std::vector<mesh::Tie> &node_ties,
              const std::vector<int> &fixed, parallel::Layout dof_layout = {},
              const std::vector<mesh::Tie> &dof_ties = {});

  int size() const { return static_cast<int>(status.size()); }
  bool is_free(int dof) const { return status[dof] == free; }
  /// The unknowns and weights that a tied unknown follows, or null. No master is tied itself.
  const Masters *masters_of(int dof) const { return status[dof] >= 0 ? &ties[status[dof]].masters : nullptr; }
  /// Whether the unknowns of a node are tied in different ways, or to other components than their own.
  bool is_mixed(int node) const { return !mixed_nodes.empty() && mixed_nodes[node]; }

  /// Computes the tied entries from their masters, u = C u.
  void distribute(solvers::Vector &values) const;
  /// Does so only for the ties between nodes.
  void distribute_between_nodes(solvers::Vector &values) const {
    (node_ties_alone ? *node_ties_alone : *this).distribute(values);
  }
  /// Hands the forces on tied entries to their masters, f = C^T f.
  void collect(solvers::Vector &forces) const;
  /// Collects over the ties between nodes alone, which leaves the forces on the nodes of a rigid place.
  void collect_between_nodes(solvers::Vector &forces) const {
    (node_ties_alone ? *node_ties_alone : *this).collect(forces);
  }
  /// Collects the contributions of all ranks, and drops the forces on fixed entries.
  void condense(solvers::Vector &forces) const;
  /// Prepares a cell loop that multiplies x: copies it with its tied entries computed, and clears the result.
  void begin_product(const solvers::Vector &x, solvers::Vector &distributed, solvers::Vector &result) const;

  parallel::Layout layout;

private:
  static constexpr int free = -1;
  static constexpr int held = -2;

  /// Each unknown is one of the above, or has its position in `ties` here.
  std::vector<int> status;
  /// All ties, between single unknowns, sorted by the tied one.
  std::vector<mesh::Tie> ties;
  std::vector<bool> mixed_nodes;
  /// The same constraints without the ties between single unknowns. It is null if there are none of those.
  std::shared_ptr<const Constraints> node_ties_alone;
  CellSchedule tie_schedule;
  std::vector<int> fixed_dofs;
};

} // namespace glofrac
