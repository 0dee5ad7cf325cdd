#pragma once

#include <Eigen/Core>

#include <vector>

namespace glofrac::geometry {

using Positions = Eigen::Ref<const Eigen::MatrixXd>;
using PointIterator = std::vector<int>::iterator;

/// Coordinate bisection. Parts a range of points, given as columns of `positions`, by a plane across one
/// axis, so that about `fraction` of them come first. Returns where the others begin. Of two or more points,
/// each side gets some.
PointIterator bisect(const Positions &positions, PointIterator first, PointIterator last,
                     double fraction = 0.5);

/// Divides points into `count` compact parts of about equal size, by repeated bisection. Returns the part of
/// each.
std::vector<int> partition_by_position(const Positions &positions, int count);

} // namespace glofrac::geometry
