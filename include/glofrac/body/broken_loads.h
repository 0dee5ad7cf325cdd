#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/parallel/layout.h>

namespace glofrac {

/// Hands the loads on broken nodes to the sounder nodes beside them, and all but keeps their sum. A true
/// crack has no width, so where it meets a loaded face, the load acts on the material to its sides. Left on
/// the band, it would tear that out and then peel the face off. Loads that find nothing sound nearby stay on
/// broken nodes. A node passes on all of its load from d = `broken` on. All ranks call it, each with its
/// contribution to the load.
template <int dim>
void move_off_broken_nodes(const mesh::Mesh<dim> &mesh, const parallel::Layout &nodes, const Vector &d,
                           double broken, Vector &load);

} // namespace glofrac
