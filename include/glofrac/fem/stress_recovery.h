#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/parallel/layout.h>

namespace glofrac {

/// The error estimator of Zienkiewicz and Zhu, for fine cells and global elements alike. The stress is
/// averaged at the corners, and the error of a cell is its distance from those averages, e = integral of ds :
/// C^-1 ds. That is twice an energy. Where unlike materials meet the stress may truly jump, so such corners
/// add nothing.
template <int dim> class StressRecovery {
public:
  explicit StressRecovery(int n_nodes) : sums(Sums::Zero(Sums::RowsAtCompileTime, n_nodes)) {}

  /// Adds the stress that a cell has at its corners, with a weight for each corner.
  void add(const mesh::Cell<dim> &corners, const Voigt<dim> &stress, const Lanes<dim> &weights,
           const material::Material<dim> &material);
  /// Completes the averages with the cells of the other ranks.
  void add_ranks(const parallel::Layout &layout);
  /// The averages less a cell's own stress, at its corners.
  Voigt<dim> gaps(const mesh::Cell<dim> &corners, const Voigt<dim> &stress) const;
  /// The error from such gaps. `to_points` interpolates them to Gauss points that have these volumes.
  double error(const Voigt<dim> &corner_gaps, const Table<dim> &to_points, const Lanes<dim> &volumes,
               const material::Material<dim> &material);

private:
  static constexpr int n = material::n_components<dim>;
  using Sums = Eigen::Matrix<double, n + 3, Eigen::Dynamic>;

  void use(const material::Material<dim> &material);

  /// For each node, the weighted sums of the stress, of 1, of the modulus and of its square.
  Sums sums;
  const material::Material<dim> *last_material = nullptr;
  typename material::Material<dim>::Stiffness compliance;
  /// The stiffness against one general strain, which tells materials apart, even if they are only turned.
  double modulus = 0;
};

} // namespace glofrac
