#include <glofrac/material/contact.h>
#include <glofrac/material/face_motions.h>
#include <glofrac/material/faces.h>

namespace glofrac::material {
namespace {

/// b rises from 0 to 1, in log g, as the degradation falls from this to Faces::broken.
constexpr double breaking = 0.05;
/// A normal turns once the driving energy has risen by this factor.
constexpr double ratchet = 1.02;

template <int dim> Lanes<dim> brokenness(const Lanes<dim> &g) {
  if (g.minCoeff() >= breaking)
    return Lanes<dim>::Zero();
  if (g.maxCoeff() <= Faces<dim>::broken)
    return Lanes<dim>::Ones();
  return ((g / breaking).log() / std::log(Faces<dim>::broken / breaking)).max(0).min(1);
}

/// A stiffness that acts point by point. Its stresses are held as strains are, with their normal component.
template <int dim> struct PointStiffness {
  Strain<dim> times(const Strain<dim> &strain) const {
    Strain<dim> stress{tangent.times(strain.voigt, Lanes<dim>::Zero())};
    if constexpr (dim == 2) {
      for (int k = 0; k < n_components<dim>; ++k)
        stress.voigt[k] += normal.coupling[k] * strain.normal;
      stress.normal = work<dim>(normal.coupling, strain.voigt) + normal.modulus * strain.normal;
    }
    return stress;
  }

  static Lanes<dim> dot(const Strain<dim> &stress, const Strain<dim> &strain) {
    return work<dim>(stress.voigt, strain.voigt) + stress.normal * strain.normal;
  }

  /// Lets the strain relax along `motion`: C becomes C - (C m)(C m)^T / (m . C m). A `one_sided` motion
  /// relaxes only a tension.
  void release(const Strain<dim> &motion, const Strain<dim> &strain, bool one_sided) {
    const Strain<dim> stress = times(motion);
    Lanes<dim> factor = -(dot(stress, motion) + 1e-150).inverse();
    if (one_sided)
      factor = where_positive<Lanes<dim>>(dot(stress, strain), factor, Lanes<dim>::Zero());
    tangent.add_dyad(factor, stress.voigt);
    if constexpr (dim == 2) {
      for (int k = 0; k < n_components<dim>; ++k)
        normal.coupling[k] += factor * stress.normal * stress.voigt[k];
      normal.modulus += factor * stress.normal.square();
    }
  }

  Tangent<dim> tangent;
  NormalTangent<dim> normal;
};

/// Multiplies the pointwise entries of a tangent, and adds those of another.
template <int dim>
void combine(const Lanes<dim> &own, Tangent<dim> &tangent, NormalTangent<dim> *normal,
             const Lanes<dim> &factor, const PointStiffness<dim> &other) {
  for (std::size_t k = 0; k < tangent.entries.size(); ++k)
    tangent.entries[k] = own * tangent.entries[k] + factor * other.tangent.entries[k];
  if (normal == nullptr)
    return;
  for (int k = 0; k < n_components<dim>; ++k)
    normal->coupling[k] = own * normal->coupling[k] + factor * other.normal.coupling[k];
  normal->modulus = own * normal->modulus + factor * other.normal.modulus;
}

/// Adds the stress and the energy of a bulk modulus that acts on the cell's mean dilatation.
template <int dim> void add_mean_part(double bulk, double dilatation, Response<dim> &response) {
  for (int k = 0; k < dim; ++k)
    response.stress[k] += bulk * dilatation;
  if (dim == 2)
    response.normal_stress += bulk * dilatation;
  response.elastic_energy += bulk / 2 * dilatation * dilatation;
  response.potential += bulk / 2 * dilatation * dilatation;
}

/// The stress of intact material, from the answer of a law that g degrades as a whole.
template <int dim> Response<dim> intact_stress(const BulkInput<dim> &input, const BulkOutput<dim> &output) {
  Response<dim> intact = output.response;
  const double bulk = output.tangent.mean_bulk;
  const double dilatation = bulk == 0 ? 0 : (input.weights * input.strain.dilatation()).sum();
  add_mean_part(-bulk, dilatation, intact);
  const Lanes<dim> inverse = input.g.inverse();
  for (Lanes<dim> &component : intact.stress)
    component *= inverse;
  intact.normal_stress *= inverse;
  if (bulk != 0)
    add_mean_part(bulk / (input.weights * input.g).sum(), dilatation, intact);
  return intact;
}

/// Adds (1 - g)(1 - b) psi- of the directional split to g psi0, whose tangent is g C.
template <int dim>
void add_spared_energy(const BulkInput<dim> &input, const typename Faces<dim>::Normal &normal,
                       const Lanes<dim> &b, PointStiffness<dim> spared, const BulkOutput<dim> &output) {
  const auto motions = face_motions(normal);
  for (int k = 0; k < dim; ++k)
    spared.release(motions[k], input.strain, k == dim - 1);
  const Lanes<dim> factor = (1 - input.g) * (1 - b) / input.g;
  const Strain<dim> stress = spared.times(input.strain);
  for (int k = 0; k < n_components<dim>; ++k)
    output.response.stress[k] += factor * stress.voigt[k];
  output.response.normal_stress += factor * stress.normal;
  const Lanes<dim> energy = factor / 2 * spared.dot(stress, input.strain);
  output.response.elastic_energy += energy;
  output.response.potential += energy;
  combine<dim>(Lanes<dim>::Ones(), output.tangent, output.normal_tangent, factor, spared);
}

/// Turns the answer g psi0 + (1 - g) psi- of any other split into (1 - b) times itself plus b g psi0.
template <int dim>
void fade_spared_energy(const BulkLaw<dim> &bulk, const BulkInput<dim> &input, const Lanes<dim> &b,
                        const BulkOutput<dim> &output) {
  Response<dim> intact;
  PointStiffness<dim> stiffness;
  bulk.respond(
      {input.elasticity, input.strain, Lanes<dim>::Ones(), input.weights, input.time_step, input.accepted},
      {intact, stiffness.tangent, output.normal_tangent != nullptr ? &stiffness.normal : nullptr,
       output.trial});
  Response<dim> &response = output.response;
  const double dilatation = (input.weights * input.strain.dilatation()).sum();
  add_mean_part(-output.tangent.mean_bulk, dilatation, response);
  add_mean_part(-stiffness.tangent.mean_bulk, dilatation, intact);
  const Lanes<dim> own = 1 - b;
  const Lanes<dim> other = b * input.g;
  for (int k = 0; k < n_components<dim>; ++k)
    response.stress[k] = own * response.stress[k] + other * intact.stress[k];
  for (const auto member : {&Response<dim>::normal_stress, &Response<dim>::elastic_energy,
                            &Response<dim>::plastic_energy, &Response<dim>::potential})
    response.*member = own * response.*member + other * intact.*member;
  combine<dim>(own, output.tangent, output.normal_tangent, other, stiffness);
  output.tangent.mean_bulk = (input.weights * own).sum() * output.tangent.mean_bulk +
                             (input.weights * other).sum() * stiffness.tangent.mean_bulk;
  add_mean_part(output.tangent.mean_bulk, dilatation, response);
}

template <int dim>
Lanes<dim> turning_points(const Lanes<dim> &driving_energy, const Lanes<dim> &g,
                          ConstStateView<dim> variables) {
  const Lanes<dim> &last = variables[dim];
  const auto due = where_positive<Lanes<dim>>(g - Faces<dim>::broken, driving_energy - ratchet * last, -g);
  return where_positive<Lanes<dim>>(last, due, Lanes<dim>::Ones());
}

} // namespace

template <int dim> std::vector<StateField> Faces<dim>::state() {
  std::vector<StateField> fields;
  fields.reserve(dim + 1);
  for (int axis = 0; axis < dim; ++axis)
    fields.push_back({std::string("crack_normal_") + "xyz"[axis], StateField::Kind::internal});
  fields.push_back({"turning_energy", StateField::Kind::internal});
  return fields;
}

template <int dim> typename Faces<dim>::Normal Faces<dim>::normal_of(ConstStateView<dim> variables) {
  Lanes<dim> square = Lanes<dim>::Constant(1e-200);
  for (int axis = 0; axis < dim; ++axis)
    square += variables[axis].square();
  const Lanes<dim> inverse = square.sqrt().inverse();
  Normal normal;
  for (int axis = 0; axis < dim; ++axis)
    normal[axis] = inverse * variables[axis];
  return normal;
}

template <int dim>
bool Faces<dim>::must_turn(const Lanes<dim> &driving_energy, const Lanes<dim> &g,
                           ConstStateView<dim> variables) {
  return turning_points<dim>(driving_energy, g, variables).maxCoeff() > 0;
}

template <int dim>
void Faces<dim>::turn(const Lanes<dim> &driving_energy, const Response<dim> &intact, const Lanes<dim> &g,
                      StateView<dim> variables) const {
  const Response<dim> weighed = directions.weigh(intact);
  Voigt<dim> doubled_shear = weighed.stress;
  for (int k = dim; k < n_components<dim>; ++k)
    doubled_shear[k] *= 2;
  const PrincipalAxes<dim> axes = principal_axes(doubled_shear);
  // n n^T times a skew vector is n with a sign that neighbours share, so that their mean is a normal too.
  constexpr std::array skew = {0.7548776662, 0.5698402910, 0.3247179572};
  Normal along;
  along.fill(Lanes<dim>::Zero());
  for (int k = 0; k < n_components<dim>; ++k) {
    const auto [i, j] = indices_of<dim>(k);
    along[i] += skew[j] * axes.dyads[0][k];
    if (i != j)
      along[j] += skew[i] * axes.dyads[0][k];
  }
  directions.to_normal(along);
  const Normal normal = normal_of(along.data());
  const Lanes<dim> out_of_plane =
      dim == 2 ? Lanes<dim>(weighed.normal_stress - ratchet * axes.strains[0].max(0)) : Lanes<dim>::Zero();
  const Lanes<dim> turning = turning_points<dim>(driving_energy, g, variables);
  for (int axis = 0; axis < dim; ++axis)
    variables[axis] = where_positive(
        turning, where_positive<Lanes<dim>>(out_of_plane, Lanes<dim>::Zero(), normal[axis]), variables[axis]);
  variables[dim] = where_positive<Lanes<dim>>(turning, driving_energy.max(1e-300), variables[dim]);
}

template <int dim>
void Faces<dim>::align(const Eigen::Vector3d &normal, double critical_energy, StateView<dim> variables) {
  const Lanes<dim> lacking = critical_energy - variables[dim];
  for (int axis = 0; axis < dim; ++axis)
    variables[axis] =
        where_positive<Lanes<dim>>(lacking, Lanes<dim>::Constant(normal[axis]), variables[axis]);
  variables[dim] = variables[dim].max(critical_energy);
}

template <int dim>
[[gnu::flatten]] void Faces<dim>::respond(const BulkLaw<dim> &bulk, const BulkInput<dim> &input,
                                          const Normal &normal, const BulkOutput<dim> &output) const {
  const Elasticity<dim> &elasticity = input.elasticity;
  const Split<dim> &split = *elasticity.split;
  const Lanes<dim> &g = input.g;
  const bool is_damaged = g.minCoeff() < 1 - 1e-12;
  const Lanes<dim> b = brokenness<dim>(g);
  if (split.is_directional()) {
    PointStiffness<dim> degraded;
    degraded.normal = {Strain<dim>::zero().voigt, Lanes<dim>::Zero()};
    bulk.respond(input, {output.response, output.tangent,
                         dim == 2 && !elasticity.plane_stress ? &degraded.normal : nullptr, output.trial});
    if (output.normal_tangent != nullptr)
      *output.normal_tangent = degraded.normal;
    Lanes<dim> modulus = Lanes<dim>::Constant(elasticity.constrained_modulus());
    if (is_damaged || !isotropic) {
      degraded.tangent = output.tangent;
      degraded.tangent.mean_bulk = 0;
    }
    if (!isotropic) {
      const Strain<dim> opening = dyad<dim>(normal, normal);
      modulus = modulus.max(degraded.dot(degraded.times(opening), opening) / g);
    }
    output.response.driving_energy =
        directions.breaking_stress(intact_stress(input, output)).max(0).square() / (2 * modulus);
    if (is_damaged && b.minCoeff() < 1)
      add_spared_energy<dim>(input, normal, b, degraded, output);
  } else {
    bulk.respond(input, output);
    if (split.resists_compression() && b.maxCoeff() > 0)
      fade_spared_energy(bulk, input, b, output);
  }

  // Where the split spares nothing, contact makes up for all the stiffness that damage has taken.
  if (split.resists_compression() ? b.maxCoeff() == 0 : !is_damaged)
    return;
  Voigt<dim> direction = dyad<dim>(normal, normal).voigt;
  for (int k = dim; k < n_components<dim>; ++k)
    direction[k] /= 2;
  add_contact<dim>(elasticity, direction, input.strain,
                   split.resists_compression() ? Lanes<dim>((1 - g) * b) : Lanes<dim>(1 - g), output.response,
                   output.tangent, !split.resists_compression());
}

template class Faces<2>;
template class Faces<3>;

} // namespace glofrac::material
