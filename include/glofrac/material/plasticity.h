#pragma once

#include <glofrac/material/elasticity.h>

namespace glofrac::material {

template <int dim> struct PlasticState {
  Voigt<dim> strain; ///< deviatoric, so in 2D its normal component is minus its trace
  Lanes<dim> alpha;  ///< equivalent plastic strain

  static PlasticState virgin() {
    PlasticState state;
    state.strain.fill(Lanes<dim>::Zero());
    state.alpha.setZero();
    return state;
  }
};

/// J2 plasticity with linear and saturation hardening and Perzyna's viscosity.
struct Plasticity {
  double yield_stress = 0;
  double hardening_modulus = 0;
  double saturation_stress = 0;
  double saturation_exponent = 0;
  double viscosity = 0;

  /// psi_p, and its first and second derivatives by alpha.
  double energy(double alpha) const;
  double flow_stress(double alpha) const;
  double hardening(double alpha) const;

  /// The increment of alpha that brings a trial von Mises stress back to the yield surface, or NaN.
  double plastic_increment(double trial_stress, double alpha, double mu, double viscous_modulus) const;

  /// Radial return and its consistent tangent. The volumetric energy sees only the mean dilatation of the
  /// cell, whose points have the given shares of its volume; that keeps Q1 from locking. The deviatoric and
  /// plastic energies are both degraded, so g drops out of the yield function. A failed return gives NaN.
  template <int dim>
  void respond(const Elasticity<dim> &elasticity, const Voigt<dim> &strain, const Lanes<dim> &g,
               const Lanes<dim> &weights, double time_step, const PlasticState<dim> &old_state,
               PlasticState<dim> &state, Response<dim> &response, Tangent<dim> &tangent) const;
};

/// The deviator of a strain; in 2D the normal strain is zero.
template <int dim> Voigt<dim> deviator(Voigt<dim> strain) {
  const Lanes<dim> mean = trace<dim>(strain) * (1.0 / 3);
  for (int k = 0; k < dim; ++k)
    strain[k] -= mean;
  return strain;
}

} // namespace glofrac::material
