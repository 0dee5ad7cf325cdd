#pragma once

#include <glofrac/mesh/global_mesh.h>

namespace glofrac::mesh {

/// Checks that the cells of an imported mesh make up a body, and moves or merges no node. Overlapping cells
/// throw a FormatError. Hanging nodes, unjoined pieces and hinges become warnings, and meshed cracks and
/// noisy sides become notes.
/// Faces that a tie joins are no seam.
template <int dim> void check_body(GlobalMesh<dim> &mesh, const std::set<int> &tied_faces);

} // namespace glofrac::mesh
