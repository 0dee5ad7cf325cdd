#pragma once

#include <glofrac/material/material.h>
#include <glofrac/mesh/cell_part.h>
#include <glofrac/mesh/mesh.h>
#include <glofrac/parallel/prefetch.h>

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
  std::array<Table<dim>, dim> gradients, transposed_gradients;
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
    const auto gradient = [&](int i) {
      return uses_reference() ? to_space(each_times(reference->gradients, displacement[i]))
                              : each_times(gradients, displacement[i]);
    };
    Voigt<dim> result;
    std::array<Components, dim> derivatives;
    for (int i = 0; i < dim; ++i)
      derivatives[i] = gradient(i);
    for (int k = 0; k < material::n_components<dim>; ++k) {
      const auto [i, j] = material::indices_of<dim>(k);
      result[k] = derivatives[i][j];
      if (i != j)
        result[k] += derivatives[j][i];
    }
    return result;
  }

  /// Each component of the nodal forces of a stress.
  std::array<Lanes<dim>, dim> forces(const Voigt<dim> &stress) const {
    std::array<Components, dim> rows;
    for (int k = 0; k < material::n_components<dim>; ++k) {
      const auto [i, j] = material::indices_of<dim>(k);
      rows[i][j] = rows[j][i] = stress[k];
    }
    Components nodal;
    for (int i = 0; i < dim; ++i)
      nodal[i] = uses_reference() ? sum_of_products(reference->transposed_gradients, to_reference(rows[i]))
                                  : sum_of_products(integrators, rows[i]);
    return nodal;
  }

  /// Asks the memory for what `strain` and `forces` read.
  void prefetch() const {
    parallel::prefetch(&weights, 1, 0);
    parallel::prefetch(&fractions, 1, 0);
    parallel::prefetch(&inverse_jacobian, 1, 0);
    parallel::prefetch(&is_one_of_many, 1, 0);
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
  /// In a mesh of tetrahedra each cell has a shape of its own, whose tables would stream from memory. Strains
  /// and forces then come from the inverse Jacobian, which is a fifth as large, and the tables of the
  /// reference cell. A cut cell must not do so.
  bool is_one_of_many = false;

private:
  using Components = std::array<Lanes<dim>, dim>;
  using Tables = std::array<Table<dim>, dim>;

  bool uses_reference() const { return dim == 3 && is_one_of_many; }

  static Components each_times(const Tables &tables, const Nodal<dim> &nodal) {
    Components result;
    for (int axis = 0; axis < dim; ++axis)
      result[axis] = times<dim>(tables[axis], nodal);
    return result;
  }
  static Lanes<dim> sum_of_products(const Tables &tables, const Components &vector) {
    Lanes<dim> sum = times<dim>(tables[0], vector[0]);
    for (int axis = 1; axis < dim; ++axis)
      sum += times<dim>(tables[axis], vector[axis]);
    return sum;
  }
  /// Takes a gradient from the axes of the reference cell to those of space.
  Components to_space(const Components &gradient) const {
    Components result;
    for (int j = 0; j < dim; ++j) {
      result[j] = inverse_jacobian[0][j] * gradient[0];
      for (int r = 1; r < dim; ++r)
        result[j] += inverse_jacobian[r][j] * gradient[r];
    }
    return result;
  }
  /// Takes a flux the other way, and multiplies it by the weights.
  Components to_reference(const Components &flux) const {
    Components result;
    for (int r = 0; r < dim; ++r) {
      result[r] = inverse_jacobian[r][0] * flux[0];
      for (int j = 1; j < dim; ++j)
        result[r] += inverse_jacobian[r][j] * flux[j];
      result[r] *= weights;
    }
    return result;
  }

  /// This lies in the cache line of `is_one_of_many`.
  const ReferenceCell<dim> *reference = &ReferenceCell<dim>::get();
  /// The derivative of each coordinate of the reference cell along each axis of space.
  std::array<Components, dim> inverse_jacobian;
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
  /// A loop over the cells calls this with the one at hand, so that the shape of a later one is there in
  /// time.
  void prefetch_after(int cell) const {
    constexpr int cells_ahead = 4;
    if (dim == 3 && cell + cells_ahead < n_cells() && shapes[cell + cells_ahead] != shapes[cell])
      shapes[cell + cells_ahead]->prefetch();
  }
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
