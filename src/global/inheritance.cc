#include <glofrac/global/inheritance.h>

namespace glofrac {

template <int dim>
CellState<dim> inherit(const GlobalProblem<dim> &problem, int parent,
                       const Eigen::Matrix<double, dim, 1 << dim> &corners) {
  const GlobalState<dim> &state = problem.state;
  const int element = problem.space.element_of(parent);
  const ElementShapes<dim> shapes(problem.space, element);
  const auto accepted_at = [&](int point, int variable) {
    return state.accepted(problem.space.first_batches[element] +
                          (point >> dim))[variable][point % (1 << dim)];
  };
  const Nodal<dim> corner_damage = Nodal<dim>::NullaryExpr([&](Eigen::Index corner) {
    return accepted_at(shapes.reference.corner_points[corner], state.n_variables);
  });

  CellState<dim> result(state.n_variables);
  Eigen::Matrix<double, dim, 1 << dim> in_element;
  for (int corner = 0; corner < 1 << dim; ++corner) {
    in_element.col(corner) = shapes.reference_at(parent, corners.col(corner));
    const Vector values = shapes.values(in_element.col(corner));
    const mesh::Point<dim> trial = shapes.interpolate(state.displacement().trial, values);
    const mesh::Point<dim> accepted = shapes.interpolate(state.displacement().accepted, values);
    const mesh::Point<dim> previous = shapes.interpolate(state.displacement().previous, values);
    for (int axis = 0; axis < dim; ++axis) {
      result.displacement[axis].trial[corner] = trial[axis];
      result.displacement[axis].accepted[corner] = accepted[axis];
      result.displacement[axis].previous[corner] = previous[axis];
    }
    result.iterate[corner] = values.dot(shapes.reference.corners_to_nodes.lazyProduct(corner_damage));
  }
  result.phase_field = {result.iterate, result.iterate, result.iterate};
  const Table<dim> &at_points = ReferenceCell<dim>::get().values;
  for (int q = 0; q < 1 << dim; ++q) {
    const int nearest = shapes.reference.nearest_point(in_element * at_points.row(q).transpose());
    for (int k = 0; k < state.n_variables; ++k)
      result.accepted[k][q] = accepted_at(nearest, k);
  }

  const material::Material<dim> &law = problem.elements.material(element);
  if (law.bulk->inelastic_strain(&result.accepted[law.first_bulk_variable]).maxCoeff() > 0) {
    // The strain of the parent cell, at its nearest Gauss point, stands for the one that belongs to these
    // variables.
    const mesh::GlobalMesh<dim> &mesh = problem.space.mesh;
    const bool axisymmetric = law.elasticity.axisymmetric;
    const material::Strain<dim> coarse =
        CellShape<dim>(mesh.corners(mesh.cells[parent]), axisymmetric)
            .full_strain(gather_displacement<dim>(mesh.cells[parent], state.displacement().accepted));
    std::array<Nodal<dim>, dim> own;
    for (int axis = 0; axis < dim; ++axis)
      own[axis] = result.displacement[axis].accepted;
    material::Strain<dim> difference = CellShape<dim>(corners, axisymmetric).full_strain(own);
    for (int q = 0; q < 1 << dim; ++q) {
      const mesh::Point<dim> in_parent =
          mesh.to_reference(mesh.cells[parent], corners * at_points.row(q).transpose());
      int nearest = 0;
      mesh::shape_values<dim>(in_parent).maxCoeff(&nearest);
      difference.normal[q] -= coarse.normal[nearest];
      for (int k = 0; k < material::n_components<dim>; ++k)
        difference.voigt[k][q] -= coarse.voigt[k][nearest];
    }
    law.bulk->adapt_inherited(difference, &result.accepted[law.first_bulk_variable]);
  }
  result.trial = result.accepted;
  return result;
}

template decltype(inherit<2>) inherit<2>;
template decltype(inherit<3>) inherit<3>;

} // namespace glofrac
