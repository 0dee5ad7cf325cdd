#pragma once

#include <glofrac/fields/results.h>
#include <glofrac/fields/solid.h>
#include <glofrac/mesh/patch.h>

namespace glofrac {

/// The fields of a patch's trial state, and its part of the boundary. A cut cell shows only its part. The
/// cells at a sharp crack get d = 1 on its faces, so that pictures show it as they show a band.
template <int dim> Snapshot patch_snapshot(const mesh::Patch<dim> &patch, const Solid<dim> &solid);

} // namespace glofrac
