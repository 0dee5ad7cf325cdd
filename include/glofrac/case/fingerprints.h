#pragma once

#include <glofrac/mesh/patch.h>

namespace glofrac {

/// A number that changes whenever the global mesh, an exported matrix or the first patch does. All ranks call
/// it.
template <int dim>
double fingerprint_of_meshes(const mesh::GlobalMesh<dim> &mesh, const mesh::Patch<dim> &patch);

/// The same for a patch that is graded towards the fronts of sharp cracks, and so follows from those.
template <int dim> double fingerprint_of_fronts(const mesh::Specimen<dim> &specimen);

/// A number that changes with the name or the members of any set or table. It is whole, so that no machine
/// rounds it.
template <int dim> double fingerprint_of_sets(const mesh::GlobalMesh<dim> &mesh, const input::Tables &tables);

} // namespace glofrac
