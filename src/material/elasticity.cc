#include <glofrac/material/elasticity.h>

namespace glofrac::material {

template <int dim> Elasticity<dim>::Elasticity(const Constants &constants) : Moduli(read_moduli(constants)) {
  if ((plane_stress || axisymmetric) && dim == 3)
    constants["Plane"].fail("is " + constants["Plane"].text() + ", which has no meaning in 3D. Remove it.");
  thermal_expansion = constants.number("Thermal expansion");
  const std::string name = constants["Split"].text();
  split = SplitPlugin::make<dim>(constants["Model"].text() == "none" ? "none" : name, constants);
  set_fibers(constants.number("Fiber angle") * M_PI / 180, constants.number("Fiber chi"),
             constants.number("Fiber xi"));
  if (has_fibers && constants.has("Axes"))
    constants["Axes"].fail(
        "does not turn Fiber chi and Fiber xi. Give Fiber angle, or Material/Orthotropic.");
}

template <int dim> void Elasticity<dim>::set_fibers(double angle, double chi, double xi) {
  const Eigen::Vector3d a(std::cos(angle), std::sin(angle), 0);
  // Column k is the Voigt unit strain k applied to a; tr(e^2 M) = |e a|^2 and e:M = a.e a.
  Eigen::Matrix<double, 3, n_components<dim>> stretch = decltype(stretch)::Zero();
  for (int k = 0; k < n_components<dim>; ++k) {
    const auto [i, j] = indices_of<dim>(k);
    stretch(i, k) += a[j] / 2;
    stretch(j, k) += a[i] / 2;
  }
  fibers = stretch.transpose() * (chi * a * a.transpose() + 4 * xi * Eigen::Matrix3d::Identity()) * stretch;
  has_fibers = chi != 0 || xi != 0;
}

template <int dim>
void Elasticity<dim>::respond(const Strain<dim> &strain, const Lanes<dim> &g, const Lanes<dim> &weights,
                              Response<dim> &response, Tangent<dim> &tangent,
                              NormalTangent<dim> *normal_tangent) const {
  // This is lambda / mu at a Poisson ratio of 0.4. A body in plane stress gets thinner instead of locking.
  constexpr double largest_ratio = 4;
  if (lambda <= (largest_ratio + 1e-9) * mu || plane_stress)
    return respond_at_points(*this, strain, g, weights, response, tangent, normal_tangent);
  Moduli capped = static_cast<const Moduli &>(*this);
  capped.lambda = largest_ratio * mu;
  respond_at_points(capped, strain, g, weights, response, tangent, normal_tangent);
  add_mean_dilatation(lambda - capped.lambda, strain, g, weights, response, tangent);
}

/// Every split is linear in the moduli, so it is asked again, for a fluid that has the mean dilatation.
template <int dim>
void Elasticity<dim>::add_mean_dilatation(double excess_lambda, const Strain<dim> &strain,
                                          const Lanes<dim> &g, const Lanes<dim> &weights,
                                          Response<dim> &response, Tangent<dim> &tangent) const {
  const double dilatation = (weights * strain.dilatation()).sum();
  Strain<dim> swelling;
  for (int k = 0; k < n_components<dim>; ++k)
    swelling.voigt[k].setConstant(k < dim ? dilatation / 3 : 0);
  swelling.normal.setConstant(dim == 2 ? dilatation / 3 : 0);
  SplitResponse<dim> fluid;
  Tangent<dim> unused;
  split->respond({excess_lambda, 0}, swelling, g, fluid, unused);

  tangent.mean_bulk = (weights * fluid.lambda).sum();
  const double mean_stress = tangent.mean_bulk * dilatation;
  for (int k = 0; k < dim; ++k)
    response.stress[k] += mean_stress;
  if (dim == 2)
    response.normal_stress += mean_stress;
  response.driving_energy += fluid.driving_energy;
  response.elastic_energy += mean_stress * dilatation / 2;
  response.potential = response.elastic_energy;
}

template <int dim>
[[gnu::flatten]] void Elasticity<dim>::respond_at_points(const Moduli &moduli, const Strain<dim> &strain,
                                                         const Lanes<dim> &g, const Lanes<dim> &weights,
                                                         Response<dim> &__restrict response,
                                                         Tangent<dim> &__restrict tangent,
                                                         NormalTangent<dim> *normal_tangent) const {
  using Values = Lanes<dim>;
  SplitResponse<dim> parts;
  split->respond(moduli, strain, g, parts, tangent);
  response.driving_energy = parts.driving_energy;
  if (has_fibers)
    for (int j = 0; j < n_components<dim>; ++j)
      for (int i = 0; i <= j; ++i) {
        tangent(i, j) += fibers(i, j) * g;
        response.driving_energy += (i == j ? 0.5 : 1) * fibers(i, j) * strain.voigt[i] * strain.voigt[j];
      }

  // The energy is homogeneous of degree two, so by Euler's theorem the tangent gives it and the stress.
  Voigt<dim> stress = tangent.times(strain.voigt, weights);
  Values normal_stress = Values::Zero();
  if (dim == 2 && !plane_stress) {
    for (int k = 0; k < dim; ++k)
      stress[k] += parts.lambda * strain.normal;
    normal_stress = parts.lambda * strain.dilatation() + parts.normal_shear * strain.normal;
  }
  if (normal_tangent != nullptr) {
    for (int k = 0; k < n_components<dim>; ++k)
      normal_tangent->coupling[k] = k < dim ? parts.lambda : Values::Zero();
    normal_tangent->modulus = parts.lambda + parts.normal_shear;
  }
  const Values energy = 0.5 * (work<dim>(stress, strain.voigt) + normal_stress * strain.normal);
  // The components go one by one, since a wider copy would wait for the stores that it reads.
  for (int k = 0; k < n_components<dim>; ++k)
    response.stress[k] = stress[k];
  response.normal_stress = normal_stress;
  response.potential = energy;
  response.elastic_energy = energy;
  response.plastic_energy.setZero();
}

template <int dim> Strain<dim> Elasticity<dim>::thermal_strain(const Lanes<dim> &rise) const {
  Strain<dim> result = Strain<dim>::zero();
  std::fill_n(result.voigt.begin(), dim, thermal_expansion * rise);
  if (dim == 2 && !plane_stress)
    result.normal = thermal_expansion * rise;
  return result;
}

template struct Elasticity<2>;
template struct Elasticity<3>;

} // namespace glofrac::material
