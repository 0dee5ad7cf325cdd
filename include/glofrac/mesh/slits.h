#pragma once

#include <glofrac/mesh/flaws.h>

#include <map>

namespace glofrac::mesh {

/// Doubles nodes so that the mesh comes apart at every face that lies along a slit, and updates the
/// `partners` of match_faces. Faces of different sizes hold together if they are among the `joined_faces`,
/// both ways round.
template <int dim>
void open_slits(Mesh<dim> &mesh, const FlawList<Slit> &slits, std::vector<int> &partners,
                const std::multimap<int, int> &joined_faces);

} // namespace glofrac::mesh
