#include <glofrac/fem/stress_recovery.h>

#include <Eigen/LU>

namespace glofrac {

template <int dim> void StressRecovery<dim>::use(const material::Material<dim> &material) {
  if (std::exchange(last_material, &material) == &material)
    return;
  const auto stiffness = material.stiffness();
  const Eigen::Matrix<double, n, 1> strain = Eigen::Matrix<double, n, 1>::LinSpaced(1, -0.5);
  compliance = stiffness.inverse();
  modulus = strain.dot(stiffness * strain);
}

template <int dim>
void StressRecovery<dim>::add(const mesh::Cell<dim> &corners, const Voigt<dim> &stress,
                              const Lanes<dim> &weights, const material::Material<dim> &material) {
  use(material);
  for (int corner = 0; corner < 1 << dim; ++corner) {
    auto sum = sums.col(corners[corner]);
    for (int k = 0; k < n; ++k)
      sum[k] += weights[corner] * stress[k][corner];
    sum.template tail<3>() += weights[corner] * Eigen::Vector3d(1, modulus, modulus * modulus);
  }
}

template <int dim> void StressRecovery<dim>::add_ranks(const parallel::Layout &layout) {
  for (int k = 0; layout.distributed() && k < sums.rows(); ++k) {
    Vector row = sums.row(k);
    layout.sum_contributions(row);
    sums.row(k) = row;
  }
}

template <int dim>
Voigt<dim> StressRecovery<dim>::gaps(const mesh::Cell<dim> &corners, const Voigt<dim> &stress) const {
  // Materials are alike if the standard deviation of their moduli is below 7% of the mean.
  constexpr double largest_variance = 0.005;
  Voigt<dim> result;
  for (int corner = 0; corner < 1 << dim; ++corner) {
    const auto sum = sums.col(corners[corner]);
    const bool alike = sum[n + 2] * sum[n] < (1 + largest_variance) * sum[n + 1] * sum[n + 1];
    for (int k = 0; k < n; ++k)
      result[k][corner] = alike ? sum[k] / sum[n] - stress[k][corner] : 0;
  }
  return result;
}

template <int dim>
double StressRecovery<dim>::error(const Voigt<dim> &corner_gaps, const Table<dim> &to_points,
                                  const Lanes<dim> &volumes, const material::Material<dim> &material) {
  use(material);
  Eigen::Matrix<double, 1 << dim, n> at_points;
  for (int k = 0; k < n; ++k)
    at_points.col(k) = times<dim>(to_points, corner_gaps[k]);
  return (volumes * at_points.lazyProduct(compliance).cwiseProduct(at_points).rowwise().sum().array()).sum();
}

template class StressRecovery<2>;
template class StressRecovery<3>;

} // namespace glofrac
