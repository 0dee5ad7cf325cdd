#pragma once

#include <glofrac/analysis/stroh_fields.h>
#include <glofrac/material/elasticity.h>
#include <glofrac/mesh/front.h>

namespace glofrac {

/// The auxiliary fields of the interaction integrals, in the frame of a straight front: those of K = 1 in
/// each of the three modes, and that of a unit force along the crack at its tip, which picks out the
/// T-stress. Between two materials the first two are those of the complex K (Rice 1988).
class SingularFields {
public:
  static constexpr int count = 4;
  static constexpr int point_force = 3;

  struct Field {
    mesh::Space displacement;
    Eigen::Matrix3d gradient, stress;
  };

  /// The phase of a complex K refers to the length `reference`.
  SingularFields(const material::Moduli &upper, const material::Moduli &lower, double reference);

  /// Those of one anisotropic material. Each then has the mix of the modes that picks out its own K. There is
  /// none for the T-stress.
  explicit SingularFields(const StiffnessTensor &stiffness);

  /// The G of these three K.
  double release_rate(const mesh::Space &factors) const;
  bool is_anisotropic() const { return anisotropic.has_value(); }

  /// The angle goes from -pi on the lower face to pi on the upper, and may go on beyond those.
  std::array<Field, count> at(double radius, double angle) const;

  /// The modulus M of each mode, which alone has G = K^2 / M.
  std::array<double, 3> moduli{};

private:
  std::optional<StrohFields> anisotropic;
  /// The K of each of its fields, as columns.
  Eigen::Matrix3d mixes = Eigen::Matrix3d::Identity();
  std::array<material::Moduli, 2> media;
  double reference = 1;
  /// The oscillation index, which is 0 in one material.
  double epsilon = 0;
};

} // namespace glofrac
