#pragma once

#include <glofrac/mesh/forest.h>
#include <glofrac/mesh/global_mesh.h>

namespace glofrac::mesh {

/// The fine cells that this rank owns: for each global cell that has any, a flag for each value of
/// CellKey::child.
using Partition = std::map<int, std::vector<bool>>;

/// Deals the fine cells of the covered global cells out evenly. They form a p4est forest, with one tree for
/// each global cell, and each rank gets one stretch of its space-filling curve.
template <int dim> Partition partition(const GlobalMesh<dim> &mesh, const Forest<dim> &leaves);

} // namespace glofrac::mesh
