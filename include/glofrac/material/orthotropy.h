#pragma once

#include <glofrac/material/constants.h>
#include <glofrac/material/tensors.h>

namespace glofrac::material {

/// The unit vectors of the material's three axes, as columns. The first is that of the fibers.
Eigen::Matrix3d read_axes(const Constants &constants);

/// Material/Orthotropic, in the axes of space.
class Orthotropy {
public:
  /// Refuses constants that are not positive definite.
  explicit Orthotropy(const Constants &constants);

  /// The stress that a strain causes. In plane stress, the strain out of the plane is free.
  Eigen::Matrix3d stress(const Eigen::Matrix3d &strain) const;
  /// For each material axis, the modulus M of a stretch along it without lateral strain.
  Eigen::Array3d constrained_moduli() const;
  /// Whether one of the axes is z, as a plane body needs it.
  bool is_symmetric_about_plane() const { return axes.row(2).cwiseAbs().maxCoeff() > 1 - 1e-9; }

  const Eigen::Matrix3d axes;

private:
  /// The stiffness between the three stretches, and the shear moduli, in the material's axes.
  Eigen::Matrix3d stretching, shearing;
};

/// The tensor alpha a a^T that the crack's gradient term adds to the identity. A crack across a is then
/// sqrt(1 + alpha) times as tough as one along it.
Eigen::Matrix3d read_crack_anisotropy(const Constants &constants);

/// A strength that depends on the normal n of the crack, as ft n . F n. The tensor F has the material's axes,
/// and its least principal value is 1. So the largest of n . s n / n . F n is the largest principal value of
/// A s A, with A = F^(-1/2), and that stands in for the largest principal stress.
template <int dim> class StrengthTensor {
public:
  /// It is the identity unless the material is orthotropic. There the same energy s^2 / 2 M breaks each axis,
  /// unless Fracture/Strength ratio says otherwise.
  explicit StrengthTensor(const Constants &constants);
  StrengthTensor() = default;

  /// The response with A s A as its stress.
  Response<dim> weigh(Response<dim> response) const;
  Lanes<dim> breaking_stress(const Response<dim> &response) const {
    return weights ? largest_principal(weigh(response)) : largest_principal(response);
  }
  /// Turns a principal direction of A s A into a normal, of any length.
  void to_normal(std::array<Lanes<dim>, dim> &direction) const;

private:
  std::optional<Eigen::Matrix3d> weights;
};

} // namespace glofrac::material
