#include <glofrac/body/load_sampling.h>
#include <glofrac/global/space.h>

namespace glofrac {

template <int dim>
GlobalSpace<dim>::GlobalSpace(const mesh::Specimen<dim> &specimen, bool axisymmetric)
    : mesh(specimen.mesh), degree(mesh.quadratic ? 2 : 1), has_unknowns(mesh.nodes.size(), true),
      refinements(specimen.refinements), own_nodes(mesh.nodes.size(), -1),
      centres(mesh.n_nodes(), mesh.n_nodes()) {
  std::set<int> vertex_counts;
  for (int number = 0; number < n_elements(); ++number)
    vertex_counts.insert(n_vertices_of(number));
  this->references = reference_elements<dim>(degree, mesh.family, vertex_counts);

  const std::vector<int> ranks = choose_ranks();
  std::vector<Eigen::Triplet<double>> weights;
  int n_own_batches = 0;
  for (int number = 0; number < n_elements(); ++number) {
    const ElementShapes<dim> shapes(*this, number);
    first_batches.push_back(first_batches.back() + shapes.reference.n_batches);
    if (ranks[number] == parallel::rank())
      elements.push_back({number, &shapes.reference, shapes.nodes,
                          std::exchange(n_own_batches, n_own_batches + shapes.reference.n_batches)});
    for (std::size_t k = 0; shapes.split && k < shapes.split->nodes.size(); ++k) {
      const auto [node, span] = shapes.split->nodes[k];
      if (!has_unknowns[node] || std::count(shapes.nodes.begin(), shapes.nodes.end(), node) > 0)
        continue;
      has_unknowns[node] = false;
      const Vector values = shapes.values(shapes.split->reference(span));
      for (int other = 0; other < values.size(); ++other)
        if ((shapes.reference.spans[other] & ~span) == 0)
          weights.emplace_back(node, shapes.nodes[other], values[other]);
    }
  }
  centres.setFromTriplets(weights.begin(), weights.end());

  discretize<dim>(mesh, degree, axisymmetric, *this);
  for (const GlobalElement<dim> &element : elements)
    for (int k = 0; k < element.reference->n_batches; ++k)
      batches.push_back({&element, k, element.first_batch + k, first_batches[element.number] + k,
                         &this->tables[this->table_starts[batches.size()]]});
  number_nodes();
}

/// An exported matrix cannot be divided and couples all nodes around its zone, so the root then has
/// everything.
template <int dim> std::vector<int> GlobalSpace<dim>::choose_ranks() const {
  Eigen::Matrix<double, dim, Eigen::Dynamic> places(dim, n_elements());
  for (int number = 0; number < n_elements(); ++number)
    places.col(number) = mesh.centre(mesh.cells[first_cell_of(number)]);
  return geometry::partition_by_position(places, mesh.surroundings.exist() ? 1 : parallel::n_ranks());
}

template <int dim> void GlobalSpace<dim>::number_nodes() {
  // The nodes without cells carry the unknowns of an exported matrix.
  for (int node = 0; parallel::is_root() && node < mesh.n_nodes(); ++node)
    if (mesh.cells_at(node).empty())
      mesh_nodes.push_back(node);
  for (const int node : mesh_nodes) {
    own_nodes[node] = static_cast<int>(dofs.size()) / dim;
    for (int axis = 0; axis < dim; ++axis)
      dofs.push_back(dim * node + axis);
  }
  if (parallel::is_distributed()) {
    node_layout = parallel::Layout({mesh_nodes.begin(), mesh_nodes.end()});
    layout = parallel::Layout({mesh_nodes.begin(), mesh_nodes.end()}, 0, dim);
  }
  layout.portions = {parallel::deal_by_position(positions()), dim};
  schedule = CellSchedule(
      static_cast<int>(batches.size()),
      layout.portions.tasks_of_nodes(), [&](int k) -> auto & { return batches[k].element->nodes; });
}

template <int dim> Vector GlobalSpace<dim>::sum_of(const Vector &contribution) const {
  Vector whole = Vector::Zero(dim * mesh.n_nodes());
  whole(dofs) = contribution;
  parallel::sum(whole.data(), whole.size());
  return whole;
}

template <int dim> Vector GlobalSpace<dim>::whole_displacement(const Vector &u) const {
  Vector whole = sum_of(layout.owned_part(u));
  for (int node = 0; centres.nonZeros() > 0 && node < mesh.n_nodes(); ++node)
    for (typename decltype(centres)::InnerIterator entry(centres, node); entry; ++entry)
      whole.segment<dim>(dim * node) += entry.value() * whole.segment<dim>(dim * entry.index());
  return whole;
}

template <int dim>
std::vector<Lanes<dim>> GlobalSpace<dim>::sample(const input::Expression &value, double t,
                                                 const std::vector<bool> &skipped) const {
  const LoadSampler<dim, dim> sampler(value, refinements, mesh.cells.size());
  std::vector<Lanes<dim>> result(batches.size(), Lanes<dim>::Zero());
  for (const Batch<dim> &batch : batches) {
    if (skipped[first_cell_of(batch.element->number)])
      continue;
    if (degree == 1) {
      result[batch.own] = sampler.values(mesh.corners(mesh.cells[batch.element->number]), t);
      continue;
    }
    Eigen::Matrix<double, dim, 1 << dim> points = decltype(points)::Zero();
    for (int node = 0; node < batch.n_nodes(); ++node)
      points += mesh.nodes[mesh_nodes[batch.element->nodes[node]]] * batch.shape(node).matrix().transpose();
    for (int q = 0; q < 1 << dim; ++q)
      result[batch.own][q] = value(points.col(q), t);
  }
  return result;
}

template <int dim>
ElementShapes<dim>::ElementShapes(const GlobalSpace<dim> &space, int number)
    : reference(space.reference_of(number)), mesh(space.mesh) {
  if (space.degree == 1) {
    nodes.assign(mesh.cells[number].begin(), mesh.cells[number].end());
    return;
  }
  split.emplace(mesh, number);
  for (const unsigned int span : reference.spans)
    nodes.push_back(std::find_if(split->nodes.begin(), split->nodes.end(), [&](const auto &node) {
                      return node.span == span;
                    })->number);
}

template <int dim>
mesh::Point<dim> ElementShapes<dim>::reference_at(int cell, const mesh::Point<dim> &position) const {
  return split ? split->reference(cell, mesh.reference_in(cell, position))
               : mesh.to_reference(mesh.cells[cell], position);
}

template <int dim> Vector ElementShapes<dim>::values(const mesh::Point<dim> &point) const {
  const auto linear = mesh::shape_values<dim>(point);
  return Vector::NullaryExpr(reference.n_nodes, [&](Eigen::Index node) {
    return split ? split->quadratic_shape(reference.spans[node], point) : linear[node];
  });
}

template class GlobalSpace<2>;
template class GlobalSpace<3>;
template class ElementShapes<2>;
template class ElementShapes<3>;

} // namespace glofrac
