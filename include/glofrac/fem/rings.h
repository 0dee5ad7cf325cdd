#pragma once

#include <glofrac/fem/discretization.h>

namespace glofrac {

/// The radial and the axial component of a displacement or a force at the nodes of an axisymmetric cell.
using RingField = std::array<Nodal<2>, 2>;

/// The product of an axisymmetric cell's stiffness with a displacement.
RingField ring_product(const CellShape<2> &shape, const material::Tangent<2> &tangent,
                       const material::NormalTangent<2> &hoop, const RingField &displacement);

/// The stiffness matrix of an axisymmetric cell, in the order of displacement_dofs.
Eigen::Matrix<double, 8, 8> ring_stiffness(const CellShape<2> &shape, const material::Tangent<2> &tangent,
                                           const material::NormalTangent<2> &hoop);

} // namespace glofrac
