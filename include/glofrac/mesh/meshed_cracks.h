#pragma once

#include <glofrac/mesh/cracks.h>
#include <glofrac/mesh/global_mesh.h>

namespace glofrac::mesh {

/// The cracks that the lips in a global mesh describe, as far as none of the `typed` ones lies there already.
template <int dim>
std::vector<Crack> meshed_cracks(const GlobalMesh<dim> &mesh, const FlawList<Crack> &typed);

} // namespace glofrac::mesh
