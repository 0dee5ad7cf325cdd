#include <glofrac/global/coarse_part.h>
#include <glofrac/global/complement.h>

namespace glofrac {

template <int dim> Eigen::Array2Xd Complement<dim>::inelastic_strains() const {
  const GlobalSpace<dim> &space = problem.space;
  Eigen::Array2Xd result = Eigen::Array2Xd::Zero(2, space.mesh.n_cells());
  if (problem.elements.is_linear())
    return result;
  for (const Batch<dim> &batch : space.batches) {
    const int element = batch.element->number;
    const material::Material<dim> &law = problem.elements.material(element);
    const Lanes<dim> now =
        law.bulk->inelastic_strain(problem.state.trial(batch.number) + law.first_bulk_variable);
    const Lanes<dim> before =
        law.bulk->inelastic_strain(problem.state.accepted(batch.number) + law.first_bulk_variable);
    for (int cell = space.first_cell_of(element); cell < space.first_cell_of(element + 1); ++cell)
      result.col(cell) = result.col(cell).max(Eigen::Array2d(now.maxCoeff(), (now - before).maxCoeff()));
  }
  parallel::max(result.data(), result.size());
  return result;
}

template <int dim> Vector Complement<dim>::stress_ratios() const {
  const GlobalSpace<dim> &space = problem.space;
  const GlobalElements<dim> &elements = problem.elements;
  Vector ratios = Vector::Zero(space.mesh.n_nodes());
  for (const GlobalElement<dim> &element : space.elements) {
    const material::CrackLaw<dim> &law = *elements.material(element.number).crack;
    if (elements.is_fictitious(element.number) || !law.breakable)
      continue;
    Lanes<dim> at_corners = Lanes<dim>::Zero();
    for (int k = 0; k < element.reference->n_batches; ++k) {
      const Batch<dim> &batch = space.batches[element.first_batch + k];
      at_corners +=
          times<dim>(element.reference->to_corners[k],
                     law.criticality(elements.response(batch, elements.strain(batch), Lanes<dim>::Ones()),
                                     problem.state.trial(batch.number)));
    }
    for (int node = 0; node < element.reference->n_nodes; ++node) {
      double &ratio = ratios[space.mesh_nodes[element.nodes[node]]];
      ratio = std::max(ratio, element.reference->corners_to_nodes.row(node).dot(at_corners.matrix()));
    }
  }
  parallel::max(ratios.data(), ratios.size());
  return ratios;
}

template <int dim> std::vector<int> Complement<dim>::loaded_points() const {
  const std::vector<Support<dim>> &supports = problem.supports;
  const auto is_point = [](const auto &support) {
    return !support.item->place->is_exact() &&
           support.item->place->global_points().count(support.dof / dim) > 0;
  };
  const auto in_complement = [&](const auto &support) {
    const std::vector<int> &around = problem.space.mesh.cells_at(support.dof / dim);
    return is_point(support) && std::any_of(around.begin(), around.end(),
                                            [&](int cell) { return !problem.elements.covered()[cell]; });
  };
  if (std::none_of(supports.begin(), supports.end(), in_complement))
    return {};

  Measurement unused;
  const Vector forces = CoarsePart<dim>(problem, unused).forces;
  const double negligible = 1e-3 * forces.lpNorm<Eigen::Infinity>();
  std::set<int> loaded;
  for (const auto &support : supports)
    if (is_point(support) && std::abs(forces[support.dof]) > negligible)
      loaded.insert(support.dof / dim);
  // At a support with an area, the same unknown carries a distributed force.
  for (const auto &support : supports)
    if (!is_point(support) && std::abs(forces[support.dof]) > negligible)
      loaded.erase(support.dof / dim);
  return {loaded.begin(), loaded.end()};
}

template class Complement<2>;
template class Complement<3>;

} // namespace glofrac
