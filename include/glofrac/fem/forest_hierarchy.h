#pragma once

#include <glofrac/fem/constraints.h>
#include <glofrac/mesh/patch.h>

namespace glofrac {

/// The levels of a patch, for multigrid. Each is made from the last by merging every family of cells that is
/// complete into its parent, until only global cells are left.
template <int dim> class ForestHierarchy final : public solvers::NodeHierarchy {
public:
  /// `stiffness_of(cell)` gives a modulus of the cell as it is at that time. The `fine_nodes` are never
  /// interpolated.
  ForestHierarchy(const mesh::Patch<dim> &patch, const Constraints &constraints,
                  const std::vector<int> &fine_nodes, std::function<double(int cell)> stiffness_of);

  int n_coarsenings() const override { return static_cast<int>(levels.size()) - 1; }
  int last_level(int node) const override { return last_levels[node]; }
  const Parents &parents(int node) const override { return parents_of[node]; }
  std::vector<double> contrasts() const override;

private:
  struct Cell {
    mesh::CellKey key;
    mesh::Cell<dim> nodes;
    /// Whether it is no piece of a cell that a flaw has cut.
    bool is_whole;
    /// The cell of the next level that is this one or contains it.
    int successor = -1;
  };
  /// The nodes of a family, in the order of lattice_point.
  using Lattice = std::array<int, mesh::power(3, dim)>;

  /// Returns false if no family is left.
  bool coarsen();
  /// Sorts the family by its keys. The result is empty unless the cells meet in common nodes, as they do not
  /// where a slit runs between them.
  std::optional<Lattice> lattice_of(std::vector<Cell *> &family) const;
  void interpolate(const Lattice &lattice);
  /// Whether a node is among these parents or their ancestors.
  bool lead_to(const Parents &parents, int node) const;

  const mesh::Patch<dim> &patch;
  const Constraints &constraints;
  std::function<double(int cell)> stiffness_of;
  std::vector<std::vector<Cell>> levels;
  std::vector<bool> is_fine;
  std::vector<int> last_levels;
  std::vector<Parents> parents_of;
};

} // namespace glofrac
