#include <glofrac/fem/rings.h>

namespace glofrac {

[[gnu::flatten]] RingField ring_product(const CellShape<2> &shape, const material::Tangent<2> &tangent,
                                        const material::NormalTangent<2> &hoop,
                                        const RingField &displacement) {
  const material::Strain<2> strain{shape.strain(displacement), shape.hoop_strain(displacement[0])};
  const material::Response<2> response = linear_response(tangent, hoop, strain, shape.fractions);
  const Voigt<2> &stress = response.stress;
  const auto &[along_r, along_y] = shape.integrators;
  return {times<2>(along_r, stress[0]) + times<2>(along_y, stress[2]) +
              shape.hoop_forces(response.normal_stress).array(),
          times<2>(along_y, stress[1]) + times<2>(along_r, stress[2])};
}

Eigen::Matrix<double, 8, 8> ring_stiffness(const CellShape<2> &shape, const material::Tangent<2> &tangent,
                                           const material::NormalTangent<2> &hoop) {
  Eigen::Matrix<double, 8, 8> matrix;
  for (int column = 0; column < matrix.cols(); ++column) {
    RingField unit = {Nodal<2>::Zero(), Nodal<2>::Zero()};
    unit[column / 4][column % 4] = 1;
    const RingField forces = ring_product(shape, tangent, hoop, unit);
    matrix.col(column) << forces[0], forces[1];
  }
  return matrix;
}

} // namespace glofrac
