#include <glofrac/analysis/stroh_fields.h>

#include <Eigen/Eigenvalues>

namespace glofrac {

StrohFields::StrohFields(const StiffnessTensor &stiffness) : stiffness(stiffness) {
  // Where the plane of the frame is isotropic, the roots coincide and lack their eigenvectors. Two shear
  // moduli that are higher by these fractions part them, and move K by less.
  constexpr double parting = 1e-5;
  const double scale = stiffness.norm();
  Eigen::Matrix3d q = stiffness.block<3, 3>(0, 0) / scale;
  Eigen::Matrix3d r = stiffness.block<3, 3>(0, 3) / scale;
  Eigen::Matrix3d t = stiffness.block<3, 3>(3, 3) / scale;
  const double added = parting * t(0, 0);
  for (double *entry : {&q(1, 1), &r(1, 0), &t(0, 0)})
    *entry += added;
  t(2, 2) *= 1 + 3 * parting;

  const Eigen::Matrix3d inverse = t.inverse();
  Eigen::MatrixXd fundamental(6, 6);
  fundamental << -inverse * r.transpose(), inverse, r * inverse * r.transpose() - q, -r * inverse;
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(fundamental);
  const Eigen::MatrixXcd vectors = solver.eigenvectors();
  Eigen::Matrix3cd tractions = displacements = Eigen::Matrix3cd::Identity();
  roots.setZero();
  for (int k = 0, found = 0; k < 6 && found < 3; ++k)
    if (solver.eigenvalues()[k].imag() > 0) {
      roots[found] = solver.eigenvalues()[k];
      displacements.col(found) = vectors.block<3, 1>(0, k) / scale;
      tractions.col(found++) = vectors.block<3, 1>(3, k);
    }
  amplitudes = tractions.inverse();
  amplitudes.col(0).swap(amplitudes.col(1));
  compliance = -(displacements * amplitudes).imag();
  compliance.row(0).swap(compliance.row(1));
}

std::pair<mesh::Space, Eigen::Matrix3d> StrohFields::at(double radius, double angle,
                                                        const mesh::Space &factors) const {
  using Complex = std::complex<double>;
  const Complex half_turn = std::polar(1.0, angle / 2);
  const Complex turn = half_turn * half_turn;
  Eigen::Vector3cd values = std::sqrt(2 / M_PI) * amplitudes * factors.cast<Complex>();
  Eigen::Vector3cd slopes;
  for (int k = 0; k < 3; ++k) {
    const Complex z = radius * (turn.real() + roots[k] * turn.imag());
    // The root follows the angle beyond the faces.
    values[k] *= half_turn * std::sqrt(z * std::conj(turn));
    slopes[k] = values[k] / (2.0 * z);
  }
  Eigen::Matrix3d gradient;
  gradient << (displacements * slopes).real(), (displacements * slopes.cwiseProduct(roots)).real(),
      mesh::Space::Zero();
  return {(displacements * values).real(), gradient};
}

} // namespace glofrac
