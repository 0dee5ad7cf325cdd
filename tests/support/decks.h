#pragma once

#include "solutions.h"

#include <functional>

namespace glofrac::tests {

/// The kinds of element into which a deck cuts the cells of a grid.
enum class Cut { whole, prisms, simplices };
using Position = std::array<double, 3>;

/// An Abaqus file of a grid on the unit square, or on the unit cube if the third count is not 0. `map` moves
/// its points. With `mid_sides`, simplices have mid-side nodes, which it moves too.
Path grid_deck(const std::array<int, 3> &counts, Cut cut, const std::function<Position(Position)> &map,
               bool mid_sides = false);

/// A map that keeps the sides of the unit cube in their planes, and distorts all within.
Position wobble(Position point);

} // namespace glofrac::tests
