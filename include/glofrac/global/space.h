#pragma once

#include <glofrac/fem/cell_schedule.h>
#include <glofrac/global/element.h>
#include <glofrac/mesh/element.h>
#include <glofrac/mesh/specimen.h>

namespace glofrac {

/// The displacements of degree 1 or 2 on the global mesh. With degree 1 each cell is an element, and with
/// degree 2 each triangle, tetrahedron or other shape that the mesh has split into cells.
///
/// Each rank integrates over a compact part of the elements, and numbers their nodes for itself. A *whole*
/// vector has entries for all nodes of the mesh instead, and is the same on all ranks. That is the form that
/// the coupling sees.
template <int dim> class GlobalSpace : private GlobalDiscretization<dim> {
public:
  GlobalSpace(const mesh::Specimen<dim> &specimen, bool axisymmetric);
  GlobalSpace(const GlobalSpace &) = delete;
  GlobalSpace &operator=(const GlobalSpace &) = delete;

  int n_elements() const { return degree == 1 ? mesh.n_cells() : mesh.n_elements(); }
  int element_of(int cell) const { return degree == 1 ? cell : mesh.element_of(cell); }
  int first_cell_of(int element) const { return degree == 1 ? element : mesh.first_cell_of(element); }
  int n_cells_of(int element) const { return first_cell_of(element + 1) - first_cell_of(element); }
  const ReferenceElement<dim> &reference_of(int element) const {
    return this->references.at(n_vertices_of(element));
  }

  /// This rank's unknowns of a whole vector.
  Vector own_part(const Vector &whole) const { return whole(dofs); }
  /// The same with each unknown on one rank only, as a load must be.
  Vector contribution_to(const Vector &whole) const { return layout.owned_part(own_part(whole)); }
  /// The whole sum of the ranks' contributions.
  Vector sum_of(const Vector &contribution) const;
  /// The whole vector of a displacement, which is interpolated at the nodes that carry no shape function.
  Vector whole_displacement(const Vector &u) const;
  /// This rank's number of a whole unknown, or a negative one.
  int own_dof(int dof) const { return dim * own_nodes[dof / dim] + dof % dim; }
  solvers::DenseMatrix positions() const { return mesh.positions()(Eigen::indexing::all, mesh_nodes); }

  /// Evaluates a load or a temperature for each batch. It is zero in `skipped` cells. A cell of degree 1 gets
  /// it as its fine cells would.
  std::vector<Lanes<dim>> sample(const input::Expression &value, double t,
                                 const std::vector<bool> &skipped) const;
  /// Calls action(batch) for all batches of this rank, on its threads, and sums the Eigen arrays that it
  /// returns.
  template <class Action> auto sum_over_batches(const Action &action) const {
    return schedule.sum([&](int first, int end) {
      decltype(action(batches[0])) sum = decltype(sum)::Zero();
      for (int k = first; k < end; ++k)
        sum += action(batches[k]);
      return sum;
    });
  }

  const mesh::GlobalMesh<dim> &mesh;
  const int degree;
  using GlobalDiscretization<dim>::elements;
  using GlobalDiscretization<dim>::mesh_nodes;
  std::vector<Batch<dim>> batches;
  /// For each element of any rank, the number of its first batch, and then the count of all.
  std::vector<int> first_batches = {0};
  /// For each node of the mesh, whether it has unknowns. The centres of triangles and tetrahedra have none,
  /// nor
  /// has any centre of the serendipity family.
  std::vector<bool> has_unknowns;
  /// The whole number of each of this rank's unknowns.
  std::vector<int> dofs;
  /// How nodes and unknowns are spread over ranks and threads.
  parallel::Layout node_layout, layout;
  CellSchedule schedule;

private:
  int n_vertices_of(int element) const { return degree == 1 ? 1 << dim : n_cells_of(element); }
  std::vector<int> choose_ranks() const;
  void number_nodes();

  int refinements;
  std::vector<int> own_nodes;
  /// The matrix that interpolates at the nodes without unknowns. It has a row for each node.
  Eigen::SparseMatrix<double, Eigen::RowMajor> centres;
};

/// The shape functions of one element, whichever rank has it, at any of its points.
template <int dim> class ElementShapes {
public:
  ElementShapes(const GlobalSpace<dim> &space, int number);

  /// The element's reference coordinates of a position in one of its cells.
  mesh::Point<dim> reference_at(int cell, const mesh::Point<dim> &position) const;
  Vector values(const mesh::Point<dim> &point) const;
  /// The value of a whole displacement, for these values of the shape functions.
  mesh::Point<dim> interpolate(const Vector &u, const Vector &shapes) const {
    return u.reshaped(dim, Eigen::AutoSize)(Eigen::indexing::all, nodes).lazyProduct(shapes);
  }

  const ReferenceElement<dim> &reference;
  /// Its nodes in the global mesh, in the order of the shape functions.
  std::vector<int> nodes;
  /// How the element was split into cells. It is empty with degree 1.
  std::optional<mesh::Element<dim>> split;

private:
  const mesh::GlobalMesh<dim> &mesh;
};

} // namespace glofrac
