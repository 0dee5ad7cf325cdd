#include <glofrac/material/face_motions.h>
#include <glofrac/material/friction.h>

namespace glofrac::material {

template <int dim> std::vector<StateField> BandFriction<dim>::state() {
  std::vector<StateField> fields = {{"friction_bound", StateField::Kind::internal}};
  for (int k = 0; k < n_components<dim>; ++k)
    fields.push_back({"slip_" + std::to_string(k), StateField::Kind::internal});
  return fields;
}

template <int dim>
BandFriction<dim>::BandFriction(double modulus, const Normal &normal, const Lanes<dim> &weight,
                                const Strain<dim> &strain, ConstStateView<dim> accepted)
    : modulus(modulus), weight(weight), accepted(accepted), motions(face_motions(normal)),
      sticking(Lanes<dim>::Zero()) {
  for (int tangent = 0; tangent < dim - 1; ++tangent) {
    shears[tangent].setZero();
    for (int k = 0; k < n_components<dim>; ++k) {
      directions[tangent][k] = (k < dim ? 2 : 1) * motions[tangent].voigt[k];
      shears[tangent] += modulus * directions[tangent][k] * (strain.voigt[k] - accepted[slip + k]);
    }
    sticking += shears[tangent].square();
  }
  sticking = sticking.sqrt() + 1e-100;
}

template <int dim>
void BandFriction<dim>::add(ConstStateView<dim> trial, Response<dim> &response, Tangent<dim> &tangent) const {
  // In the exact tangent nothing stops a point that slides, and Newton's method throws it to and fro. So it
  // keeps this fraction of the secant stiffness. The stress stays exact.
  constexpr double sliding_stiffness = 0.03;
  const Lanes<dim> stress = sticking.min(trial[bound]);
  const Lanes<dim> kept = weight * stress / sticking;
  Voigt<dim> sliding = Strain<dim>::zero().voigt;
  for (int own = 0; own < dim - 1; ++own) {
    tangent.add_dyad(modulus * kept, directions[own]);
    for (int k = 0; k < n_components<dim>; ++k)
      sliding[k] += shears[own] / sticking * directions[own][k];
  }
  tangent.add_dyad(where_positive<Lanes<dim>>(sticking - stress, -(1 - sliding_stiffness) * modulus * kept,
                                              Lanes<dim>::Zero()),
                   sliding);
  for (int k = 0; k < n_components<dim>; ++k)
    response.stress[k] += weight * stress * sliding[k];
  response.elastic_energy += weight * stress.square() / (2 * modulus);
  response.potential += weight * stress * (sticking - stress / 2) / modulus;
}

template <int dim>
Lanes<dim> BandFriction<dim>::follow(double coefficient, const Response<dim> &response, double fraction,
                                     StateView<dim> trial) const {
  // The residual stiffness of an open crack gives it a trace of pressure. Friction from that would put kinks
  // into the energy of nodes that nothing else holds.
  constexpr double trace = 1e-7;
  const Lanes<dim> limit = coefficient * -work<dim>(response.stress, motions.back().voigt);
  const auto next = where_positive<Lanes<dim>>(limit - trace * sticking, limit, Lanes<dim>::Zero());
  const Lanes<dim> change = weight * (sticking.min(next) - sticking.min(trial[bound]));
  trial[bound] += fraction * (next - trial[bound]);
  const Lanes<dim> slipped = (1 - trial[bound] / sticking).max(0) / modulus;
  for (int k = 0; k < n_components<dim>; ++k) {
    trial[slip + k] = accepted[slip + k];
    for (int own = 0; own < dim - 1; ++own)
      trial[slip + k] += slipped * shears[own] * motions[own].voigt[k];
  }
  return change.square() / (2 * modulus);
}

template class BandFriction<2>;
template class BandFriction<3>;

} // namespace glofrac::material
