#pragma once

#include <Eigen/Core>

#include <array>

namespace glofrac::material {

/// One number for each Gauss point of a cell. Material laws work on all of them at once, in vector registers.
template <int dim> using Lanes = Eigen::Array<double, 1 << dim, 1>;

template <int dim> inline constexpr int n_components = (dim + 1) * dim / 2;

/// The indices of Voigt component k: xx, yy, xy in 2D, and xx, yy, zz, xy, xz, yz in 3D.
template <int dim> constexpr std::array<int, 2> indices_of(int k) {
  if (k < dim)
    return {k, k};
  return {k == dim + 2 ? 1 : 0, k == dim ? 1 : 2};
}

/// The same for all 2 dim components of a body in space, of which the last in 2D is zz.
template <int dim> constexpr std::array<int, 2> indices_in_space(int k) {
  return k < n_components<dim> ? indices_of<dim>(k) : std::array{2, 2};
}

/// A symmetric tensor in Voigt's notation. A strain holds twice its shear components; a stress does not.
template <int dim> using Voigt = std::array<Lanes<dim>, n_components<dim>>;

template <int dim> Lanes<dim> trace(const Voigt<dim> &tensor) {
  Lanes<dim> sum = tensor[0];
  for (int k = 1; k < dim; ++k)
    sum += tensor[k];
  return sum;
}

/// The double contraction of a stress with a strain.
template <int dim> Lanes<dim> work(const Voigt<dim> &stress, const Voigt<dim> &strain) {
  Lanes<dim> sum = stress[0] * strain[0];
  for (int k = 1; k < n_components<dim>; ++k)
    sum += stress[k] * strain[k];
  return sum;
}

/// `positive` where x > 0 and `otherwise` elsewhere, as a loop that compilers turn into a blend.
template <class Array> Array where_positive(const Array &x, const Array &positive, const Array &otherwise) {
  Array result;
#pragma omp simd
  for (int q = 0; q < Array::SizeAtCompileTime; ++q) {
    const double a = positive[q];
    const double b = otherwise[q];
    result[q] = x[q] > 0 ? a : b;
  }
  return result;
}

/// The derivative of stress by strain: a symmetric matrix at each point, and a bulk modulus that acts on the
/// cell's mean dilatation.
template <int dim> struct Tangent {
  static constexpr int n = n_components<dim>;
  std::array<Lanes<dim>, (n + 1) * n / 2> entries;
  double mean_bulk;

  static constexpr int index(int i, int j) { return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j; }
  Lanes<dim> &operator()(int i, int j) { return entries[index(i, j)]; }
  const Lanes<dim> &operator()(int i, int j) const { return entries[index(i, j)]; }

  void set_isotropic(const Lanes<dim> &lambda, const Lanes<dim> &mu) {
    mean_bulk = 0;
#pragma GCC unroll 6
    for (int j = 0; j < n; ++j)
#pragma GCC unroll 6
      for (int i = 0; i <= j; ++i)
        (*this)(i, j) = j < dim ? lambda : Lanes<dim>::Zero();
    for (int k = 0; k < n; ++k)
      (*this)(k, k) += (k < dim ? 2 : 1) * mu;
  }

  /// Adds factor v v^T.
  void add_dyad(const Lanes<dim> &factor, const Voigt<dim> &v) {
#pragma GCC unroll 6
    for (int j = 0; j < n; ++j) {
      const Lanes<dim> scaled = factor * v[j];
#pragma GCC unroll 6
      for (int i = 0; i <= j; ++i)
        (*this)(i, j) += scaled * v[i];
    }
  }

  /// `weights` are the points' fractions of the cell's volume.
  Voigt<dim> times(const Voigt<dim> &strain, const Lanes<dim> &weights) const {
    Voigt<dim> stress;
    for (int i = 0; i < n; ++i) {
      stress[i] = (*this)(i, 0) * strain[0];
      for (int j = 1; j < n; ++j)
        stress[i] += (*this)(i, j) * strain[j];
    }
    if (mean_bulk != 0) {
      const double pressure = mean_bulk * (weights * trace<dim>(strain)).sum();
      for (int k = 0; k < dim; ++k)
        stress[k] += pressure;
    }
    return stress;
  }
};

/// A strain at the Gauss points. Laws get the total strain less the eigenstrain, such as that of heat.
template <int dim> struct Strain {
  Voigt<dim> voigt;
  /// The component out of the plane in 2D: the hoop strain of a ring, or what holding a heated plane takes
  /// away. It is zero in 3D, and plane stress finds its own.
  Lanes<dim> normal = Lanes<dim>::Zero();

  static Strain zero() {
    Strain result;
    result.voigt.fill(Lanes<dim>::Zero());
    return result;
  }

  Lanes<dim> dilatation() const { return trace<dim>(voigt) + normal; }

  Strain &operator-=(const Strain &other) {
    for (int k = 0; k < n_components<dim>; ++k)
      voigt[k] -= other.voigt[k];
    normal -= other.normal;
    return *this;
  }
};

/// What a material answers to a strain.
template <int dim> struct Response {
  Voigt<dim> stress;
  /// The stress out of the plane, in 2D.
  Lanes<dim> normal_stress;
  /// The stored energy g psi+ + psi-.
  Lanes<dim> elastic_energy;
  /// The degraded plastic work g psi_p.
  Lanes<dim> plastic_energy;
  /// The stress derives from this: both energies, and the viscous work.
  Lanes<dim> potential;
  /// The energy psi+ + psi_p that a crack would release.
  Lanes<dim> driving_energy;
};

/// The derivatives of the stress by the normal strain, which only an axisymmetric body needs. Like Tangent,
/// they leave out the bulk modulus that acts on the mean dilatation.
template <int dim> struct NormalTangent {
  Voigt<dim> coupling;
  Lanes<dim> modulus;
};

/// The work of a response's stress along a strain, with the component out of the plane in 2D.
template <int dim> Lanes<dim> work(const Response<dim> &response, const Strain<dim> &strain) {
  const Lanes<dim> in_plane = work<dim>(response.stress, strain.voigt);
  return dim == 2 ? (in_plane + response.normal_stress * strain.normal).eval() : in_plane;
}

/// The response of a linear material with these tangents. `weights` are the points' fractions of the cell's
/// volume.
template <int dim>
Response<dim> linear_response(const Tangent<dim> &tangent, const NormalTangent<dim> &normal,
                              const Strain<dim> &strain, const Lanes<dim> &weights) {
  Response<dim> result;
  result.stress = tangent.times(strain.voigt, weights);
  result.normal_stress = result.plastic_energy = Lanes<dim>::Zero();
  if constexpr (dim == 2) {
    const double mean_stress_from_normal = tangent.mean_bulk * (weights * strain.normal).sum();
    for (int k = 0; k < n_components<dim>; ++k)
      result.stress[k] += normal.coupling[k] * strain.normal + (k < dim ? mean_stress_from_normal : 0);
    result.normal_stress = work<dim>(normal.coupling, strain.voigt) + normal.modulus * strain.normal +
                           tangent.mean_bulk * (weights * strain.dilatation()).sum();
  }
  result.potential = result.driving_energy = result.elastic_energy = work(result, strain) / 2;
  return result;
}

/// The deviator of a tensor whose normal component is zero.
template <int dim> Voigt<dim> deviator(Voigt<dim> tensor) {
  const Lanes<dim> mean = trace<dim>(tensor) * (1.0 / 3);
  for (int k = 0; k < dim; ++k)
    tensor[k] -= mean;
  return tensor;
}

/// The deviator of a strain. In 2D its normal component is minus the trace of the others.
template <int dim> Voigt<dim> deviator(const Strain<dim> &strain) {
  Voigt<dim> result = strain.voigt;
  const Lanes<dim> mean = strain.dilatation() * (1.0 / 3);
  for (int k = 0; k < dim; ++k)
    result[k] -= mean;
  return result;
}

/// The largest principal stress at each point.
inline Lanes<2> largest_principal(const Response<2> &response) {
  const Voigt<2> &s = response.stress;
  return ((s[0] + s[1]) / 2 + ((s[0] - s[1]).square() / 4 + s[2].square()).sqrt())
      .max(response.normal_stress);
}

/// Returns cos(acos(x) / 3), the largest root y of 4 y^3 - 3 y = x, without leaving the vector registers.
/// With s^2 = (1 + x) / 2 and y = 1/2 + s v, that is (2 s v + 3) v^2 = 1, whose root is simple even where two
/// stresses are equal. Three of Newton's steps from the chord find it to rounding.
inline Lanes<3> trisected_cosine(const Lanes<3> &x) {
  const Lanes<3> s = ((1 + x.max(-1).min(1)) / 2).sqrt();
  Lanes<3> v = s / 2 + (1 - s) * std::sqrt(1.0 / 3);
  for (int step = 0; step < 3; ++step)
    v -= ((2 * s * v + 3) * v.square() - 1) / (6 * v * (s * v + 1));
  return 0.5 + s * v;
}

/// In 3D it is the trigonometric solution of the characteristic cubic.
inline Lanes<3> largest_principal(const Response<3> &response) {
  const Voigt<3> s = deviator<3>(response.stress);
  const Lanes<3> radius = ((s[0].square() + s[1].square() + s[2].square()) / 6 +
                           (s[3].square() + s[4].square() + s[5].square()) / 3)
                              .sqrt() +
                          1e-100;
  const Lanes<3> determinant = s[0] * (s[1] * s[2] - s[5].square()) - s[3] * (s[3] * s[2] - s[5] * s[4]) +
                               s[4] * (s[3] * s[5] - s[1] * s[4]);
  return trace<3>(response.stress) / 3 + 2 * radius * trisected_cosine(determinant / (2 * radius.cube()));
}

} // namespace glofrac::material
