#include <glofrac/parallel/profile.h>
#include <glofrac/problems/window.h>

namespace glofrac::problems {

template <int dim>
WindowOutline::WindowOutline(const FractureProblem<dim> &whole, std::vector<bool> chosen_cells)
    : inside(std::move(chosen_cells)) {
  const mesh::Mesh<dim> &mesh = whole.patch.mesh();
  const Constraints &constraints = whole.mechanics->constraints;
  const parallel::Layout &layout = constraints.layout;
  std::vector<bool> held(mesh.nodes.size());
  Vector felt_inside = Vector::Zero(constraints.size());
  Vector felt_outside = Vector::Ones(constraints.size());
  felt_outside.head(dim * mesh.n_nodes()).setZero();
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    // A rigid place ties single unknowns, so its cells stay with the rest.
    for (const int node : mesh.cells[cell])
      inside[cell] = inside[cell] && !constraints.is_mixed(node);
    if (inside[cell])
      cells.push_back(cell);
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
      nodes.push_back(node);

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
Window<dim>::Window(FractureProblem<dim> &whole, WindowOutline window_outline)
    : whole(whole), outline(std::move(window_outline)), patch(whole.patch, outline.cells, outline.nodes),
      part(whole.model, patch), complement{outline.seam} {
  part.discretization.extend([&](int cell) { return whole.discretization.materials[outline.cells[cell]]; });
  for (std::size_t cell = 0; !whole.discretization.thermal_strains.empty() && cell < outline.cells.size();
       ++cell)
    part.discretization.thermal_strains.push_back(whole.discretization.thermal_strains[outline.cells[cell]]);
  part.solid.extend();
  part.frame_size = dim * static_cast<Eigen::Index>(outline.seam.size());
  const Vector at_rest = Vector::Zero(part.frame_size);
  part.state.extend({at_rest, at_rest, at_rest});
  part.state.path = whole.state.path;
  part.node_layout.portions = {part.solid.tasks_of_nodes, 1};
  part.displacement_tolerance = whole.displacement_tolerance;
  part.step_started = true;
  part.step_t = whole.step_t;
  build_displacement_problem();
  build_phase_field_problem();
  condense_rest();
}

template <int dim> Vector Window<dim>::on_seam(const Vector &values) const {
  Vector result = Vector::Zero(part.frame_size);
  for (int node = 0; node < static_cast<int>(outline.places.size()); ++node)
    if (outline.places[node] >= 0 && whole.mechanics->layout().owns(dim * node))
      result.segment<dim>(dim * outline.places[node]) = values.segment<dim>(dim * node);
  parallel::sum(result.data(), result.size());
  return result;
}

template <int dim> void Window<dim>::build_displacement_problem() {
  const Constraints &constraints = whole.mechanics->constraints;
  const int n_nodes = patch.mesh().n_nodes();
  std::vector<int> numbers = outline.places;
  for (int &number : numbers)
    number += number < 0 ? 0 : n_nodes;
  for (int node = 0; node < n_nodes; ++node)
    if (numbers[outline.nodes[node]] < 0)
      numbers[outline.nodes[node]] = node;

  std::vector<mesh::Tie> ties;
  std::vector<int> fixed;
  part.outer_load.setZero(part.displacement().size());
  for (int node = 0; node < n_nodes; ++node) {
    const int original = outline.nodes[node];
    part.outer_load.template segment<dim>(dim * node) =
        whole.outer_load.template segment<dim>(dim * original);
    if (const auto *masters = constraints.masters_of(dim * original);
        masters != nullptr && !constraints.is_mixed(original)) {
      mesh::Tie tie{node, {}};
      for (const auto &[master, weight] : *masters)
        tie.masters.emplace_back(numbers[master / dim], weight);
      // No cell here feels a node that is held only as a link in a chain of ties.
      if (std::all_of(tie.masters.begin(), tie.masters.end(),
                      [](const auto &master) { return master.first >= 0; })) {
        ties.push_back(std::move(tie));
        continue;
      }
    } else if (numbers[original] != node) {
      ties.push_back({node, {{numbers[original], 1}}});
    }
    for (int axis = 0; axis < dim; ++axis)
      if (!constraints.is_free(dim * original + axis) || outline.own_unknowns[dim * original] == 0)
        fixed.push_back(dim * node + axis);
  }
  const Vector free = on_seam(Vector::NullaryExpr(
      constraints.size(), [&](Eigen::Index dof) { return constraints.is_free(dof) ? 1 : 0; }));
  for (int dof = 0; dof < free.size(); ++dof)
    if (free[dof] == 0)
      fixed.push_back(dim * n_nodes + dof);

  const int n_all = n_nodes + static_cast<int>(outline.seam.size());
  parallel::Layout layout(patch.node_ids(), n_all - n_nodes, dim);
  layout.portions = {tasks_with_frame(part.solid.tasks_of_nodes, ties, n_all), dim};
  part.mechanics.emplace(part.solid, Constraints(n_all, dim, ties, fixed, std::move(layout)),
                         solvers::Backend::multifrontal);
  part.mechanics->frame_positions =
      on_seam(whole.mechanics->nodes().positions.reshaped()).reshaped(dim, Eigen::AutoSize);
}

template <int dim> void Window<dim>::build_phase_field_problem() {
  const mesh::Mesh<dim> &mesh = whole.patch.mesh();
  Vector rim = Vector::Zero(mesh.n_nodes());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (!outline.inside[cell])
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

  std::vector<int> cells;
  std::vector<int> held;
  solved_nodes.setZero(mesh.n_nodes());
  for (int cell = 0; cell < patch.mesh().n_cells(); ++cell) {
    if (whole.fracture_cells[patch.keys()[cell].global_cell])
      cells.push_back(cell);
    const mesh::Cell<dim> &nodes = mesh.cells[outline.cells[cell]];
    solved_nodes(nodes) = 1 - rim(nodes).array();
    for (int corner = 0; corner < 1 << dim && rim(nodes).maxCoeff() > 0; ++corner)
      sentinels.emplace_back(patch.mesh().cells[cell][corner], whole.phase_field()[nodes[corner]]);
  }
  whole.layout().take_largest(solved_nodes);
  for (int node = 0; node < patch.mesh().n_nodes(); ++node)
    if (rim[outline.nodes[node]] > 0)
      held.push_back(node);
  part.crack.emplace(part.discretization, cells, patch.hanging_nodes(), patch.seeded_nodes(),
                     whole.model.solver, patch.layout(), patch.node_ids(), held);
}

template <int dim> void Window<dim>::linearize_whole() {
  whole.take_iterate();
  if (std::exchange(whole.frame_moved, false))
    whole.mechanics->impose(whole.prescribed(), whole.state.displacement.trial);
  whole.mechanics->evaluate(whole.displacement(), unbalanced);
}

template <int dim> void Window<dim>::condense_rest() {
  DisplacementProblem<dim> &mechanics = *whole.mechanics;
  ++whole.recent_windows;
  linearize_whole();
  solvers::SparseMatrix matrix;
  parallel::timed(parallel::Phase::assembly, [&] {
    matrix = mechanics.assemble_without(outline.inside);
    const Vector &own = outline.own_unknowns;
    matrix.prune(
        [&](int row, int column, double /*value*/) { return row == column || own[row] + own[column] == 0; });
    matrix.diagonal() += own;
  });
  const parallel::Timed timed(parallel::Phase::factorization);
  rest = solvers::make_condenser(mechanics.layout(), mechanics.nodes(), matrix.cols(), complement);
  if (!rest->factorize(matrix))
    throw solvers::NotConverged("the stiffness around a window is singular");
  if (!parallel::is_root())
    complement.matrix.setZero(part.frame_size, part.frame_size);
  parallel::sum(complement.matrix.data(), complement.matrix.size());
  complement.spring = parallel::sum(parallel::is_root() ? complement.spring : 0);
  part.mechanics->robin.stiffness = std::exchange(complement.matrix, {}).sparseView();
}

template <int dim> FractureProblem<dim> &Window<dim>::enter() {
  linearize_whole();
  on_entering = {whole.displacement(), whole.state.iterate};
  unbalanced.array() *= 1 - outline.own_unknowns.array();
  Vector solution = unbalanced;
  parallel::timed(parallel::Phase::substitution, [&] { rest->precondition(solution); });
  condensed = complement.spring * on_seam(solution);

  CellState<dim> state(whole.state.n_variables());
  for (int cell = 0; cell < patch.mesh().n_cells(); ++cell) {
    whole.state.get(outline.cells[cell], state);
    part.state.set(cell, state);
  }
  Vector &u = part.state.displacement.trial;
  u.head(dim * patch.mesh().n_nodes()).reshaped(dim, patch.mesh().n_nodes()) =
      whole.displacement().reshaped(dim, Eigen::AutoSize)(Eigen::indexing::all, outline.nodes);
  part.state.iterate = whole.state.iterate(outline.nodes);
  part.state.phase_field.accepted = whole.state.phase_field.accepted(outline.nodes);
  part.solid.take_over(whole.solid, outline.cells);

  // The seam must be as far out of balance as it is in the whole problem, once the rest has settled.
  RobinCondition &robin = part.mechanics->robin;
  u.tail(part.frame_size) = robin.rest = on_seam(whole.displacement());
  robin.force.setZero(part.frame_size);
  part.mechanics->load = part.load_at(part.state.iterate);
  part.mechanics->least_energy = std::max(whole.mechanics->least_energy, whole.elastic_energy());
  part.take_iterate();
  Vector gradient;
  part.mechanics->evaluate(u, gradient);
  robin.force = condensed - gradient.tail(part.frame_size);
  return part;
}

template <int dim> void Window<dim>::show_phase_field() {
  whole.state.iterate(outline.nodes) = part.state.iterate;
  whole.state.phase_field.trial(outline.nodes) = part.phase_field();
}

template <int dim> void Window<dim>::leave() {
  show_phase_field();
  // Nodes of the window may belong to the rest alone on another rank.
  const auto spread = [&](Vector &field, const parallel::Layout &layout, int components) {
    if (!layout.distributed())
      return;
    constexpr double unknown = std::numeric_limits<double>::lowest();
    Vector known = Vector::Constant(field.size(), unknown);
    for (const int node : outline.nodes)
      known.segment(components * node, components) = field.segment(components * node, components);
    layout.take_largest(known);
    field = (known.array() > unknown).select(known, field);
  };
  spread(whole.state.iterate, whole.layout(), 1);
  spread(whole.state.phase_field.trial, whole.layout(), 1);

  const Vector seam_load =
      condensed + complement.spring * (part.frame_displacement() - part.mechanics->robin.rest);
  Vector step = -unbalanced;
  for (int node = 0; node < static_cast<int>(outline.places.size()); ++node)
    if (outline.places[node] >= 0)
      step.segment<dim>(dim * node) += seam_load.segment<dim>(dim * outline.places[node]);
  parallel::timed(parallel::Phase::substitution, [&] { rest->precondition(step); });
  Vector &u = whole.state.displacement.trial;
  u += step;
  for (int node = 0; node < patch.mesh().n_nodes(); ++node)
    if (outline.own_unknowns[dim * outline.nodes[node]] > 0)
      u.segment<dim>(dim * outline.nodes[node]) = part.displacement().template segment<dim>(dim * node);
  spread(u, whole.mechanics->layout(), dim);
  whole.mechanics->constraints.distribute(u);
  whole.solid.take_back(part.solid, outline.cells);
  whole.take_iterate();
}

template <int dim> double Window<dim>::error_of_linearization() {
  const double energy = std::max(whole.elastic_energy(), whole.mechanics->least_energy);
  linearize_whole();
  unbalanced.array() *= 1 - outline.own_unknowns.array();
  Vector correction = unbalanced;
  parallel::timed(parallel::Phase::substitution, [&] { rest->precondition(correction); });
  return std::sqrt(std::abs(whole.mechanics->layout().dot(unbalanced, correction)) / (2 * energy));
}

template <int dim> void Window<dim>::abandon() {
  whole.state.displacement.trial = on_entering.displacement;
  whole.state.iterate = whole.state.phase_field.trial = on_entering.phase_field;
}

template <int dim> bool Window<dim>::is_spent() const {
  // The rim holds d, so this much beside it means that a tip is about three length scales away.
  const double largest_rise = 0.05 * whole.damage_scale();
  return parallel::any(std::any_of(sentinels.begin(), sentinels.end(), [&](const auto &sentinel) {
    return part.phase_field()[sentinel.first] - sentinel.second > largest_rise;
  }));
}

template <int dim> std::pair<double, double> Window<dim>::split(const Vector &change) const {
  return {whole.layout().largest_magnitude(change.cwiseProduct(solved_nodes)),
          whole.layout().largest_magnitude(change - change.cwiseProduct(solved_nodes))};
}

template WindowOutline::WindowOutline(const FractureProblem<2> &, std::vector<bool>);
template WindowOutline::WindowOutline(const FractureProblem<3> &, std::vector<bool>);
template class Window<2>;
template class Window<3>;

} // namespace glofrac::problems
