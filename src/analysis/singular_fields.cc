#include <glofrac/analysis/singular_fields.h>

#include <Eigen/LU>

#include <complex>

namespace glofrac {
namespace {

using Complex = std::complex<double>;

double kolosov_constant(const material::Moduli &moduli) {
  const double nu = moduli.poisson_ratio();
  return moduli.plane_stress ? (3 - nu) / (1 + nu) : 3 - 4 * nu;
}

/// A complex potential with its first two derivatives.
using Potential = std::array<Complex, 3>;

/// Muskhelishvili's solution, 2 mu (u + i v) = kappa phi + (z* - z) phi'* - Omega*.
SingularFields::Field plane_field(const material::Moduli &moduli, const Complex &z, const Potential &phi,
                                  const Potential &omega) {
  const double kappa = kolosov_constant(moduli);
  const double factor = 1 / (2 * moduli.mu);
  const Complex across = std::conj(z) - z;
  const Complex value = factor * (kappa * phi[0] + across * std::conj(phi[1]) - std::conj(omega[0]));
  const Complex by_z = factor * (kappa * phi[1] - std::conj(phi[1]));
  const Complex by_conjugate =
      factor * (std::conj(phi[1]) + across * std::conj(phi[2]) - std::conj(omega[1]));
  const Complex by_x = by_z + by_conjugate;
  const Complex by_y = Complex(0, 1) * (by_z - by_conjugate);

  SingularFields::Field field{
      {value.real(), value.imag(), 0}, Eigen::Matrix3d::Zero(), Eigen::Matrix3d::Zero()};
  field.gradient.topLeftCorner<2, 2>() << by_x.real(), by_y.real(), by_x.imag(), by_y.imag();
  field.stress =
      moduli.mu * (field.gradient + field.gradient.transpose() +
                   (3 - kappa) / (kappa - 1) * field.gradient.trace() * Eigen::Matrix3d::Identity());
  if (moduli.plane_stress)
    field.stress(2, 2) = 0;
  return field;
}

} // namespace

SingularFields::SingularFields(const material::Moduli &upper, const material::Moduli &lower, double reference)
    : media{upper, lower}, reference(reference),
      epsilon(std::log((kolosov_constant(upper) / upper.mu + 1 / lower.mu) /
                       (kolosov_constant(lower) / lower.mu + 1 / upper.mu)) /
              (2 * M_PI)) {
  // Each material has 1 / E' = (kappa + 1) / (8 mu).
  const double compliance =
      ((kolosov_constant(upper) + 1) / upper.mu + (kolosov_constant(lower) + 1) / lower.mu) / 16;
  moduli[0] = moduli[1] = std::pow(std::cosh(M_PI * epsilon), 2) / compliance;
  moduli[2] = 4 / (1 / upper.mu + 1 / lower.mu);
}

SingularFields::SingularFields(const StiffnessTensor &stiffness) : anisotropic(stiffness) {
  const mesh::Space own = anisotropic->compliance.diagonal();
  mixes = anisotropic->compliance.inverse() * own.asDiagonal();
  mesh::Space::Map(moduli.data()) = 2 * own.cwiseInverse();
}

double SingularFields::release_rate(const mesh::Space &factors) const {
  return anisotropic ? factors.dot(anisotropic->compliance * factors) / 2
                     : factors.dot(factors.cwiseQuotient(mesh::Space(moduli.data())));
}

std::array<SingularFields::Field, SingularFields::count> SingularFields::at(double radius,
                                                                            double angle) const {
  if (anisotropic) {
    std::array<Field, count> fields;
    fields[point_force] = {mesh::Space::Zero(), Eigen::Matrix3d::Zero(), Eigen::Matrix3d::Zero()};
    for (int mode = 0; mode < 3; ++mode) {
      Field &field = fields[mode];
      std::tie(field.displacement, field.gradient) = anisotropic->at(radius, angle, mixes.col(mode));
      field.stress.reshaped() = anisotropic->stiffness * field.gradient.reshaped();
    }
    return fields;
  }
  const material::Moduli &medium = media[angle < 0 ? 1 : 0];
  const Complex half_turn = std::polar(1.0, angle / 2);
  const Complex z = radius * half_turn * half_turn;
  const Complex inverse = std::conj(z) / (radius * radius);
  const Complex root = std::conj(half_turn) / std::sqrt(2 * M_PI * radius);

  // phi' and Omega' go as z^(-1/2 -+ i epsilon).
  Complex of_phi = root / 2.0;
  Complex of_omega = of_phi;
  if (epsilon != 0) {
    const double size = std::exp(epsilon * (angle - std::copysign(M_PI, angle)));
    const Complex phase = std::polar(1 / std::cosh(M_PI * epsilon), epsilon * std::log(radius / reference));
    of_phi *= size * std::conj(phase);
    of_omega *= phase / size;
  }
  const auto potential = [&](const Complex &derivative, double index) {
    return Potential{derivative * z * Complex(0.5, -index) / (0.25 + index * index), derivative,
                     derivative * Complex(-0.5, index) * inverse};
  };

  std::array<Field, count> fields;
  for (const int mode : {0, 1}) {
    const Complex intensity = mode == 0 ? Complex(1, 0) : Complex(0, 1);
    fields[mode] = plane_field(medium, z, potential(std::conj(intensity) * of_phi, -epsilon),
                               potential(intensity * of_omega, epsilon));
  }

  Field &tearing = fields[2] = {
      {0, 0, 2 * (root * z).imag() / medium.mu}, Eigen::Matrix3d::Zero(), Eigen::Matrix3d::Zero()};
  tearing.gradient.bottomLeftCorner<1, 2>() << root.imag() / medium.mu, root.real() / medium.mu;
  tearing.stress = medium.mu * (tearing.gradient + tearing.gradient.transpose());

  const Potential logarithm = {Complex(std::log(radius), angle) / (4 * M_PI), inverse / (4 * M_PI),
                               -inverse * inverse / (4 * M_PI)};
  fields[point_force] = plane_field(medium, z, {-logarithm[0], -logarithm[1], -logarithm[2]}, logarithm);
  return fields;
}

} // namespace glofrac
