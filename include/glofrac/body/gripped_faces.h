#pragma once

#include <glofrac/body/loading.h>
#include <glofrac/mesh/patch.h>

namespace glofrac {

/// This rank's contribution to the area that each node of a patch has on supports and rigid places. Planes of
/// symmetry do not count: those are faces of which only the normal displacement is held, at zero.
template <int dim> Vector gripped_areas(const Loading<dim> &loading, const mesh::Patch<dim> &patch);

} // namespace glofrac
