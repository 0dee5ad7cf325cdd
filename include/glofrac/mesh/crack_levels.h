#pragma once

#include <glofrac/mesh/crack_fronts.h>

namespace glofrac::mesh {

/// How the nodes of a fine mesh lie to sharp cracks.
template <int dim> class CrackLevels {
public:
  struct Level {
    int flaw;
    /// The height over the crack. A node in the crack has exactly 0, and counts as above it.
    double height;
    /// Whether the node has a value for each side, which is so if its foot lies within the crack.
    bool is_doubled;
  };

  CrackLevels(const CrackFronts<dim> &cracks, const Mesh<dim> &mesh, const std::vector<Tie> &ties);

  /// A hanging node follows its masters, so that cells of different sizes agree on where the crack is.
  Level at(int node, int flaw);
  /// The levels that have been asked for so far.
  const std::vector<Level> &known_at(int node) { return known[node]; }

  /// The flaws that open a cell: they cross or touch it, and double one of its nodes.
  std::vector<int> opening(const Cell<dim> &cell);

private:
  const CrackFronts<dim> &cracks;
  const Mesh<dim> &mesh;
  std::vector<const Tie *> tie_of;
  /// The size of the largest cell at each node.
  std::vector<double> sizes;
  std::vector<std::vector<Level>> known;
};

} // namespace glofrac::mesh
