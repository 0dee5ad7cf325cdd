#pragma once

#include <glofrac/material/tensors.h>

namespace glofrac::material {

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

/// The principal strain that lies furthest from the other two, and its axis. That one is
/// well conditioned even if the others are equal.
inline std::pair<Lanes<3>, std::array<Lanes<3>, 3>> most_distinct_axis(const Voigt<3> &strain) {
  using Values = Lanes<3>;
  const Values mean = trace<3>(strain) * (1.0 / 3);
  Values xx = strain[0] - mean;
  Values yy = strain[1] - mean;
  Values zz = strain[2] - mean;
  // A second pass removes the trace that rounding has left, and the offset gives a sphere a direction.
  const Values left = (xx + yy + zz) * (1.0 / 3);
  for (Values *entry : {&xx, &yy, &zz})
    *entry -= left;
  xx += 1e-150;
  yy -= 1e-150;
  const Values radius = ((xx * xx + yy * yy + zz * zz) * (1.0 / 6) +
                         (strain[3].square() + strain[4].square() + strain[5].square()) * (1.0 / 12))
                            .sqrt();
  const Values scale = radius.inverse();
  for (Values *entry : {&xx, &yy, &zz})
    *entry *= scale;
  const Values xy = 0.5 * scale * strain[3];
  const Values xz = 0.5 * scale * strain[4];
  const Values yz = 0.5 * scale * strain[5];

  // The eigenvalues of this scaled deviator B solve b^3 - 3 b = det B. The parabola is near the outer root.
  const Values determinant = xx * (yy * zz - yz * yz) + xy * (2 * xz * yz - xy * zz) - xz * xz * yy;
  const Values size = determinant.abs();
  Values root = 1.7322 + size * (0.1579 - 0.01204 * size);
  for (int newton_step = 0; newton_step < 3; ++newton_step)
    root = (2 * root.cube() + size) / (3 * root.square() - 3);
  root = where_positive<Values>(determinant, root, -root);

  // The adjugate of B - b I is a positive multiple of n n^T, so its column with the largest diagonal entry
  // gives n.
  for (Values *entry : {&xx, &yy, &zz})
    *entry -= root;
  std::array<Values, 3> axis = {yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy};
  const std::array<Values, 3> second = {axis[1], xx * zz - xz * xz, xy * xz - xx * yz};
  const std::array<Values, 3> third = {axis[2], second[2], xx * yy - xy * xy};
  const Values second_wins = second[1] - axis[0];
  const Values third_wins = third[2] - second[1].max(axis[0]);
  for (int i = 0; i < 3; ++i)
    axis[i] = where_positive(third_wins, third[i], where_positive(second_wins, second[i], axis[i]));
  const Values inverse_length = (axis[0].square() + axis[1].square() + axis[2].square()).sqrt().inverse();
  for (Values &component : axis)
    component *= inverse_length;
  return {mean + radius * root, axis};
}

/// Two unit vectors at right angles to w and to each other. This choice has no singular direction.
inline std::array<std::array<Lanes<3>, 3>, 2> basis_across(const std::array<Lanes<3>, 3> &w) {
  const auto sign = where_positive<Lanes<3>>(w[2], Lanes<3>::Ones(), -Lanes<3>::Ones());
  const Lanes<3> factor = -(sign + w[2]).inverse();
  return {{{1 + sign * factor * w[0] * w[0], sign * factor * w[0] * w[1], -sign * w[0]},
           {factor * w[0] * w[1], sign + factor * w[1] * w[1], -w[1]}}};
}

/// One axis comes from the cubic, and a rotation in the plane across it gives the other two.
inline PrincipalAxes<3> principal_axes(const Voigt<3> &strain) {
  using Values = Lanes<3>;
  using Axis = std::array<Values, 3>;
  const auto [distinct, w] = most_distinct_axis(strain);
  const auto [u, v] = basis_across(w);
  const auto between = [&](const Axis &p, const Axis &q) {
    Values sum = Values::Zero();
#pragma GCC unroll 6
    for (int k = 0; k < 6; ++k) {
      const auto [i, j] = indices_of<3>(k);
      sum += strain[k] * (i == j ? Values(p[i] * q[i]) : Values(0.5 * (p[i] * q[j] + p[j] * q[i])));
    }
    return sum;
  };
  const Values along_u = between(u, u);
  const Values along_v = between(v, v);
  const Values off = between(u, v);
  const Values gap = 0.5 * (along_v - along_u);
  const Values tangent =
      where_positive<Values>(gap, off, -off) / (gap.abs() + (gap * gap + off * off).sqrt() + 1e-150);
  const Values c = (1 + tangent * tangent).sqrt().inverse();
  const Values s = c * tangent;
  std::array<Values, 3> e = {along_u - tangent * off, along_v + tangent * off, distinct};
  // n[a][i] is component i of axis a.
  std::array<Axis, 3> n;
  for (int i = 0; i < 3; ++i) {
    n[0][i] = c * u[i] - s * v[i];
    n[1][i] = s * u[i] + c * v[i];
    n[2][i] = w[i];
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

} // namespace glofrac::material
