#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/mesh/global_mesh.h>
#include <glofrac/solvers/algebra.h>

namespace glofrac {

/// An element on one shape, tabulated at its Gauss points. Those come in batches of 2^dim, which is
/// what the material laws take at once. The last batch is filled up with points of no weight.
///
/// Fields of degree 1 are given at 2^dim corners, as if the element were a collapsed quadrilateral or
/// hexahedron.
template <int dim> struct ReferenceElement {
  int nearest_point(const mesh::Point<dim> &reference) const {
    int point = 0;
    (points.colwise() - reference).colwise().squaredNorm().minCoeff(&point);
    return point;
  }

  int n_nodes = 0;
  int n_batches = 0;
  /// For each shape function, the bits of the vertices whose mean its node is.
  std::vector<unsigned int> spans;
  /// Its shape functions are combinations of those of a Lagrange element, with a column for each. A
  /// serendipity element has only the first of those nodes.
  solvers::DenseMatrix of_lagrange;
  /// The reference coordinates of the Gauss points, as columns.
  solvers::DenseMatrix points;
  /// The values of the shape functions, by batch and then by node.
  std::vector<Lanes<dim>> values;

  /// The shape function of each corner, and the Gauss point that has most weight there.
  std::array<int, 1 << dim> corner_nodes{}, corner_points{};
  /// A weight that is 0 for a corner that repeats another, and otherwise 1.
  Lanes<dim> distinct_corners = Lanes<dim>::Zero();
  /// The matrix that interpolates from the corners to the nodes.
  Eigen::Matrix<double, Eigen::Dynamic, 1 << dim> corners_to_nodes;
  /// For each batch, the interpolation from the corners, and its term in the L2 projection onto them.
  std::vector<Table<dim>> from_corners, to_corners;
};

/// An element that this rank integrates over.
template <int dim> struct GlobalElement {
  /// Its number among the elements of all ranks.
  int number;
  const ReferenceElement<dim> *reference;
  /// Its nodes, in this rank's numbering.
  std::vector<int> nodes;
  /// Where its batches begin among those of this rank.
  int first_batch;

  mesh::Cell<dim> corners() const {
    mesh::Cell<dim> result{};
    for (int corner = 0; corner < 1 << dim; ++corner)
      result[corner] = nodes[reference->corner_nodes[corner]];
    return result;
  }
};

/// A batch of an element's Gauss points, with the operators B and B^T there. Vectors are in this rank's
/// numbering.
template <int dim> struct Batch {
  /// The volume that each point stands for, and its fraction of the batch's.
  const Lanes<dim> &volumes() const { return table[0]; }
  const Lanes<dim> &fractions() const { return table[1]; }
  /// 1 / r in an axisymmetric body, and otherwise zero.
  const Lanes<dim> &inverse_radii() const { return table[2]; }
  const Lanes<dim> &shape(int node) const { return element->reference->values[within * n_nodes() + node]; }
  /// The derivatives of a shape function along the axes.
  const Lanes<dim> *gradient(int node) const { return table + 3 + dim * node; }
  int n_nodes() const { return element->reference->n_nodes; }

  /// Adds the strain of a displacement of one node.
  void add_strain(int node, const mesh::Point<dim> &u, material::Strain<dim> &strain) const {
    for (int k = 0; k < material::n_components<dim>; ++k) {
      const auto [i, j] = material::indices_of<dim>(k);
      strain.voigt[k] += u[i] * gradient(node)[j];
      if (i != j)
        strain.voigt[k] += u[j] * gradient(node)[i];
    }
    if constexpr (dim == 2)
      strain.normal += u[0] * shape(node) * inverse_radii();
  }

  [[gnu::flatten]] material::Strain<dim> strain(const Vector &u) const {
    auto result = material::Strain<dim>::zero();
    for (int node = 0; node < n_nodes(); ++node)
      add_strain(node, u.segment<dim>(dim * element->nodes[node]), result);
    return result;
  }

  /// The internal force of a stress on one node.
  mesh::Point<dim> force(int node, const material::Response<dim> &response) const {
    std::array<Lanes<dim>, dim> density;
    for (int k = 0; k < dim; ++k)
      density[k] = response.stress[k] * gradient(node)[k];
    for (int k = dim; k < material::n_components<dim>; ++k) {
      const auto [i, j] = material::indices_of<dim>(k);
      density[i] += response.stress[k] * gradient(node)[j];
      density[j] += response.stress[k] * gradient(node)[i];
    }
    if constexpr (dim == 2)
      density[0] += response.normal_stress * shape(node) * inverse_radii();
    mesh::Point<dim> result;
    for (int axis = 0; axis < dim; ++axis)
      result[axis] = (volumes() * density[axis]).sum();
    return result;
  }

  [[gnu::flatten]] void add_forces(const material::Response<dim> &response, Vector &forces) const {
    for (int node = 0; node < n_nodes(); ++node)
      forces.segment<dim>(dim * element->nodes[node]) += force(node, response);
  }

  const GlobalElement<dim> *element;
  /// Its number within the element, among the batches of this rank, and among those of all ranks.
  int within, own, number;
  /// The volumes, fractions, inverse radii and gradients from FEValues. Elements that differ only by a
  /// translation have the same table.
  const Lanes<dim> *table;
};

/// What deal.II makes of the elements of one rank. It is all that the loops of a step need, so the
/// Triangulation, the DoFHandler and their slow headers stay within discretize.cc.
template <int dim> struct GlobalDiscretization {
  /// The reference elements, by their number of vertices.
  std::map<int, ReferenceElement<dim>> references;
  std::vector<GlobalElement<dim>> elements;
  /// For each node of this rank, which is a degree of freedom of the DoFHandler, its number in the global
  /// mesh.
  std::vector<int> mesh_nodes;
  /// The tables of Batch, one after the other, and where that of each batch begins.
  std::vector<Lanes<dim>> tables;
  std::vector<std::size_t> table_starts;
};

/// Tabulates the elements of a degree for shapes with so many vertices.
template <int dim>
std::map<int, ReferenceElement<dim>> reference_elements(int degree, mesh::ElementFamily family,
                                                        const std::set<int> &vertex_counts);

/// Numbers the nodes of `result.elements`, which come in as nodes of the global mesh, and fills the tables.
template <int dim>
void discretize(const mesh::GlobalMesh<dim> &mesh, int degree, bool axisymmetric,
                GlobalDiscretization<dim> &result);

} // namespace glofrac
