#include <glofrac/fields/measuring.h>
#include <glofrac/global/global_fields.h>

#include <Eigen/IterativeLinearSolvers>

namespace glofrac {
namespace {

/// A variable at an element's corners. Extrapolation could change its sign, so each shows its nearest Gauss
/// point.
template <int dim>
Lanes<dim> at_corners(const GlobalElements<dim> &elements, const GlobalElement<dim> &element, int variable) {
  return Lanes<dim>::NullaryExpr([&](Eigen::Index corner) {
    const int point = element.reference->corner_points[corner];
    return elements.state.trial(elements.space.first_batches[element.number] +
                                (point >> dim))[variable][point % (1 << dim)];
  });
}

/// Equation 69 of Noii et al. 2020: the crack equation on the elements' corners, with a length scale that is
/// as much larger as the elements are. It is linearized about the uniform damage, which is exact for AT2 and
/// threshold.
template <int dim> Vector smeared_phase_field(const GlobalProblem<dim> &problem) {
  const GlobalSpace<dim> &space = problem.space;
  const double widening = std::ldexp(1.0, 2 * (problem.model.specimen.refinements + space.degree - 1));
  std::vector<Eigen::Triplet<double>> entries;
  Vector source = Vector::Zero(space.mesh.n_nodes());
  for (const Batch<dim> &batch : space.batches) {
    const material::CrackLaw<dim> &law = *problem.elements.material(batch.element->number).crack;
    if (!law.breakable)
      continue;
    const ReferenceElement<dim> &reference = *batch.element->reference;
    const Lanes<dim> &d = problem.state.damage(batch.number);
    const double least =
        law.bounds == material::CrackLaw<dim>::Bounds::none ? 0 : law.toughness / law.length_scale;
    const Lanes<dim> reaction =
        batch.volumes() * law.terms(d, problem.state.trial(batch.number)).curvature.max(least);
    const Table<dim> &values = reference.from_corners[batch.within];
    std::array<Table<dim>, dim> slopes;
    slopes.fill(Table<dim>::Zero());
    for (int node = 0; node < batch.n_nodes(); ++node)
      for (int axis = 0; axis < dim; ++axis)
        slopes[axis] += batch.gradient(node)[axis].matrix().lazyProduct(reference.corners_to_nodes.row(node));
    Table<dim> matrix = values.transpose().lazyProduct(reaction.matrix().asDiagonal() * values);
    for (int k = 0; k < dim * dim; ++k)
      if (law.diffusion(k) != 0)
        matrix +=
            widening * law.diffusion(k) *
            slopes[k % dim].transpose().lazyProduct(batch.volumes().matrix().asDiagonal() * slopes[k / dim]);
    const mesh::Cell<dim> corners = batch.element->corners();
    for (int j = 0; j < 1 << dim; ++j) {
      source[space.mesh_nodes[corners[j]]] += values.col(j).dot((reaction * d).matrix());
      for (int i = 0; i < 1 << dim; ++i)
        if (matrix(i, j) != 0)
          entries.emplace_back(space.mesh_nodes[corners[i]], space.mesh_nodes[corners[j]], matrix(i, j));
    }
  }
  parallel::sum(source.data(), source.size());
  entries = parallel::join(entries, true);
  Vector d = Vector::Zero(source.size());
  if (parallel::is_root() && !source.isZero(0)) {
    solvers::SparseMatrix matrix(d.size(), d.size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    Eigen::ConjugateGradient<solvers::SparseMatrix, Eigen::Lower | Eigen::Upper> solver(matrix);
    d = solver.setTolerance(1e-6).solve(source).cwiseMax(0).cwiseMin(1);
  }
  parallel::sum(d.data(), d.size());
  return d;
}

template <int dim>
mesh::Cell<dim> mesh_corners(const GlobalSpace<dim> &space, const GlobalElement<dim> &element) {
  mesh::Cell<dim> corners = element.corners();
  for (int &node : corners)
    node = space.mesh_nodes[node];
  return corners;
}

} // namespace

template <int dim> Fields element_fields(const GlobalElements<dim> &elements) {
  const GlobalState<dim> &state = elements.state;
  Fields fields = mechanical_fields(dim, state.variables);
  std::vector<Lanes<dim>> values(state.n_variables);
  for (const GlobalElement<dim> &element : elements.space.elements) {
    for (int k = 0; k < state.n_variables; ++k)
      values[k] = at_corners(elements, element, k);
    append_cell<dim>(elements.space.mesh, mesh_corners(elements.space, element), state.displacement().trial,
                     elements.corner_stress(element), state.variables, values.data(), fields);
  }
  return fields;
}

template <int dim> Fields global_fields(const GlobalProblem<dim> &problem, Fields fields) {
  const std::vector<GlobalElement<dim>> &own = problem.space.elements;
  const Vector smeared = smeared_phase_field(problem);
  add_scalar_field<dim>(fields, "fictitious", [&](int k) {
    return Nodal<dim>::Constant(problem.elements.is_fictitious(own[k].number) ? 1 : 0);
  });
  // The uniform damage is equation 71 of Noii et al. 2020.
  add_scalar_field<dim>(fields, "phase_field", [&](int k) -> Nodal<dim> {
    return at_corners(problem.elements, own[k], problem.state.n_variables);
  });
  add_scalar_field<dim>(fields, "phase_field_smeared",
                        [&](int k) { return gather<dim>(mesh_corners(problem.space, own[k]), smeared); });
  if (parallel::is_distributed()) {
    fields.corners = parallel::join(fields.corners, true);
    for (Fields::Field &field : fields.fields)
      field.values = parallel::join(field.values, true);
  }
  if (problem.exported.exists())
    problem.exported.show(problem.state.displacement().trial, fields);
  return fields;
}

template decltype(element_fields<2>) element_fields<2>;
template decltype(element_fields<3>) element_fields<3>;
template decltype(global_fields<2>) global_fields<2>;
template decltype(global_fields<3>) global_fields<3>;

} // namespace glofrac
