#include <glofrac/fem/discretization.h>

#include <Eigen/LU>

namespace glofrac {

template <int dim>
CellShape<dim>::CellShape(const Eigen::Matrix<double, dim, 1 << dim> &corners, bool axisymmetric,
                          const mesh::CellPart<dim> *part) {

  if (part != nullptr) {
    Table<dim> table;
    for (int q = 0; q < 1 << dim; ++q)
      table.row(q) = mesh::shape_values<dim>(part->points.col(q));
    values_in_part = std::make_shared<Table<dim>>(table);
  }
  for (int q = 0; q < 1 << dim; ++q) {
    Eigen::Matrix<double, 1 << dim, dim> in_reference;
    for (int axis = 0; axis < dim; ++axis)
      in_reference.col(axis) = reference->gradients[axis].row(q);
    if (part != nullptr)
      in_reference = mesh::shape_gradients<dim>(part->points.col(q));
    const Eigen::Matrix<double, dim, dim> jacobian = corners * in_reference;
    const Eigen::Matrix<double, dim, dim> inverse = jacobian.inverse();
    const Eigen::Matrix<double, 1 << dim, dim> in_space = in_reference * inverse;
    weights[q] = reference->weights[q] * jacobian.determinant() * (part == nullptr ? 1 : part->fraction);
    if (axisymmetric) {
      const double radius = corners.row(0).dot(values().row(q));
      weights[q] *= 2 * M_PI * radius;
      inverse_radii[q] = 1 / radius;
    }
    for (int axis = 0; axis < dim; ++axis) {
      gradients[axis].row(q) = in_space.col(axis);
      integrators[axis].col(q) = weights[q] * in_space.col(axis);
      for (int r = 0; r < dim; ++r)
        inverse_jacobian[r][axis][q] = inverse(r, axis);
    }
  }
  fractions = weights / weights.sum();
}

template <int dim>
void Discretization<dim>::extend(const std::function<const material::Material<dim> *(int)> &material_of,
                                 const std::function<const mesh::CellPart<dim> *(int)> &part_of) {
  // A shape is that of its first cell, so one that is left from another mesh would differ in its last digits.
  if (shapes.empty()) {
    distinct_shapes.clear();
    shapes_of_parts.clear();
  }
  for (int cell = n_cells(); cell < mesh.n_cells(); ++cell) {
    auto corners = mesh.corners(mesh.cells[cell]);
    materials.push_back(material_of(cell));
    axisymmetric |= materials.back() != nullptr && materials.back()->elasticity.axisymmetric;
    if (const mesh::CellPart<dim> *part = part_of ? part_of(cell) : nullptr) {
      shapes.push_back(&shapes_of_parts.emplace_back(corners, axisymmetric, part));
      continue;
    }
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
  // The tables of so many shapes fill a cache of about 1 MB.
  constexpr std::size_t cached_shapes = 300;
  for (auto &[key, shape] : distinct_shapes)
    shape.is_one_of_many = distinct_shapes.size() > cached_shapes;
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
