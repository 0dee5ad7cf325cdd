#include <glofrac/fem/forest_hierarchy.h>

namespace glofrac {

template <int dim>
ForestHierarchy<dim>::ForestHierarchy(const mesh::Patch<dim> &patch, const Constraints &constraints,
                                      const std::vector<int> &fine_nodes,
                                      std::function<double(int cell)> stiffness_of)
    : patch(patch), constraints(constraints), stiffness_of(std::move(stiffness_of)), levels(1),
      is_fine(constraints.size() / dim), last_levels(is_fine.size(), std::numeric_limits<int>::max()),
      parents_of(is_fine.size()) {
  for (const int node : fine_nodes)
    is_fine[node] = true;
  for (int cell = 0; cell < patch.mesh().n_cells(); ++cell)
    levels[0].push_back({patch.keys()[cell], patch.mesh().cells[cell],
                         patch.keys()[cell].piece == 0 && patch.part_of(cell) == nullptr});
  while (patch.is_nested() && coarsen())
    ;
}

template <int dim> bool ForestHierarchy<dim>::coarsen() {
  const mesh::Forest<dim> &forest = patch.forest();
  std::vector<std::pair<std::pair<std::int64_t, int>, Cell *>> by_parent;
  for (Cell &cell : levels.back())
    if (cell.is_whole && cell.key.coarseness < forest.levels()[cell.key.global_cell])
      by_parent.push_back(
          {{forest.ancestor(cell.key, cell.key.coarseness + 1).leaf(), cell.key.coarseness}, &cell});
  std::sort(by_parent.begin(), by_parent.end());

  std::vector<Cell> next;
  std::vector<Cell *> family;
  for (std::size_t k = 0; k < by_parent.size(); ++k) {
    family.push_back(by_parent[k].second);
    if (k + 1 < by_parent.size() && by_parent[k + 1].first == by_parent[k].first)
      continue;
    if (const std::optional<Lattice> lattice = lattice_of(family)) {
      interpolate(*lattice);
      Cell parent{forest.ancestor(family[0]->key, family[0]->key.coarseness + 1), {}, true};
      // In the order of their keys, each child has the corner of the parent that has its own number.
      for (int corner = 0; corner < 1 << dim; ++corner) {
        parent.nodes[corner] = family[corner]->nodes[corner];
        family[corner]->successor = static_cast<int>(next.size());
      }
      next.push_back(parent);
    }
    family.clear();
  }
  if (next.empty())
    return false;
  for (Cell &cell : levels.back())
    if (cell.successor < 0) {
      next.push_back(cell);
      cell.successor = static_cast<int>(next.size()) - 1;
    }
  levels.push_back(std::move(next));
  return true;
}

template <int dim>
std::optional<typename ForestHierarchy<dim>::Lattice>
ForestHierarchy<dim>::lattice_of(std::vector<Cell *> &family) const {
  if (family.size() != 1U << dim)
    return std::nullopt;
  std::sort(family.begin(), family.end(),
            [](const Cell *a, const Cell *b) { return a->key.child < b->key.child; });
  Lattice lattice;
  lattice.fill(-1);
  for (int child = 0; child < 1 << dim; ++child)
    for (int corner = 0; corner < 1 << dim; ++corner) {
      int place = 0;
      for (int axis = dim - 1; axis >= 0; --axis)
        place = 3 * place + (child >> axis & 1) + (corner >> axis & 1);
      const int node = family[child]->nodes[corner];
      if (const int former = std::exchange(lattice[place], node); former >= 0 && former != node)
        return std::nullopt;
    }
  return lattice;
}

template <int dim> bool ForestHierarchy<dim>::lead_to(const Parents &parents, int node) const {
  return std::any_of(parents.begin(), parents.end(), [&](const auto &parent) {
    return parent.first == node || lead_to(parents_of[parent.first], node);
  });
}

template <int dim> void ForestHierarchy<dim>::interpolate(const Lattice &lattice) {
  // The corners cannot turn a node rigidly that has slid from its place by more than this fraction of a cell.
  constexpr double largest_shift = 0.02;
  const auto &positions = patch.mesh().nodes;
  const double size = (positions[lattice.back()] - positions[lattice.front()]).norm() / 2;
  for (int place = 0; place < static_cast<int>(lattice.size()); ++place) {
    const int node = lattice[place];
    if (is_fine[node] || !parents_of[node].empty() || constraints.is_mixed(node) ||
        constraints.masters_of(dim * node) != nullptr)
      continue;
    std::vector<int> corners = {place};
    for (int stride = 1; stride < static_cast<int>(lattice.size()); stride *= 3)
      for (std::size_t k = 0, count = place / stride % 3 == 1 ? corners.size() : 0; k < count; ++k)
        corners.push_back((corners[k] -= stride) + 2 * stride);
    const double weight = 1.0 / static_cast<double>(corners.size());
    Parents parents;
    mesh::Point<dim> shift = positions[node];
    bool is_possible = corners.size() > 1;
    for (const int corner : corners) {
      const int parent = lattice[corner];
      shift -= weight * positions[parent];
      is_possible = is_possible && !constraints.is_mixed(parent);
      if (const auto *masters = constraints.masters_of(dim * parent))
        for (const auto &[master, own_weight] : *masters)
          parents.emplace_back(master / dim, weight * own_weight);
      else
        parents.emplace_back(parent, weight);
    }
    // Beside a hole, a corner may be tied to the very node that it would interpolate.
    is_possible = is_possible && !lead_to(parents, node);
    if (is_possible && shift.norm() < largest_shift * size) {
      parents_of[node] = std::move(parents);
      last_levels[node] = n_coarsenings();
    }
  }
}

/// A merged cell is as soft as the harmonic mean of its children, which a crack through it dominates, and as
/// stiff as their arithmetic mean.
template <int dim> std::vector<double> ForestHierarchy<dim>::contrasts() const {
  // Each cell has its compliance and its stiffness, and each node the largest of both around it.
  std::vector<Eigen::Array2d> of_cells;
  for (int cell = 0; cell < static_cast<int>(levels[0].size()); ++cell) {
    const double stiffness = stiffness_of(cell) + 1e-100;
    of_cells.emplace_back(levels[0][cell].is_whole ? 1 / stiffness : 1e100, stiffness);
  }
  std::vector<Eigen::Array2d> largest(last_levels.size(), Eigen::Array2d::Zero());
  for (int level = 0; level < n_coarsenings(); ++level) {
    std::vector<Eigen::Array2d> merged(levels[level + 1].size(), Eigen::Array2d::Zero());
    for (std::size_t k = 0; k < of_cells.size(); ++k) {
      const Cell &cell = levels[level][k];
      const bool is_merged = levels[level + 1][cell.successor].key.coarseness > cell.key.coarseness;
      merged[cell.successor] += of_cells[k] / (is_merged ? 1 << dim : 1);
      for (const int node : cell.nodes)
        if (last_levels[node] == level)
          largest[node] = largest[node].max(of_cells[k]);
    }
    of_cells = std::move(merged);
  }
  std::vector<double> result(largest.size());
  std::transform(largest.begin(), largest.end(), result.begin(),
                 [](const auto &both) { return both.prod(); });
  return result;
}

template class ForestHierarchy<2>;
template class ForestHierarchy<3>;

} // namespace glofrac
