#pragma once

#include <glofrac/material/principal_axes.h>

namespace glofrac::material {

/// A vector at each Gauss point.
template <int dim> using Direction = std::array<Lanes<dim>, dim>;

/// The strain sym(a b^T).
template <int dim> Strain<dim> dyad(const Direction<dim> &a, const Direction<dim> &b) {
  Strain<dim> result;
  for (int k = 0; k < n_components<dim>; ++k) {
    const auto [i, j] = indices_of<dim>(k);
    result.voigt[k] = i == j ? Lanes<dim>(a[i] * b[i]) : Lanes<dim>(a[i] * b[j] + a[j] * b[i]);
  }
  return result;
}

/// The strains of a unit slip of a crack's faces along each tangent, and last that of a unit opening.
inline std::array<Strain<2>, 2> face_motions(const Direction<2> &n) {
  std::array<Strain<2>, 2> result = {dyad<2>({-n[1], n[0]}, n), dyad<2>(n, n)};
  result[1].normal = (n[0] == 0 && n[1] == 0).cast<double>();
  return result;
}

inline std::array<Strain<3>, 3> face_motions(const Direction<3> &n) {
  const auto [u, v] = basis_across(n);
  return {dyad<3>(u, n), dyad<3>(v, n), dyad<3>(n, n)};
}

} // namespace glofrac::material
