#include "forest_levels.h"

#include <utility>

namespace glofrac::solvers {
namespace {

/// A node must stay on all levels once the cells around it differ in stiffness by this ratio. When the levels
/// are made anew for that, so do those with the second ratio, which a growing crack reaches next.
constexpr double intolerable_contrast = 50;
constexpr double kept_contrast = 15;

} // namespace

bool ForestLevels::update(const SparseMatrix &upper) {
  if (numbers.empty())
    find_unknowns(upper);
  const bool is_due = update_kept_nodes() || levels.empty();
  if (is_due)
    make_levels();
  return is_due;
}

/// A constrained unknown has a row of the identity on every rank, and the levels leave it out.
void ForestLevels::find_unknowns(const SparseMatrix &upper) {
  // A node with more is on a frame with a dense stiffness, which is not worth reading in every sweep.
  constexpr int most_neighbours = 100;
  Vector coupled = Vector::Zero(upper.cols());
  for (int column = 0; column < upper.cols(); ++column)
    for (SparseMatrix::InnerIterator entry(upper, column); entry && entry.row() < column; ++entry) {
      ++coupled[column];
      ++coupled[entry.row()];
    }
  layout.take_largest(coupled);
  Vector holders = Vector::Ones(upper.cols());
  layout.sum_contributions(holders);
  const int n = nodes.components;
  int count = 0;
  for (int first = 0; first < upper.cols(); first += n) {
    masks.emplace_back(BlockMatrix::Mask::Zero()).head(n) =
        coupled.segment(first, n).cwiseMin(1).cast<float>();
    left_out.push_back(holders[first] > 1 || coupled[first] > n * most_neighbours);
    numbers.push_back(masks.back().any() ? count++ : -1);
  }
  for (int unknown = 0; unknown < upper.cols(); ++unknown)
    if (coupled[unknown] == 0)
      isolated.push_back(unknown);
}

bool ForestLevels::update_kept_nodes() {
  if (std::exchange(is_restored, false))
    return true;
  const std::vector<double> contrasts = hierarchy.contrasts();
  bool is_due = kept.size() != contrasts.size();
  for (std::size_t node = 0; node < contrasts.size() && !is_due; ++node)
    is_due = !kept[node] && numbers[node] >= 0 && contrasts[node] > intolerable_contrast;
  if (!layout.any(is_due))
    return false;
  kept.resize(contrasts.size());
  for (std::size_t node = 0; node < contrasts.size(); ++node)
    kept[node] = left_out[node] || contrasts[node] > kept_contrast;
  return true;
}

/// Adds a node to a row of the interpolation, through its parents if it is not on the coarser level.
void ForestLevels::add_parents(int node, double weight, const std::vector<int> &coarse_numbers,
                               Rows<Interpolation::Weight> &rows) const {
  if (numbers[node] < 0)
    return;
  if (coarse_numbers[node] < 0) {
    for (const auto &[parent, own_weight] : hierarchy.parents(node))
      add_parents(parent, weight * own_weight, coarse_numbers, rows);
    return;
  }
  const auto known = std::find_if(rows.entries.begin() + rows.starts.back(), rows.entries.end(),
                                  [&](const auto &entry) { return entry.node == coarse_numbers[node]; });
  (known == rows.entries.end() ? rows.entries.emplace_back(Interpolation::Weight{coarse_numbers[node], 0})
                               : *known)
      .value += static_cast<float>(weight);
}

/// Appends the level of the nodes that have a number.
void ForestLevels::add_level(const std::vector<int> &own_numbers, int depth) {
  Level &level = levels.emplace_back();
  level.depth = depth;
  for (int node = 0; node < static_cast<int>(own_numbers.size()); ++node)
    if (own_numbers[node] >= 0) {
      level.nodes.push_back(node);
      level.matrix.masks.push_back(masks[node]);
      if (!nodes.tasks.empty())
        level.tasks.push_back(nodes.tasks[node]);
    }
  level.b.resize(level.size());
  level.x.resize(level.size());
  if (levels.size() == 1)
    return;
  Level &finer = levels[levels.size() - 2];
  Rows<Interpolation::Weight> &parents = (finer.interpolation = {}).parents;
  for (const int node : finer.nodes) {
    add_parents(node, 1, own_numbers, parents);
    parents.end_row();
  }
  finer.interpolation.children.gather(level.size(), [&](const auto &put) {
    for (int child = 0; child < parents.size(); ++child)
      for (const Interpolation::Weight &weight : parents[child])
        put(weight.node, [&] { return Interpolation::Weight{child, weight.value}; });
  });
}

std::vector<bool> ForestLevels::unsmoothed_nodes(const Level &level) const {
  std::vector<bool> result;
  for (const int node : level.nodes)
    result.push_back(left_out[node] || (kept[node] && hierarchy.last_level(node) <= level.depth));
  return result;
}

void ForestLevels::make_levels() {
  // A level that has nearly as many nodes as the last would cost more than it helps, so it is passed over.
  constexpr double largest_fraction = 0.85;
  levels.resize(std::min<std::size_t>(levels.size(), 1));
  if (levels.empty())
    add_level(numbers, 0);
  levels.front().smoother = {};
  for (int depth = 0; depth < hierarchy.n_coarsenings(); ++depth) {
    std::vector<int> coarse_numbers(numbers.size(), -1);
    int count = 0;
    for (const int node : levels.back().nodes)
      if (kept[node] || hierarchy.last_level(node) > depth)
        coarse_numbers[node] = count++;
    if (count < largest_fraction * levels.back().size())
      add_level(coarse_numbers, depth + 1);
  }
}

} // namespace glofrac::solvers
