#pragma once

#include <Eigen/Geometry>

#include <algorithm>
#include <limits>
#include <vector>

namespace glofrac::mesh {

/// The box around points that are the columns of a matrix.
template <class Corners> auto box_around(const Corners &corners) {
  return Eigen::AlignedBox<double, Corners::RowsAtCompileTime>(corners.rowwise().minCoeff(),
                                                               corners.rowwise().maxCoeff());
}

template <int dim>
Eigen::AlignedBox<double, dim> widened(const Eigen::AlignedBox<double, dim> &box, double margin) {
  return {box.min().array() - margin, box.max().array() + margin};
}

/// Finds the boxes that meet a given one, in a time that grows with the logarithm of their number.
template <int dim> class BoxTree {
public:
  using Box = Eigen::AlignedBox<double, dim>;

  explicit BoxTree(const std::vector<Box> &boxes) {
    for (const Box &box : boxes)
      items.emplace_back(box, items.size());
    build(0, 0, items.size());
  }

  /// Calls `found` with the position of each box that meets this one.
  template <class Function> void visit(const Box &box, const Function &found) const {
    any_of(box, [&](int position) {
      found(position);
      return false;
    });
  }
  /// Their positions, in ascending order.
  std::vector<int> meeting(const Box &box) const {
    std::vector<int> positions;
    visit(box, [&](int position) { positions.push_back(position); });
    std::sort(positions.begin(), positions.end());
    return positions;
  }

  /// Whether one of those passes a test. The search ends there.
  template <class Test> bool any_of(const Box &box, const Test &test) const {
    return descend(0, 0, items.size(), box, test);
  }

  /// The least distance(position) and its position, or infinity and -1 if there are no boxes. For a box that
  /// does not hold the point, that function must be at least the box's distance from the point.
  template <class Distance>
  std::pair<double, int> nearest(const typename Box::VectorType &point, const Distance &distance) const {
    std::pair<double, int> best = {std::numeric_limits<double>::infinity(), -1};
    approach(0, 0, items.size(), point, distance, best);
    return best;
  }

private:
  static constexpr std::size_t leaf_size = 8;

  /// Branch k bounds a range of the items, and its halves are the branches 2k + 1 and 2k + 2.
  void build(std::size_t branch, std::size_t begin, std::size_t end) {
    bounds.resize(std::max(bounds.size(), branch + 1));
    Box centres;
    for (std::size_t k = begin; k < end; ++k) {
      bounds[branch].extend(items[k].first);
      centres.extend(items[k].first.center());
    }
    if (end - begin <= leaf_size)
      return;
    int axis = 0;
    centres.sizes().maxCoeff(&axis);
    const std::size_t middle = (begin + end) / 2;
    std::nth_element(
        items.begin() + begin, items.begin() + middle, items.begin() + end,
        [&](const auto &a, const auto &b) { return a.first.center()[axis] < b.first.center()[axis]; });
    build(2 * branch + 1, begin, middle);
    build(2 * branch + 2, middle, end);
  }

  template <class Test>
  bool descend(std::size_t branch, std::size_t begin, std::size_t end, const Box &box,
               const Test &test) const {
    if (!bounds[branch].intersects(box))
      return false;
    if (end - begin > leaf_size)
      return descend(2 * branch + 1, begin, (begin + end) / 2, box, test) ||
             descend(2 * branch + 2, (begin + end) / 2, end, box, test);
    return std::any_of(items.begin() + begin, items.begin() + end,
                       [&](const auto &item) { return box.intersects(item.first) && test(item.second); });
  }

  template <class Distance>
  void approach(std::size_t branch, std::size_t begin, std::size_t end, const typename Box::VectorType &point,
                const Distance &distance, std::pair<double, int> &best) const {
    if (begin == end || bounds[branch].exteriorDistance(point) > std::max(best.first, 0.0))
      return;
    if (end - begin <= leaf_size) {
      for (std::size_t k = begin; k < end; ++k)
        best = std::min(best, {distance(items[k].second), items[k].second});
      return;
    }
    const bool lower_is_nearer = bounds[2 * branch + 1].squaredExteriorDistance(point) <
                                 bounds[2 * branch + 2].squaredExteriorDistance(point);
    for (const bool lower : {lower_is_nearer, !lower_is_nearer})
      approach(2 * branch + (lower ? 1 : 2), lower ? begin : (begin + end) / 2,
               lower ? (begin + end) / 2 : end, point, distance, best);
  }

  std::vector<std::pair<Box, int>> items;
  std::vector<Box> bounds;
};

} // namespace glofrac::mesh
