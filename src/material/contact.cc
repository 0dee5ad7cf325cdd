#include <glofrac/material/contact.h>

namespace glofrac::material {

template <int dim>
Contact<dim>::Contact(Role role, const Eigen::Vector3d &normal) : role(role), normal(normal) {
  for (int k = 0; k < n_components<dim>; ++k) {
    const auto [i, j] = indices_of<dim>(k);
    dyad[k] = normal[i] * normal[j];
  }
}

template <int dim>
void Contact<dim>::respond_in_band(const Moduli &moduli, const Strain<dim> &strain, Response<dim> &response,
                                   Tangent<dim> &tangent, NormalTangent<dim> *normal_tangent) const {
  // This trace of stiffness holds the pieces that cracks have cut loose.
  const Lanes<dim> residual = Lanes<dim>::Constant(1e-10 * moduli.mu);
  const Lanes<dim> zero = Lanes<dim>::Zero();
  tangent.set_isotropic(zero, residual);
  for (int k = 0; k < n_components<dim>; ++k)
    response.stress[k] = tangent(k, k) * strain.voigt[k];
  response.potential = response.elastic_energy = 0.5 * work<dim>(response.stress, strain.voigt);
  response.normal_stress = response.plastic_energy = response.driving_energy = zero;
  if (normal_tangent != nullptr) {
    normal_tangent->coupling.fill(zero);
    normal_tangent->modulus = zero;
  }
  add(moduli, strain, zero, response, tangent);
}

template <int dim>
void Contact<dim>::add(const Moduli &moduli, const Strain<dim> &strain, const Lanes<dim> &g,
                       Response<dim> &response, Tangent<dim> &tangent) const {
  Voigt<dim> direction;
  for (int k = 0; k < n_components<dim>; ++k)
    direction[k].setConstant(dyad[k]);
  add_contact<dim>(moduli, direction, strain, 1 - g, response, tangent, true);
}

template struct Contact<2>;
template struct Contact<3>;

} // namespace glofrac::material
