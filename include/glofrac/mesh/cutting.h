#pragma once

#include <glofrac/mesh/crack_fronts.h>
#include <glofrac/mesh/fine_cells.h>

namespace glofrac::mesh {

/// What cutting the sharp cracks through a fine mesh gives.
template <int dim> struct Cuts {
  /// For each new cell, the one that it is a copy of.
  std::vector<int> origins;
  /// The cells that stand for only a part of themselves.
  std::map<int, CellPart<dim>> parts;
  /// The contact within those.
  std::vector<LipPair<dim>> pairs;
  /// Nodes that no cell has any more, each with the phantom that has taken its place.
  std::vector<std::pair<int, int>> successors;
};

/// Gives each side of a crack its own copies of the cells that it crosses, and of their nodes behind its
/// front. A crack along faces is the case in which one side has nothing of those cells. The ties and the open
/// faces follow, and the latter gain the faces of the cracks. Some nodes may be left unused.
template <int dim>
Cuts<dim> cut_cracks(const CrackFronts<dim> &cracks, Mesh<dim> &mesh, std::vector<Tie> &ties,
                     std::vector<OpenFace<dim>> &faces);

} // namespace glofrac::mesh
