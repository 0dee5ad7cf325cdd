#pragma once

#include <glofrac/material/material.h>
#include <glofrac/mesh/cell_part.h>
#include <glofrac/mesh/mesh.h>
#include <list>

namespace glofrac {

using material::Lanes;
using material::Voigt;
using Vector = Eigen::VectorXd;

/// One number for each node of a cell.
template <int dim> using Nodal = Eigen::Matrix<double, 1 << dim, 1>;
/// A Q1 cell has as many Gauss points as nodes.
template <int dim> using Table = Eigen::Matrix<double, 1 << dim, 1 << dim>;

/// The product of a table with a vector, as a sum of columns that stays in vector registers.
template <int dim, class Values> Lanes<dim> times(const Table<dim> &table, const Values &values) {
  Lanes<dim> sum = table.col(0).array() * values[0];
  for (int k = 1; k < 1 << dim; ++k)
    sum += table.col(k).array() * values[k];
  return sum;
}

/// The same for each component of a tensor.
template <int dim> Voigt<dim> times_each(const Table<dim> &table, Voigt<dim> tensor) {
  for (Lanes<dim> &component : tensor)
    component = times<dim>(table, component);
  return tensor;
}

/// The Q1 element with 2^dim Gauss points. Point q is the one nearest to node q.
template <int dim> struct ReferenceCell {
  static const ReferenceCell &get();

  /// The shape functions and their gradients, with a row for each point and a column for each node.
  Table<dim> values;
  std::array<Table<dim>, dim> gradients;
  /// The inverse of `values` takes a field from the points to the nodes.
  Table<dim> extrapolation;
  Lanes<dim> weights;
};

/// Shape gradients in space, shared by all cells that differ only by a translation. In an axisymmetric body a
/// cell is a ring, and that translation is along the axis.
template <int dim> struct CellShape {
  /// A cut cell has the quadrature points of its `part`.
  explicit CellShape(const Eigen::Matrix<double, dim, 1 << dim> &corners, bool axisymmetric = false,
                     const mesh::CellPart<dim> *part = nullptr);

  /// The shape functions, with a row for each point.
  const Table<dim> &values() const {
    return values_in_part ? *values_in_part : ReferenceCell<dim>::get().values;
  }
  /// Takes a field from the Gauss points of the whole cell to these points.
  Lanes<dim> at_own_points(const Lanes<dim> &field) const {
    return values_in_part
               ? times<dim>(*values_in_part, times<dim>(ReferenceCell<dim>::get().extrapolation, field))
               : field;
  }
  /// Takes a field from these points to the corners. That of a part is given its mean, since it may be a
  /// sliver.
  Lanes<dim> at_corners(const Lanes<dim> &field) const {
    return values_in_part ? Lanes<dim>::Constant(field.mean())
                          : times<dim>(ReferenceCell<dim>::get().extrapolation, field);
  }

  /// The strain, from the nodal values of each component of a displacement.
  Voigt<dim> strain(const std::array<Nodal<dim>, dim> &displacement) const {
    Voigt<dim> result;
    for (int k = 0; k < material::n_components<dim>; ++k) {
      const auto [i, j] = material::indices_of<dim>(k);
      result[k] = times<dim>(gradients[j], displacement[i]);
      if (i != j)
        result[k] += times<dim>(gradients[i], displacement[j]);
    }
    return result;
  }

  /// The strain, with the hoop strain of a ring.
  material::Strain<dim> full_strain(const std::array<Nodal<dim>, dim> &displacement) const {
    return {strain(displacement), hoop_strain(displacement[0])};
  }

  /// The hoop strain u / r of a ring, from the nodal values of its radial displacement.
  Lanes<dim> hoop_strain(const Nodal<dim> &radial) const {
    return inverse_radii * times<dim>(values(), radial);
  }
  /// The radial nodal forces of a hoop stress.
  Nodal<dim> hoop_forces(const Lanes<dim> &stress) const {
    return values().transpose().lazyProduct((weights * inverse_radii * stress).matrix().eval());
  }

  /// The derivatives along each axis, with a row for each point and a column for each node.
  std::array<Table<dim>, dim> gradients;
  /// The transposed gradients times the weights, which take a stress to nodal forces.
  std::array<Table<dim>, dim> integrators;
  /// The volume that each Gauss point stands for, and its fraction of the cell's.
  Lanes<dim> weights, fractions;
  /// 1 / r at the points of a ring, and otherwise zero.
  Lanes<dim> inverse_radii = Lanes<dim>::Zero();

private:
  std::shared_ptr<const Table<dim>> values_in_part;
};

/// A mesh with the shape and material of each cell.
template <int dim> class Discretization {
public:
  explicit Discretization(const mesh::Mesh<dim> &mesh) : mesh(mesh) {}
  /// A copy would point to the shapes of the original.
  Discretization(const Discretization &) = delete;
  Discretization(Discretization &&) noexcept = default;

  /// Takes in the cells that the mesh has gained.
  void extend(const std::function<const material::Material<dim> *(int cell)> &material_of,
              const std::function<const mesh::CellPart<dim> *(int cell)> &part_of = {});

  /// Forgets all cells, since the mesh has been dealt out anew.
  void clear() {
    shapes.clear();
    materials.clear();
    eigenstrains.clear();
  }

  int n_cells() const { return static_cast<int>(shapes.size()); }
  /// The volume that belongs to each node.
  Vector lumped_mass() const;

  const mesh::Mesh<dim> &mesh;
  std::vector<const CellShape<dim> *> shapes;
  std::vector<const material::Material<dim> *> materials;
  /// Whether the cells are rings around the y axis, as their materials say.
  bool axisymmetric = false;
  /// The strain that each cell would have without any stress, as from heat. It is empty if there is none.
  std::vector<material::Strain<dim>> eigenstrains;

private:
  std::map<std::array<double, dim << dim>, CellShape<dim>> distinct_shapes;
  std::list<CellShape<dim>> shapes_of_parts;
};

/// The values at a cell's nodes of one component of a field with `stride` components.
template <int dim>
Nodal<dim> gather(const mesh::Cell<dim> &cell, const Vector &field, int stride = 1, int component = 0) {
  Nodal<dim> values;
  for (int corner = 0; corner < 1 << dim; ++corner)
    values[corner] = field[stride * cell[corner] + component];
  return values;
}

/// All components of a displacement at a cell's nodes.
template <int dim>
std::array<Nodal<dim>, dim> gather_displacement(const mesh::Cell<dim> &cell, const Vector &u) {
  std::array<Nodal<dim>, dim> nodal;
  for (int component = 0; component < dim; ++component)
    nodal[component] = gather<dim>(cell, u, dim, component);
  return nodal;
}

template <int dim>
void scatter(const mesh::Cell<dim> &cell, const Nodal<dim> &values, Vector &field, int stride = 1,
             int component = 0) {
  for (int corner = 0; corner < 1 << dim; ++corner)
    field[stride * cell[corner] + component] += values[corner];
}

/// Displacements and forces are stored node by node.
template <int dim> std::array<int, dim << dim> displacement_dofs(const mesh::Cell<dim> &cell) {
  std::array<int, dim << dim> dofs{};
  for (int component = 0; component < dim; ++component)
    for (int corner = 0; corner < 1 << dim; ++corner)
      dofs[(component << dim) + corner] = dim * cell[corner] + component;
  return dofs;
}

} // namespace glofrac
