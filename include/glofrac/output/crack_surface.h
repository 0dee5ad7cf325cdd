#pragma once

#include <glofrac/fields/results.h>

/// What the report needs to show a crack in 3D. All ranks call these functions, and the root gets the result.
namespace glofrac::output {

/// The crack is drawn as the surface on which the phase field has this value.
inline constexpr double crack_surface_level = 0.8;

/// Returns the surface as JSON: "points" has three coordinates for each, as multiples of "unit" from
/// "origin". "triangles" has three indices for each, which run anticlockwise as seen from the sound side.
/// "fronts" has the positions of the tips along each front, and "tips" the position and the number of those
/// that are labelled. Its size does not grow with the mesh.
std::string crack_surface(const Snapshot &snapshot, const std::vector<TipLoading> &tips = {});

/// Returns the body's outline as JSON. "low" and "high" are the corners of its box, and all else is measured
/// from "low". "sharp" has the two ends of each edge at which the boundary bends sharply. "gentle" has those
/// of the other bends, each with the normals on its two sides, from which a viewer finds the silhouette.
std::string body_outline(const Snapshot &snapshot);

} // namespace glofrac::output
