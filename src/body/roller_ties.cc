#include <glofrac/body/roller_ties.h>

namespace glofrac {

template <int dim>
RollerTies<dim>::RollerTies(std::vector<Roller<dim>> rollers, const std::vector<int> &fixed,
                            const std::set<int> &bound)
    : rollers(std::move(rollers)) {
  std::map<int, std::vector<int>> at_nodes;
  for (int number = 0; number < static_cast<int>(this->rollers.size()); ++number)
    if (bound.count(this->rollers[number].node) == 0)
      at_nodes[this->rollers[number].node].push_back(number);
  std::map<int, std::array<bool, dim>> held;
  for (const int dof : fixed)
    if (at_nodes.count(dof / dim) > 0)
      held[dof / dim][dof % dim] = true;
  for (const auto &[node, own] : at_nodes)
    add_node(own, held[node]);
}

/// Gauss-Jordan elimination of the rows [direction | identity].
template <int dim>
void RollerTies<dim>::add_node(const std::vector<int> &own, std::array<bool, dim> is_taken) {
  const auto count = static_cast<int>(own.size());
  Eigen::MatrixXd rows(count, dim + count);
  rows.rightCols(count).setIdentity();
  for (int k = 0; k < count; ++k)
    rows.row(k).head(dim) = rollers[own[k]].direction;
  std::map<int, int> pivots;
  for (int k = 0; k < count; ++k) {
    const mesh::Point<dim> sizes = mesh::Point<dim>::NullaryExpr(
        [&](Eigen::Index axis) { return is_taken[axis] ? 0 : std::abs(rows(k, axis)); });
    int axis = 0;
    if (sizes.maxCoeff(&axis) < least_roller_angle)
      continue;
    is_taken[pivots[k] = axis] = true;
    rows.row(k) /= double{rows(k, axis)};
    for (int other = 0; other < count; ++other)
      if (other != k)
        rows.row(other) -= double{rows(other, axis)} * rows.row(k);
  }
  const int first = dim * rollers[own.front()].node;
  for (const auto &[k, pivot] : pivots) {
    mesh::Tie &tie = ties.emplace_back(mesh::Tie{first + pivot, {}});
    for (int axis = 0; axis < dim; ++axis)
      if (axis != pivot && std::abs(rows(k, axis)) > 1e-14)
        tie.masters.emplace_back(first + axis, -rows(k, axis));
    mesh::Tie &sum = sums.emplace_back(mesh::Tie{first + pivot, {}});
    for (int other = 0; other < count; ++other)
      sum.masters.emplace_back(own[other], rows(k, dim + other));
  }
}

template <int dim> Vector RollerTies<dim>::offsets(Eigen::Index size, double t) const {
  Vector result = Vector::Zero(sums.empty() ? 0 : size);
  for (const mesh::Tie &sum : sums)
    for (const auto &[roller, weight] : sum.masters)
      result[sum.node] += weight * rollers[roller].item->value(rollers[roller].position, t);
  return result;
}

template class RollerTies<2>;
template class RollerTies<3>;

} // namespace glofrac
