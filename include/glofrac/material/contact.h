#pragma once

#include <glofrac/material/lame.h>
#include <glofrac/material/tensors.h>

namespace glofrac::material {

/// Adds `weight` times the energy E/2 <n . e n>-^2 of frictionless contact. `direction` is n n^T, as a stress
/// in Voigt's notation. That energy drives no crack, so it may be taken out of the driving energy.
template <int dim>
void add_contact(const Moduli &moduli, const Voigt<dim> &direction, const Strain<dim> &strain,
                 const Lanes<dim> &weight, Response<dim> &response, Tangent<dim> &tangent,
                 bool lessens_drive) {
  const Lanes<dim> opening = work<dim>(direction, strain.voigt);
  const auto modulus =
      where_positive<Lanes<dim>>(opening, Lanes<dim>::Zero(), Lanes<dim>::Constant(moduli.young_modulus()));
  tangent.add_dyad(weight * modulus, direction);
  for (int k = 0; k < n_components<dim>; ++k)
    response.stress[k] += weight * modulus * opening * direction[k];
  const Lanes<dim> energy = 0.5 * modulus * opening.square();
  response.potential += weight * energy;
  response.elastic_energy += weight * energy;
  if (lessens_drive)
    response.driving_energy = (response.driving_energy - energy).max(0);
}

/// Frictionless contact between the faces of a crack that was given with its normal n. A cell stores
///   E/2 <n . e n>-^2
/// for it, so it carries a pressure across the crack as intact material would, and nothing else.
template <int dim> struct Contact {
  enum class Role {
    none,
    /// The cell is the crack, and contact is all that it has.
    band,
    /// The cell lies in the damaged zone beside the band, and its split would let that be crushed. Contact
    /// makes up for the stiffness that the damage has taken.
    flank
  };

  Contact() = default;
  Contact(Role role, const Eigen::Vector3d &normal);

  /// Replaces the answer of a bulk law in the band.
  void respond_in_band(const Moduli &moduli, const Strain<dim> &strain, Response<dim> &response,
                       Tangent<dim> &tangent, NormalTangent<dim> *normal_tangent) const;
  /// Adds to the answer of a bulk law that has had the degradation g.
  void add(const Moduli &moduli, const Strain<dim> &strain, const Lanes<dim> &g, Response<dim> &response,
           Tangent<dim> &tangent) const;

  Role role = Role::none;
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  /// The tensor n n^T, as a stress in Voigt's notation.
  std::array<double, n_components<dim>> dyad{};
};

} // namespace glofrac::material
