#pragma once

#include <glofrac/geometry/box_tree.h>

namespace glofrac::mesh {

/// The box around a rectangle of the xy plane and all that lies before or behind it.
inline Eigen::AlignedBox3d through_all_depths(const Eigen::AlignedBox2d &rectangle) {
  constexpr double far = 1e100;
  return {Eigen::Vector3d(rectangle.min().x(), rectangle.min().y(), -far),
          Eigen::Vector3d(rectangle.max().x(), rectangle.max().y(), far)};
}

/// The slits, the cracks or the holes of a body, in the order of the case. Those near a cell or a point are
/// found in logarithmic time, which keeps the cost of a run linear in their number. A Flaw has a function
/// bounds() that gives its box in three dimensions.
template <class Flaw> class FlawList {
public:
  FlawList() : FlawList(std::vector<Flaw>()) {}
  explicit FlawList(std::vector<Flaw> list) : flaws(std::move(list)), tree(boxes_of(flaws)) {}

  const std::vector<Flaw> &all() const { return flaws; }
  const Flaw &operator[](std::size_t number) const { return flaws[number]; }
  auto begin() const { return flaws.begin(); }
  auto end() const { return flaws.end(); }
  std::size_t size() const { return flaws.size(); }
  bool empty() const { return flaws.empty(); }

  /// The numbers of the flaws whose box is within a margin of that around some points, in ascending order.
  /// The points are the columns of a matrix with two or three rows.
  template <class Points> std::vector<int> near(const Points &points, double margin) const {
    if (flaws.empty())
      return {};
    const auto box = box_around(points);
    return tree.meeting(widened(Eigen::AlignedBox3d(padded(box.min()), padded(box.max())), margin));
  }

  /// Whether one of those flaws passes a test.
  template <class Points, class Test>
  bool any_near(const Points &points, double margin, const Test &test) const {
    const std::vector<int> numbers = near(points, margin);
    return std::any_of(numbers.begin(), numbers.end(), [&](int number) { return test(flaws[number]); });
  }

  /// The least distance(flaw) from a point, and the number of that flaw. They are infinity and -1 if there is
  /// none.
  template <class Point, class Distance>
  std::pair<double, int> nearest(const Point &point, const Distance &distance) const {
    return tree.nearest(padded(point), [&](int number) { return distance(flaws[number]); });
  }

  /// The same with the flaw's own distance().
  template <class Point> std::pair<double, int> nearest(const Point &point) const {
    return nearest(point, [&](const Flaw &flaw) { return flaw.distance(point); });
  }

private:
  template <class Point> static Eigen::Vector3d padded(const Point &point) {
    return {point[0], point[1], point.size() == 3 ? point[point.size() - 1] : 0};
  }

  static std::vector<Eigen::AlignedBox3d> boxes_of(const std::vector<Flaw> &flaws) {
    std::vector<Eigen::AlignedBox3d> boxes;
    boxes.reserve(flaws.size());
    for (const Flaw &flaw : flaws)
      boxes.push_back(flaw.bounds());
    return boxes;
  }

  std::vector<Flaw> flaws;
  BoxTree<3> tree;
};

} // namespace glofrac::mesh
