#pragma once

#include <glofrac/material/split.h>

namespace glofrac::material {

/// Transversely isotropic elasticity, with the part of its energy that a crack degrades.
template <int dim> struct Elasticity : Moduli {
  using Stiffness = Eigen::Matrix<double, n_components<dim>, n_components<dim>>;

  explicit Elasticity(const Constants &constants);

  /// Adds chi/2 (e:M)^2 + 2 xi tr(e^2 M) to psi+, where M = a a^T and a lies in the xy plane.
  void set_fibers(double angle, double chi, double xi);

  /// The energy is g psi+ + psi-. In plane stress, the normal strain is the one that minimizes it. `weights`
  /// are the points' fractions of the cell's volume. Q1 cells would lock if a nearly incompressible material
  /// kept its volume at every point, so the part of lambda above 4 mu sees only the cell's mean dilatation.
  void respond(const Strain<dim> &strain, const Lanes<dim> &g, const Lanes<dim> &weights,
               Response<dim> &response, Tangent<dim> &tangent,
               NormalTangent<dim> *normal_tangent = nullptr) const;

  /// The eigenstrain of a rise in temperature. In plane stress the thickness is free, so the normal component
  /// is left out.
  Strain<dim> thermal_strain(const Lanes<dim> &rise) const;

  std::shared_ptr<const Split<dim>> split;
  bool has_fibers = false;
  Stiffness fibers = Stiffness::Zero();
  /// The strain for each degree by which the temperature rises.
  double thermal_expansion = 0;

private:
  void respond_at_points(const Moduli &moduli, const Strain<dim> &strain, const Lanes<dim> &g,
                         const Lanes<dim> &weights, Response<dim> &response, Tangent<dim> &tangent,
                         NormalTangent<dim> *normal_tangent) const;
  void add_mean_dilatation(double excess_lambda, const Strain<dim> &strain, const Lanes<dim> &g,
                           const Lanes<dim> &weights, Response<dim> &response, Tangent<dim> &tangent) const;
};

} // namespace glofrac::material
