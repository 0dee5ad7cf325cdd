#include <glofrac/material/elasticity.h>

namespace glofrac::material {
namespace {

/// Principal strains, largest first, and sym(n_a n_b^T) for each pair (a, b) = indices_of(k).
template <int dim> struct PrincipalAxes {
  std::array<Lanes<dim>, dim> strains;
  std::array<Voigt<dim>, n_components<dim>> dyads;
};

/// Mohr's circle: c and s are the cosine and sine of twice the principal angle.
inline PrincipalAxes<2> principal_axes(const Voigt<2> &strain) {
  const Lanes<2> centre = (strain[0] + strain[1]) * 0.5;
  // The offset gives a point circle a direction.
  const Lanes<2> a = (strain[0] - strain[1]) * 0.5 + 1e-150;
  const Lanes<2> b = strain[2] * 0.5;
  const Lanes<2> radius = (a * a + b * b).sqrt();
  const Lanes<2> half_inverse = 0.5 / radius;
  const Lanes<2> c = a * half_inverse;
  const Lanes<2> s = b * half_inverse;
  return {{centre + radius, centre - radius}, {{{0.5 + c, 0.5 - c, s}, {0.5 - c, 0.5 + c, -s}, {-s, s, c}}}};
}

/// Jacobi's rotations, on all points at once. Each sweep squares the error, and equal strains do no harm.
inline PrincipalAxes<3> principal_axes(const Voigt<3> &strain) {
  using Values = Lanes<3>;
  std::array<Values, 3> e = {strain[0], strain[1], strain[2]};
  std::array<Values, 3> shear = {0.5 * strain[5], 0.5 * strain[4],
                                 0.5 * strain[3]}; // by the axis that it leaves out
  std::array<std::array<Values, 3>, 3> n;          // by axis and component
  for (int a = 0; a < 3; ++a)
    for (int i = 0; i < 3; ++i)
      n[a][i].setConstant(a == i ? 1 : 0);
  const auto rotate = [](Values &x, Values &y, const Values &c, const Values &s) {
    const Values rotated = c * x - s * y;
    y = s * x + c * y;
    x = rotated;
  };
  const Values size =
      e[0].abs() + e[1].abs() + e[2].abs() + strain[3].abs() + strain[4].abs() + strain[5].abs();
  for (int sweep = 0;
       sweep < 8 && (shear[0].abs() + shear[1].abs() + shear[2].abs() - 1e-14 * size).maxCoeff() > 0; ++sweep)
#pragma GCC unroll 3
    for (int r = 0; r < 3; ++r) {
      const int p = (r + 1) % 3;
      const int q = (r + 2) % 3;
      // Rounding errors are dropped, before their squares become denormal.
      const auto off = where_positive<Values>(shear[r].abs() - 1e-17 * size, shear[r], Values::Zero());
      const Values gap = 0.5 * (e[q] - e[p]);
      const Values reach = gap.abs() + (gap * gap + off * off).sqrt() + 1e-150;
      const Values tangent = where_positive<Values>(gap, off, -off) / reach;
      const Values c = (1 + tangent * tangent).sqrt().inverse();
      const Values s = c * tangent;
      e[p] -= tangent * off;
      e[q] += tangent * off;
      shear[r].setZero();
      rotate(shear[q], shear[p], c, s);
      for (int i = 0; i < 3; ++i)
        rotate(n[p][i], n[q][i], c, s);
    }
  for (const int a : {0, 1, 0}) {
    const Values excess = e[a + 1] - e[a];
    const auto order = [&](Values &x, Values &y) {
      const Values larger = where_positive(excess, y, x);
      y = where_positive(excess, x, y);
      x = larger;
    };
    order(e[a], e[a + 1]);
    for (int i = 0; i < 3; ++i)
      order(n[a][i], n[a + 1][i]);
  }

  PrincipalAxes<3> axes;
  axes.strains = e;
#pragma GCC unroll 6
  for (int pair = 0; pair < 6; ++pair)
#pragma GCC unroll 6
    for (int k = 0; k < 6; ++k) {
      const auto [a, b] = indices_of<3>(pair);
      const auto [i, j] = indices_of<3>(k);
      axes.dyads[pair][k] = 0.5 * (n[a][i] * n[b][j] + n[a][j] * n[b][i]);
    }
  return axes;
}

/// Adds the term mu (g tr(e+^2) + tr(e-^2)) to the tangent, and returns tr(e+^2).
template <int dim>
Lanes<dim> add_spectral_shear(const Voigt<dim> &strain, double mu, const Lanes<dim> &g,
                              Tangent<dim> &tangent) {
  const Lanes<dim> one = Lanes<dim>::Ones();
  const PrincipalAxes<dim> axes = principal_axes(strain);
  const auto &e = axes.strains;
  Lanes<dim> tensile_square = Lanes<dim>::Zero();
#pragma GCC unroll 3
  for (int a = 0; a < dim; ++a) {
    tangent.add_dyad(2 * mu * where_positive(e[a], g, one), axes.dyads[a]);
    tensile_square += e[a].max(0).square();
  }
  // Rotating the axes adds the divided difference of the stress, whose tensile share is e_a+ / (e_a+ - e_b-).
  for (int pair = dim; pair < n_components<dim>; ++pair) {
    const auto [a, b] = indices_of<dim>(pair);
    const Lanes<dim> tensile = e[a].max(0);
    const Lanes<dim> compressive = 1e-300 - e[b].min(0);
    tangent.add_dyad(4 * mu * (g * tensile + compressive) / (tensile + compressive), axes.dyads[pair]);
  }
  return tensile_square;
}

} // namespace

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
[[gnu::flatten]] void Elasticity<dim>::respond(const Voigt<dim> &strain, const Lanes<dim> &g,
                                               Response<dim> &__restrict response,
                                               Tangent<dim> &__restrict tangent) const {
  using Values = Lanes<dim>;
  const Values one = Values::Ones();
  Values dilatation = trace<dim>(strain);

  // Every split has the form L/2 tr(e)^2 + shear terms, with a secant modulus L.
  Values modulus = lambda * g;
  if (split == Split::spectral)
    modulus = lambda * where_positive(dilatation, g, one);
  else if (split == Split::volumetric_deviatoric)
    modulus = bulk_modulus() * where_positive(dilatation, g, one) - 2 * mu / 3 * g;

  Values normal_strain = Values::Zero();
  response.normal_stress = modulus * dilatation;
  if (plane_stress) {
    const Values normal_modulus =
        2 * mu * (split == Split::spectral ? where_positive(dilatation, one, g) : g);
    const Values kept = normal_modulus / (modulus + normal_modulus);
    normal_strain = (kept - 1) * dilatation;
    dilatation *= kept;
    modulus *= kept;
    response.normal_stress.setZero();
  }

  if (split == Split::spectral) {
    tangent.set_isotropic(modulus, Values::Zero());
    const Values tensile_square = add_spectral_shear<dim>(strain, mu, g, tangent);
    response.driving_energy =
        lambda / 2 * dilatation.max(0).square() + mu * (tensile_square + normal_strain.max(0).square());
  } else {
    tangent.set_isotropic(modulus, mu * g);
    Values square = normal_strain.square();
    for (int k = 0; k < n_components<dim>; ++k)
      square += (k < dim ? 1 : 0.5) * strain[k].square();
    response.driving_energy = lambda / 2 * dilatation.square() + mu * square;
    if (split == Split::volumetric_deviatoric)
      response.driving_energy =
          (response.driving_energy - bulk_modulus() / 2 * dilatation.min(0).square()).max(0);
  }

  if (has_fibers)
    for (int j = 0; j < n_components<dim>; ++j)
      for (int i = 0; i <= j; ++i) {
        tangent(i, j) += fibers(i, j) * g;
        response.driving_energy += (i == j ? 0.5 : 1) * fibers(i, j) * strain[i] * strain[j];
      }

  // The energy is homogeneous of degree two, so by Euler's theorem the tangent gives it and the stress.
  const Voigt<dim> stress = tangent.times(strain, one);
  const Values energy = 0.5 * work<dim>(stress, strain);
  // One by one, since a wider copy would wait for the stores that it reads.
  for (int k = 0; k < n_components<dim>; ++k)
    response.stress[k] = stress[k];
  response.potential = energy;
  response.elastic_energy = energy;
  response.plastic_energy.setZero();
}

template <int dim> typename Elasticity<dim>::Stiffness Elasticity<dim>::stiffness() const {
  Stiffness result = fibers;
  result.template topLeftCorner<dim, dim>().array() +=
      plane_stress ? 2 * lambda * mu / (lambda + 2 * mu) : lambda;
  for (int k = 0; k < n_components<dim>; ++k)
    result(k, k) += k < dim ? 2 * mu : mu;
  return result;
}

template struct Elasticity<2>;
template struct Elasticity<3>;

} // namespace glofrac::material
