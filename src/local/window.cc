#include <glofrac/local/window.h>
#include <glofrac/parallel/profile.h>

namespace glofrac {

template <int dim>
Window<dim>::Window(FractureProblem<dim> &whole, WindowOutline<dim> window_outline)
    : whole(whole), outline(std::move(window_outline)),
      patch(whole.patch, outline.restriction.cells, outline.restriction.nodes),
      part(whole, patch, outline.restriction), complement{outline.seam} {
  whole.count_window();
  solved_nodes.setZero(outline.rim.size());
  for (int cell = 0; cell < patch.mesh().n_cells(); ++cell) {
    const mesh::Cell<dim> &nodes = whole.patch.mesh().cells[outline.restriction.cells[cell]];
    solved_nodes(nodes) = 1 - outline.rim(nodes).array();
    for (int corner = 0; corner < 1 << dim && outline.rim(nodes).maxCoeff() > 0; ++corner)
      sentinels.emplace_back(patch.mesh().cells[cell][corner], whole.phase_field()[nodes[corner]]);
  }
  whole.layout().take_largest(solved_nodes);
  condense_rest();
}

template <int dim> Vector Window<dim>::unbalanced_outside() {
  return whole.linearize().array() * (1 - outline.own_unknowns.array());
}

template <int dim> void Window<dim>::condense_rest() {
  DisplacementProblem &mechanics = whole.equilibrium();
  whole.linearize();
  solvers::SparseMatrix matrix;
  parallel::timed(parallel::Phase::assembly, [&] {
    matrix = mechanics.assemble_with(
        [&](Assembler &assembler) { whole.body().assemble_without(outline.inside, assembler); });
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
    complement.matrix.setZero(dim * outline.seam.size(), dim * outline.seam.size());
  parallel::sum(complement.matrix.data(), complement.matrix.size());
  complement.spring = parallel::sum(parallel::is_root() ? complement.spring : 0);
  part.set_frame_stiffness(std::exchange(complement.matrix, {}).sparseView());
}

template <int dim> WindowProblem<dim> &Window<dim>::enter() {
  unbalanced = unbalanced_outside();
  on_entering = {whole.displacement(), whole.iterate(), outline.on_seam(whole, whole.displacement())};
  Vector solution = unbalanced;
  parallel::timed(parallel::Phase::substitution, [&] { rest->precondition(solution); });
  condensed = complement.spring * outline.on_seam(whole, solution);
  // The seam must be as far out of balance as it is in the whole problem, once the rest has settled.
  part.take_state(on_entering.seam, condensed);
  return part;
}

/// By reciprocity, the response y of the rest to the weights as a load tells what its own loads add: those
/// that are out of balance, and those with which `leave` moves the seam.
template <int dim>
typename Window<dim>::Functional Window<dim>::condense(Vector weights, double value) const {
  const DisplacementProblem &mechanics = whole.equilibrium();
  const parallel::Layout &layout = mechanics.layout();
  mechanics.constraints.condense(weights);
  Vector response = weights.array() * (1 - outline.own_unknowns.array());
  parallel::timed(parallel::Phase::substitution, [&] { rest->precondition(response); });
  const Vector on_seam = outline.on_seam(whole, response);
  const Vector own = layout.owned_part(weights.cwiseProduct(outline.own_unknowns));

  Functional result{-layout.owned_part(response).dot(unbalanced), Vector::Zero(part.displacement().size())};
  for (int node = 0; node < patch.mesh().n_nodes(); ++node)
    result.slope.template segment<dim>(dim * node) = own.segment<dim>(dim * outline.restriction.nodes[node]);
  if (parallel::is_root()) {
    result.offset += value + on_seam.dot(condensed);
    result.slope.tail(on_seam.size()) = complement.spring * on_seam;
  }
  result.offset -= result.slope.dot(part.displacement());
  return result;
}

template <int dim> void Window<dim>::show_phase_field() {
  whole.fields().iterate(outline.restriction.nodes) = part.fields().iterate;
  whole.fields().phase_field.trial(outline.restriction.nodes) = part.phase_field();
}

template <int dim> void Window<dim>::leave() {
  if (part.t() != whole.t())
    part.scale_to(whole.t());
  show_phase_field();
  // Nodes of the window may belong to the rest alone on another rank.
  const auto spread = [&](Vector &field, const parallel::Layout &layout, int components) {
    if (!layout.distributed())
      return;
    constexpr double unknown = std::numeric_limits<double>::lowest();
    Vector known = Vector::Constant(field.size(), unknown);
    for (const int node : outline.restriction.nodes)
      known.segment(components * node, components) = field.segment(components * node, components);
    layout.take_largest(known);
    field = (known.array() > unknown).select(known, field);
  };
  spread(whole.fields().iterate, whole.layout(), 1);
  spread(whole.fields().phase_field.trial, whole.layout(), 1);

  const Vector seam_load = condensed + complement.spring * (part.frame_displacement() - on_entering.seam);
  Vector step = -unbalanced;
  for (int node = 0; node < static_cast<int>(outline.places.size()); ++node)
    if (outline.places[node] >= 0)
      step.segment<dim>(dim * node) += seam_load.segment<dim>(dim * outline.places[node]);
  parallel::timed(parallel::Phase::substitution, [&] { rest->precondition(step); });
  Vector &u = whole.fields().displacement.trial;
  u += step;
  for (int node = 0; node < patch.mesh().n_nodes(); ++node)
    if (outline.own_unknowns[dim * outline.restriction.nodes[node]] > 0)
      u.segment<dim>(dim * outline.restriction.nodes[node]) =
          part.displacement().template segment<dim>(dim * node);
  spread(u, whole.equilibrium().layout(), dim);
  whole.equilibrium().constraints.distribute(u);
  whole.body().take_back(part.body(), outline.restriction.cells);
  whole.take_iterate();
}

template <int dim> double Window<dim>::error_of_linearization() {
  const double energy = std::max(whole.elastic_energy(), whole.equilibrium().least_energy);
  unbalanced = unbalanced_outside();
  Vector correction = unbalanced;
  parallel::timed(parallel::Phase::substitution, [&] { rest->precondition(correction); });
  return std::sqrt(std::abs(whole.equilibrium().layout().dot(unbalanced, correction)) / (2 * energy));
}

template <int dim> void Window<dim>::abandon() {
  whole.fields().displacement.trial = on_entering.displacement;
  whole.fields().iterate = whole.fields().phase_field.trial = on_entering.phase_field;
}

template <int dim> bool Window<dim>::tip_reached_rim() const {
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

template class Window<2>;
template class Window<3>;

} // namespace glofrac
