#pragma once

#include <glofrac/analysis/cell_tensors.h>

namespace glofrac {

/// Continuous versions of what may jump from cell to cell: the stress s, its elastic strain a, the
/// eigenstrain e and the crack pressure. A jump then shows in the gradients of the cells on both sides. So
///   s : grad e + (s : grad a - a : grad s) / 2
/// is the force on an inhomogeneity that J lacks, across jumps too. In one material the bracket is exactly
/// zero.
template <int dim> class SmoothedFields {
public:
  /// Averages over these cells of a part. All ranks call it alike.
  SmoothedFields(const SolutionView<dim> &solution, const BodyPart<dim> &part, const std::vector<int> &cells,
                 Compliances<dim> &compliances);

  /// That force, for the gradients of a cell's shape functions at a point. With `in_one_material` it is only
  /// the first term.
  mesh::Space material_force(int cell, const Eigen::Matrix<double, 3, 1 << dim> &gradients,
                             const Tensor &stress, const Tensor &elastic_strain, bool in_one_material) const;
  Nodal<dim> pressure(int cell) const {
    return values.size() == 0 ? Nodal<dim>::Zero() : Nodal<dim>(values(pressure_row, mesh.cells[cell]));
  }

private:
  static constexpr int pressure_row = 27;

  const mesh::Mesh<dim> &mesh;
  /// A column for each node: the three tensors, the pressure, and the number of cells. It is empty if the
  /// case has nothing that could jump.
  Eigen::Matrix<double, pressure_row + 2, Eigen::Dynamic> values;
};

} // namespace glofrac
