#pragma once

#include <glofrac/material/constants.h>

namespace glofrac::material {

inline constexpr std::array<const char *, 5> elastic_constant_names = {
    "Lame lambda", "Lame mu", "Young modulus", "Poisson ratio", "Bulk modulus"};

/// Lame's lambda and mu from any two of the constants above; the others are empty or agree with them.
std::pair<double, double> lame_constants(const std::array<input::Entry, 5> &given);

/// The isotropic elastic constants at one place.
struct Moduli {
  double lambda = 0;
  double mu = 0;
  bool plane_stress = false;
  bool axisymmetric = false;

  double bulk_modulus() const { return lambda + 2 * mu / 3; }
  double young_modulus() const { return mu * (3 * lambda + 2 * mu) / (lambda + mu); }
  double poisson_ratio() const { return lambda / (2 * (lambda + mu)); }
  /// The modulus M of a stretch without lateral strain, other than that which plane stress leaves free.
  double constrained_modulus() const {
    return 2 * mu + (plane_stress ? 2 * lambda * mu / (lambda + 2 * mu) : lambda);
  }
};

/// Whether a region gives two of those constants itself. It is then not bound by the others of the base.
bool has_own_moduli(const Constants &constants);
/// For an orthotropic material they are those of its softest axis, with a Poisson ratio of 0.
Moduli read_moduli(const Constants &constants);

} // namespace glofrac::material
