#include <glofrac/mesh/crack_levels.h>

namespace glofrac::mesh {
namespace {

/// A node within this fraction of a cell lies in the crack, or on its front.
constexpr double snap_fraction = 1e-3;
/// A crack goes on through its mouth by so many cells, which parts all nodes of the cells there.
constexpr double mouth_cells = 2;

} // namespace

template <int dim>
CrackLevels<dim>::CrackLevels(const CrackFronts<dim> &cracks, const Mesh<dim> &mesh,
                              const std::vector<Tie> &ties)
    : cracks(cracks), mesh(mesh), tie_of(mesh.nodes.size()), sizes(mesh.nodes.size()),
      known(mesh.nodes.size()) {
  for (const Tie &tie : ties)
    tie_of[tie.node] = &tie;
  for (const Cell<dim> &cell : mesh.cells) {
    const double size = mesh.size(cell);
    for (const int node : cell)
      sizes[node] = std::max(sizes[node], size);
  }
}

template <int dim> typename CrackLevels<dim>::Level CrackLevels<dim>::at(int node, int flaw) {
  for (const Level &level : known[node])
    if (level.flaw == flaw)
      return level;
  Level level{flaw, 0, false};
  if (const Tie *tie = tie_of[node]) {
    for (const auto &[master, weight] : tie->masters) {
      const Level own = at(master, flaw);
      level.height += weight * own.height;
      level.is_doubled |= own.is_doubled;
    }
  } else {
    const Space position = in_space(mesh.nodes[node]);
    const geometry::Foot foot = cracks.flaws[flaw].shape->foot(position);
    level.height = foot.height;
    level.is_doubled =
        foot.is_on_rim
            ? (position - foot.position).norm() < mouth_cells * sizes[node] + cracks.outlines[flaw].gap &&
                  cracks.is_mouth(flaw, foot.position)
            : cracks.distance_from_fronts(flaw, foot.position) > snap_fraction * sizes[node];
  }
  if (std::abs(level.height) < (tie_of[node] == nullptr ? snap_fraction : 1e-9) * sizes[node])
    level.height = 0;
  return known[node].emplace_back(level);
}

template <int dim> std::vector<int> CrackLevels<dim>::opening(const Cell<dim> &cell) {
  std::vector<int> flaws;
  const double size = mesh.size(cell);
  const Space centre = in_space(mesh.centre(cell));
  for (const int flaw : cracks.flaws.near(mesh.corners(cell), (mouth_cells + 2) * size + cracks.widest_gap)) {
    // Far from a curved crack its height may change the sign too.
    if (cracks.is_meshed(flaw) || std::abs(cracks.flaws[flaw].height(centre)) > 2 * size ||
        cracks.flaws[flaw].distance(centre) > (mouth_cells + 2) * size + cracks.outlines[flaw].gap)
      continue;
    bool is_doubled = false;
    Eigen::AlignedBox1d heights;
    for (const int node : cell) {
      is_doubled |= at(node, flaw).is_doubled;
      heights.extend(Point<1>(at(node, flaw).height));
    }
    if (is_doubled && heights.contains(Point<1>(0.0)))
      flaws.push_back(flaw);
  }
  return flaws;
}

template class CrackLevels<2>;
template class CrackLevels<3>;

} // namespace glofrac::mesh
