#pragma once

#include <glofrac/output/part_view.h>

namespace glofrac::output {

/// The tips whose numbers stand in a picture: the ends, the middle and the largest K of each front, and of
/// very many those with the largest K.
std::vector<TipLoading> numbered_tips(const std::vector<TipLoading> &tips);

/// Draws those numbers beside their tips, each where it covers no other.
std::string tip_labels(const PartView &view, const std::vector<TipLoading> &tips);

} // namespace glofrac::output
