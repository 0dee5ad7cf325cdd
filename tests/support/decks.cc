#include "decks.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace glofrac::tests {

Path grid_deck(const std::array<int, 3> &counts, Cut cut, const std::function<Position(Position)> &map,
               bool mid_sides) {
  const bool solid = counts[2] > 0;
  // Bit k of a corner is its k-th coordinate within the cell.
  using Corners = std::vector<std::vector<int>>;
  Corners elements = solid ? Corners{{0, 1, 3, 2, 4, 5, 7, 6}} : Corners{{0, 1, 3, 2}};
  if (cut == Cut::prisms)
    elements = {{0, 1, 3, 4, 5, 7}, {0, 3, 2, 4, 7, 6}};
  if (cut == Cut::simplices)
    elements =
        solid ? Corners{{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}}
              : Corners{{0, 1, 3}, {0, 3, 2}};
  const Corners edges = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};
  const std::size_t n_mid_sides = mid_sides ? (solid ? 6 : 3) : 0;

  std::map<std::array<int, 3>, std::size_t> labels;
  std::string nodes = "*Node\n";
  std::string cells =
      fmt::format("*Element, type={}{}\n", solid ? "C3D" : "CPE", elements[0].size() + n_mid_sides);
  int label = 0;
  for (int cell = 0; cell < counts[0] * counts[1] * std::max(counts[2], 1); ++cell) {
    const std::array origin = {cell % counts[0], cell / counts[0] % counts[1], cell / counts[0] / counts[1]};
    const auto node_between = [&](int a, int b) {
      std::array<int, 3> halves{};
      Position point{};
      for (int axis = 0; axis < (solid ? 3 : 2); ++axis) {
        halves[axis] = 2 * origin[axis] + (a >> axis & 1) + (b >> axis & 1);
        point[axis] = halves[axis] / (2.0 * counts[axis]);
      }
      const auto [known, is_new] = labels.emplace(halves, labels.size() + 1);
      if (is_new)
        nodes += fmt::format("{}, {}\n", known->second, fmt::join(map(point), ", "));
      return known->second;
    };
    for (const std::vector<int> &corners : elements) {
      cells += std::to_string(++label);
      for (const int corner : corners)
        cells += fmt::format(", {}", node_between(corner, corner));
      for (std::size_t k = 0; k < n_mid_sides; ++k)
        cells += fmt::format(", {}", node_between(corners[edges[k][0]], corners[edges[k][1]]));
      cells += "\n";
    }
  }
  static int count = 0;
  return write(fmt::format("grid-{}.inp", ++count), nodes + cells);
}

Position wobble(Position point) {
  const auto [x, y, z] = point;
  return {x + 0.25 * x * (1 - x) * std::sin(5 * y + 3 * z), y + 0.25 * y * (1 - y) * std::cos(4 * x + 2 * z),
          z + 0.25 * z * (1 - z) * std::sin(3 * x + 4 * y)};
}

} // namespace glofrac::tests
