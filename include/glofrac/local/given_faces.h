#pragma once

#include <glofrac/fields/solid.h>
#include <glofrac/mesh/patch.h>

namespace glofrac {

/// Gives the cells in and beside the seeded cracks and slits of a patch the normals of those, along which
/// they carry compression.
template <int dim>
void place_contacts(const mesh::Specimen<dim> &specimen, const mesh::Patch<dim> &patch, Solid<dim> &solid);

} // namespace glofrac
