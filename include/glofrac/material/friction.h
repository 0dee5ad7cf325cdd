#pragma once

#include <glofrac/material/state.h>

namespace glofrac::material {

/// Coulomb's friction within a crack that is a band of cells. On the plane with the normal n, the shear
/// modulus resists the strain beyond the slip of the last step, up to a bound on the stress. That bound is
/// frozen within a solve, which keeps the energy convex.
template <int dim> class BandFriction {
public:
  using Normal = std::array<Lanes<dim>, dim>;

  /// The bound, and the strain that has slipped.
  static std::vector<StateField> state();

  /// `weight` is the part of the stiffness that the crack has taken. The views begin at the variables above.
  BandFriction(double modulus, const Normal &normal, const Lanes<dim> &weight, const Strain<dim> &strain,
               ConstStateView<dim> accepted);

  void add(ConstStateView<dim> trial, Response<dim> &response, Tangent<dim> &tangent) const;
  /// Moves the bound by a fraction of the way to the coefficient times the pressure of `response`, and notes
  /// the slip. Returns the density of energy in the whole change of the stress.
  Lanes<dim> follow(double coefficient, const Response<dim> &response, double fraction,
                    StateView<dim> trial) const;

private:
  enum Variable { bound, slip };

  double modulus;
  Lanes<dim> weight;
  ConstStateView<dim> accepted;
  /// The strains of unit slips and of a unit opening, and the stresses of unit shears.
  std::array<Strain<dim>, dim> motions;
  std::array<Voigt<dim>, dim - 1> directions;
  /// The shear stresses if nothing slipped, and their norm.
  std::array<Lanes<dim>, dim - 1> shears;
  Lanes<dim> sticking;
};

} // namespace glofrac::material
