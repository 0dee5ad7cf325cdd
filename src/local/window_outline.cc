#include <glofrac/local/window_outline.h>

namespace glofrac {

template <int dim>
WindowOutline<dim>::WindowOutline(const FractureProblem<dim> &whole, std::vector<bool> chosen_cells)
    : inside(std::move(chosen_cells)) {
  const mesh::Mesh<dim> &mesh = whole.patch.mesh();
  const Constraints &constraints = whole.equilibrium().constraints;
  const parallel::Layout &layout = constraints.layout;
  std::vector<bool> held(mesh.nodes.size());
  Vector felt_inside = Vector::Zero(constraints.size());
  Vector felt_outside = Vector::Ones(constraints.size());
  felt_outside.head(dim * mesh.n_nodes()).setZero();
  // A rigid place ties single unknowns, so its cells stay with the rest. So do those that a fixture may
  // touch.
  Vector touched = Vector::Zero(constraints.size());
  for (const auto &force : whole.contact_points().fixtures.forces(whole.displacement()))
    for (const auto &[node, weight] : force.pair->weights) {
      touched[dim * node] = 1;
    }
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    for (const int node : mesh.cells[cell])
      inside[cell] = inside[cell] && !constraints.is_mixed(node) && touched[dim * node] == 0;
    if (inside[cell])
      restriction.cells.push_back(cell);
    Vector &felt = inside[cell] ? felt_inside : felt_outside;
    for (const int node : mesh.cells[cell]) {
      held[node] = held[node] || inside[cell];
      for (int dof = dim * node; dof < dim * (node + 1); ++dof)
        if (const auto *masters = constraints.masters_of(dof))
          for (const auto &[master, weight] : *masters)
            felt.segment<dim>(master / dim * dim).setOnes();
        else
          felt[dof] = 1;
    }
  }
  const std::vector<mesh::Tie> &ties = whole.patch.hanging_nodes();
  for (auto tie = ties.rbegin(); tie != ties.rend(); ++tie)
    for (const auto &[master, weight] : tie->masters)
      held[master] = held[master] || held[tie->node];
  for (int node = 0; node < mesh.n_nodes(); ++node)
    if (held[node])
      restriction.nodes.push_back(node);

  layout.take_largest(felt_inside);
  layout.take_largest(felt_outside);
  own_unknowns = felt_inside.array() * (1 - felt_outside.array());
  const std::vector<int> numbers = layout.global_numbers(constraints.size());
  const auto is_on_seam = [&](int dof) { return felt_inside[dof] * felt_outside[dof] > 0; };
  for (int dof = 0; dof < constraints.size(); dof += dim)
    if (is_on_seam(dof) && layout.owns(dof))
      seam.push_back(numbers[dof] / dim);
  seam = parallel::join(seam);
  for (int dof = 0; dof < constraints.size(); dof += dim)
    places.push_back(
        is_on_seam(dof)
            ? static_cast<int>(std::lower_bound(seam.begin(), seam.end(), numbers[dof] / dim) - seam.begin())
            : -1);
}

template <int dim>
Vector WindowOutline<dim>::on_seam(const FractureProblem<dim> &whole, const Vector &values) const {
  Vector result = Vector::Zero(dim * static_cast<Eigen::Index>(seam.size()));
  for (int node = 0; node < static_cast<int>(places.size()); ++node)
    if (places[node] >= 0 && whole.equilibrium().layout().owns(dim * node))
      result.segment<dim>(dim * places[node]) = values.segment<dim>(dim * node);
  parallel::sum(result.data(), result.size());
  return result;
}

template <int dim> void WindowOutline<dim>::constrain_displacement(const FractureProblem<dim> &whole) {
  const Constraints &constraints = whole.equilibrium().constraints;
  const auto n_nodes = static_cast<int>(restriction.nodes.size());
  std::vector<int> numbers = places;
  for (int &number : numbers)
    number += number < 0 ? 0 : n_nodes;
  for (int node = 0; node < n_nodes; ++node)
    if (numbers[restriction.nodes[node]] < 0)
      numbers[restriction.nodes[node]] = node;

  for (int node = 0; node < n_nodes; ++node) {
    const int original = restriction.nodes[node];

    if (const auto *masters = constraints.masters_of(dim * original);
        masters != nullptr && !constraints.is_mixed(original)) {
      mesh::Tie tie{node, {}};
      for (const auto &[master, weight] : *masters)
        tie.masters.emplace_back(numbers[master / dim], weight);
      // No cell here feels a node that is held only as a link in a chain of ties.
      if (std::all_of(tie.masters.begin(), tie.masters.end(),
                      [](const auto &master) { return master.first >= 0; })) {
        restriction.ties.push_back(std::move(tie));
        continue;
      }
    } else if (numbers[original] != node) {
      restriction.ties.push_back({node, {{numbers[original], 1}}});
    }
    for (int axis = 0; axis < dim; ++axis)
      if (!constraints.is_free(dim * original + axis) || own_unknowns[dim * original] == 0)
        restriction.fixed_dofs.push_back(dim * node + axis);
  }
  const Vector free = on_seam(whole, Vector::NullaryExpr(constraints.size(), [&](Eigen::Index dof) {
                                return constraints.is_free(dof) ? 1 : 0;
                              }));
  for (int dof = 0; dof < free.size(); ++dof)
    if (free[dof] == 0)
      restriction.fixed_dofs.push_back(dim * n_nodes + dof);
  restriction.frame_positions =
      on_seam(whole, whole.equilibrium().nodes().positions.reshaped()).reshaped(dim, Eigen::AutoSize);
}

template <int dim> void WindowOutline<dim>::complete(const FractureProblem<dim> &whole) {
  constrain_displacement(whole);
  const mesh::Mesh<dim> &mesh = whole.patch.mesh();
  rim.setZero(mesh.n_nodes());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (!inside[cell])
      rim(mesh.cells[cell]).setOnes();
  const std::vector<mesh::Tie> &ties = whole.patch.hanging_nodes();
  for (auto tie = ties.rbegin(); tie != ties.rend(); ++tie)
    for (const auto &[master, weight] : tie->masters)
      rim[master] = std::max(rim[master], rim[tie->node]);
  whole.layout().take_largest(rim);
  for (const mesh::Tie &tie : ties)
    if (std::all_of(tie.masters.begin(), tie.masters.end(),
                    [&](const auto &master) { return rim[master.first] > 0; }))
      rim[tie.node] = 1;
  for (int node = 0; node < static_cast<int>(restriction.nodes.size()); ++node)
    if (rim[restriction.nodes[node]] > 0)
      restriction.rim.push_back(node);
}

template class WindowOutline<2>;
template class WindowOutline<3>;

} // namespace glofrac
