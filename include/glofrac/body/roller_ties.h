#pragma once

#include <glofrac/body/supports.h>

namespace glofrac {

/// Slanted supports as ties between the unknowns of one node. Each is solved for the unknown that lies most
/// along its direction, which then follows the others with an offset.
template <int dim> class RollerTies {
public:
  RollerTies() = default;
  /// The `fixed` unknowns stay so. Nodes that are `bound` follow others, and get no tie. A roller that adds
  /// nothing to those and to the ones before it is dropped.
  RollerTies(std::vector<Roller<dim>> rollers, const std::vector<int> &fixed, const std::set<int> &bound);

  /// The offsets of all `size` unknowns. They are empty if there is no roller.
  Vector offsets(Eigen::Index size, double t) const;

  std::vector<mesh::Tie> ties;

private:
  void add_node(const std::vector<int> &own, std::array<bool, dim> is_taken);

  std::vector<Roller<dim>> rollers;
  /// The offset of an unknown is a weighted sum over the values of rollers.
  std::vector<mesh::Tie> sums;
};

} // namespace glofrac
