#include <glofrac/fem/discretization.h>

#include <Eigen/LU>

namespace glofrac {

template <int dim>
CellShape<dim>::CellShape(const Eigen::Matrix<double, dim, 1 << dim> &corners, bool axisymmetric) {
  const ReferenceCell<dim> &reference = ReferenceCell<dim>::get();
  for (int q = 0; q < 1 << dim; ++q) {
    Eigen::Matrix<double, 1 << dim, dim> in_reference;
    for (int axis = 0; axis < dim; ++axis)
      in_reference.col(axis) = reference.gradients[axis].row(q);
    const Eigen::Matrix<double, dim, dim> jacobian = corners * in_reference;
    const Eigen::Matrix<double, 1 << dim, dim> in_space = in_reference * jacobian.inverse();
    weights[q] = reference.weights[q] * jacobian.determinant();
    if (axisymmetric) {
      const double radius = corners.row(0).dot(reference.values.row(q));
      weights[q] *= 2 * M_PI * radius;
      inverse_radii[q] = 1 / radius;
    }
    for (int axis = 0; axis < dim; ++axis) {
      gradients[axis].row(q) = in_space.col(axis);
      integrators[axis].col(q) = weights[q] * in_space.col(axis);
    }
  }
  fractions = weights / weights.sum();
}

template <int dim>
void Discretization<dim>::extend(const std::function<const material::Material<dim> *(int)> &material_of) {
  // A shape is that of its first cell, so one that is left from another mesh would differ in its last digits.
  if (shapes.empty())
    distinct_shapes.clear();
  for (int cell = n_cells(); cell < mesh.n_cells(); ++cell) {
    auto corners = mesh.corners(mesh.cells[cell]);
    materials.push_back(material_of(cell));
    axisymmetric |= materials.back() != nullptr && materials.back()->elasticity.axisymmetric;
    const double radius = axisymmetric ? corners(0, 0) : 0;
    corners.colwise() -= corners.col(0).eval();
    // Cells are the same if they agree to 40 bits, which forgives the rounding in their positions.
    const double quantum = std::ldexp(1.0, std::ilogb(1.1 * corners.cwiseAbs().maxCoeff()) - 40);
    std::array<double, dim << dim> key{};
    for (std::size_t k = 0; k < key.size(); ++k)
      key[k] = std::nearbyint(corners.data()[k] / quantum) * quantum;
    key[0] = std::nearbyint(radius / quantum) * quantum;
    corners.row(0).array() += radius;
    shapes.push_back(&distinct_shapes.try_emplace(key, corners, axisymmetric).first->second);
  }
  eigenstrains.resize(eigenstrains.empty() ? 0 : shapes.size(), material::Strain<dim>::zero());
}

template <int dim> Vector Discretization<dim>::lumped_mass() const {
  Vector mass = Vector::Zero(mesh.n_nodes());
  const Table<dim> transposed = ReferenceCell<dim>::get().values.transpose();
  for (int cell = 0; cell < n_cells(); ++cell)
    scatter<dim>(mesh.cells[cell], times<dim>(transposed, shapes[cell]->weights), mass);
  return mass;
}

template struct CellShape<2>;
template struct CellShape<3>;
template class Discretization<2>;
template class Discretization<3>;

} // namespace glofrac
