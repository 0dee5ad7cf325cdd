#pragma once

#include <glofrac/material/tensors.h>

namespace glofrac::material {

enum class Split { spectral, volumetric_deviatoric, none };

/// Transversely isotropic elasticity, with the part of its energy that a crack degrades.
template <int dim> struct Elasticity {
  using Stiffness = Eigen::Matrix<double, n_components<dim>, n_components<dim>>;

  double lambda = 0;
  double mu = 0;
  bool plane_stress = false;
  Split split = Split::none;
  bool has_fibers = false;
  Stiffness fibers = Stiffness::Zero();

  double bulk_modulus() const { return lambda + 2 * mu / 3; }
  double young_modulus() const { return mu * (3 * lambda + 2 * mu) / (lambda + mu); }

  /// Adds chi/2 (e:M)^2 + 2 xi tr(e^2 M) to psi+, where M = a a^T and a lies in the xy plane.
  void set_fibers(double angle, double chi, double xi);

  /// The energy is g psi+ + psi-. In plane stress, the normal strain is the one that minimizes it.
  void respond(const Voigt<dim> &strain, const Lanes<dim> &g, Response<dim> &response,
               Tangent<dim> &tangent) const;

  /// The stiffness of the intact material.
  Stiffness stiffness() const;
};

} // namespace glofrac::material
