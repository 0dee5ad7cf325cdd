#pragma once

#include <glofrac/mesh/front.h>

#include <complex>

namespace glofrac {

/// The stiffness C_ijkl, with the rows i + 3 j and the columns k + 3 l.
using StiffnessTensor = Eigen::Matrix<double, 9, 9>;

/// The singular fields of a crack in any elastic material, by Stroh's formalism (Ting 1996):
///   u = sqrt(2 / pi) Re{A <sqrt(x + p y)> B^-1} k,   k = (K_II, K_I, K_III).
class StrohFields {
public:
  /// `stiffness` is in the frame of the front.
  explicit StrohFields(const StiffnessTensor &stiffness);

  /// The displacement and its gradient for these K_I, K_II and K_III.
  std::pair<mesh::Space, Eigen::Matrix3d> at(double radius, double angle, const mesh::Space &factors) const;

  StiffnessTensor stiffness;
  /// G = K . Y K / 2, with the modes in their usual order.
  Eigen::Matrix3d compliance;

private:
  Eigen::Vector3cd roots;
  /// A, and B^-1 with its columns in the order of the modes.
  Eigen::Matrix3cd displacements, amplitudes;
};

} // namespace glofrac
