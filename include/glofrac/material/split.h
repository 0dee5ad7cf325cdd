#pragma once

#include <glofrac/input/plugins.h>
#include <glofrac/material/lame.h>
#include <glofrac/material/tensors.h>

namespace glofrac::material {

/// Every split energy has the form lambda/2 tr(e)^2 + shear terms, with secant moduli that depend on g and on
/// the signs of the strain.
template <int dim> struct SplitResponse {
  /// The energy psi+.
  Lanes<dim> driving_energy;
  /// The secant modulus of the dilatation. In plane stress it is that of the dilatation within the plane.
  Lanes<dim> lambda;
  /// The secant of 2 mu, for the strain out of the plane.
  Lanes<dim> normal_shear;

  /// Sets both secants and returns the normal strain. In plane stress that is the one of least energy.
  Lanes<dim> set_secants(const Moduli &moduli, const Strain<dim> &strain, const Lanes<dim> &secant_lambda,
                         const Lanes<dim> &secant_shear) {
    lambda = secant_lambda;
    normal_shear = secant_shear;
    if (!moduli.plane_stress)
      return strain.normal;
    const Lanes<dim> kept = normal_shear / (lambda + normal_shear);
    lambda *= kept;
    return (kept - 1) * trace<dim>(strain.voigt);
  }
};

/// Divides the isotropic elastic energy into psi+, which drives a crack and is degraded by it, and psi-.
template <int dim> class Split {
public:
  virtual ~Split() = default;

  /// Gives psi+, and the tangent of g psi+ + psi-, which must be convex and homogeneous of degree two.
  virtual void respond(const Moduli &moduli, const Strain<dim> &strain, const Lanes<dim> &g,
                       SplitResponse<dim> &result, Tangent<dim> &tangent) const = 0;
  /// Whether broken material resists being pressed together.
  virtual bool resists_compression() const { return true; }
  /// Whether psi- depends on the crack's normal. The split then degrades everything, and Faces adds psi-.
  virtual bool is_directional() const { return false; }

  /// Whether g ceases to act where the crack is shut. The solid then asks `shutting` after every solve.
  virtual bool shuts() const { return false; }
  struct Shutting {
    /// The closure, which is 0 where the crack is open and 1 where it is shut.
    Lanes<dim> fraction;
    /// The energy of intact material.
    Lanes<dim> energy;
  };
  virtual Shutting shutting(const Moduli & /*moduli*/, const Strain<dim> & /*strain*/) const {
    return {Lanes<dim>::Zero(), Lanes<dim>::Zero()};
  }
};

using SplitPlugin = input::SpatialPlugin<Split, Constants>;

/// The square tr(e^2) of a strain with the given normal component.
template <int dim> Lanes<dim> squared_norm(const Voigt<dim> &strain, const Lanes<dim> &normal) {
  Lanes<dim> square = normal.square();
  for (int k = 0; k < n_components<dim>; ++k)
    square += (k < dim ? 1 : 0.5) * strain[k].square();
  return square;
}

/// The family of splits in which a negative dilatation keeps `fraction` times its energy, and all else is
/// psi+:
///   psi- = fraction K/2 <tr e>-^2.
template <int dim>
void split_off_compression(double fraction, const Moduli &moduli, const Strain<dim> &strain,
                           const Lanes<dim> &g, SplitResponse<dim> &result, Tangent<dim> &tangent) {
  const double kept_bulk = fraction * moduli.bulk_modulus();
  const Lanes<dim> lambda =
      moduli.lambda * g +
      where_positive<Lanes<dim>>(strain.dilatation(), Lanes<dim>::Zero(), kept_bulk * (1 - g));
  const Lanes<dim> normal = result.set_secants(moduli, strain, lambda, 2 * moduli.mu * g);
  tangent.set_isotropic(result.lambda, moduli.mu * g);
  const Lanes<dim> dilatation = trace<dim>(strain.voigt) + normal;
  result.driving_energy =
      (moduli.lambda / 2 * dilatation.square() + moduli.mu * squared_norm<dim>(strain.voigt, normal) -
       kept_bulk / 2 * dilatation.min(0).square())
          .max(0);
}

} // namespace glofrac::material
