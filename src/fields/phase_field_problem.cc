#include <glofrac/fields/phase_field_problem.h>
#include <glofrac/parallel/profile.h>

namespace glofrac {
namespace {

constexpr int max_bound_iterations = 500;
/// The next sweep goes on from where Newton's method for a law that is not quadratic stops.
constexpr int max_newton_steps = 8;

template <int dim>
Table<dim> diffusion_matrix(const CellShape<dim> &shape, const material::CrackLaw<dim> &crack) {
  Table<dim> matrix = Table<dim>::Zero();
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j)
      matrix += crack.diffusion(i, j) * shape.integrators[i].lazyProduct(shape.gradients[j]);
  return matrix;
}

/// Half a profile that starts from d has an energy that goes with the integral of sqrt(w) up to d. This alpha
/// makes the energy of a support exact at d = 1/2, as any makes it at 0 and 1.
template <int dim> double linear_fraction(const material::CrackLaw<dim> &crack) {
  constexpr int n = 1 << dim;
  std::array<double, 2> halves{};
  for (int part = 0; part < 8; ++part)
    halves[part / 4] +=
        crack.resistance((Lanes<dim>::LinSpaced(0.5, n - 0.5) / n + part) / 8).value.sqrt().sum();
  return std::clamp(4 * halves[0] / (halves[0] + halves[1]) - 1, 0.0, 1.0);
}

} // namespace

template <int dim>
PhaseFieldProblem<dim>::PhaseFieldProblem(const Discretization<dim> &discretization,
                                          const std::vector<int> &cell_numbers,
                                          const std::vector<mesh::Tie> &hanging_nodes,
                                          const std::vector<int> &broken_nodes,
                                          const SolverSettings &settings, const parallel::Layout &whole_mesh,
                                          const std::vector<std::int64_t> &node_ids,
                                          const std::vector<int> &held_nodes)
    : linear_solver(settings.backend), settings(settings), mesh(discretization.mesh),
      constraints(build_mesh(discretization, cell_numbers, hanging_nodes, broken_nodes, whole_mesh, node_ids,
                             held_nodes)),
      assembler(constraints), schedule(static_cast<int>(cells.size()), layout().portions.tasks_of_nodes(),
                                       [&](int cell) { return cells[cell].nodes; }) {}

template <int dim>
Constraints PhaseFieldProblem<dim>::build_mesh(const Discretization<dim> &discretization,
                                               const std::vector<int> &cell_numbers,
                                               const std::vector<mesh::Tie> &hanging_nodes,
                                               const std::vector<int> &broken_nodes,
                                               const parallel::Layout &whole_mesh,
                                               const std::vector<std::int64_t> &node_ids,
                                               const std::vector<int> &held_nodes) {
  std::vector<int> own(mesh.nodes.size(), -1);
  const auto take = [&](int node) {
    if (own[node] < 0) {
      own[node] = n_nodes();
      node_numbers.push_back(node);
    }
    return own[node];
  };
  enum Role { outside, unknown, intact };
  Vector roles = Vector::Constant(mesh.n_nodes(), outside);
  for (const int number : cell_numbers) {
    Cell cell{number,
              discretization.mesh.cells[number],
              discretization.shapes[number],
              discretization.materials[number]->crack.get(),
              nullptr,
              1,
              Lanes<dim>::Zero()};
    const auto [matrix, is_new] = diffusion_matrices.try_emplace({cell.shape, cell.crack});
    if (is_new)
      matrix->second = diffusion_matrix(*cell.shape, *cell.crack);
    cell.diffusion = &matrix->second;
    for (int &node : cell.nodes) {
      roles[node] = std::max<double>(roles[node], cell.crack->breakable ? unknown : intact);
      node = take(node);
    }
    bounds = std::max(bounds, cell.crack->bounds);
    quadratic &= cell.crack->quadratic;
    if (cell.crack->breakable)
      least_damage_scale = std::min(least_damage_scale, cell.crack->damage_scale);
    cells.push_back(cell);
  }
  bounds = static_cast<decltype(bounds)>(whole_mesh.max(static_cast<int>(bounds)));
  if (settings.augmented_lagrangian)
    bounds = decltype(bounds)::irreversible;
  quadratic = !whole_mesh.any(!quadratic);
  least_damage_scale = 1 / whole_mesh.max(1 / least_damage_scale);
  whole_mesh.take_largest(roles);
  for (int node = 0; node < mesh.n_nodes(); ++node)
    if (roles[node] == intact)
      fixed_values[take(node)] = 0;
    else if (roles[node] == unknown)
      take(node);
  for (const int node : broken_nodes)
    if (own[node] >= 0)
      fixed_values[own[node]] = 1;

  std::vector<mesh::Tie> ties;
  for (mesh::Tie tie : hanging_nodes) {
    bool inside = (tie.node = own[tie.node]) >= 0;
    for (auto &master : tie.masters)
      inside &= (master.first = own[master.first]) >= 0;
    if (inside)
      ties.push_back(tie);
  }
  std::vector<int> fixed;
  for (const auto &[node, value] : fixed_values)
    fixed.push_back(node);
  for (const int node : held_nodes)
    if (own[node] >= 0)
      fixed.push_back(own[node]);
  parallel::Layout node_layout;
  if (whole_mesh.distributed()) {
    std::vector<std::int64_t> ids(node_numbers.size());
    std::transform(node_numbers.begin(), node_numbers.end(), ids.begin(),
                   [&](int node) { return node_ids[node]; });
    node_layout = parallel::Layout(ids);
  }
  if (parallel::n_threads() > 1)
    node_layout.portions = {parallel::deal_by_position(mesh.positions()(Eigen::indexing::all, node_numbers)),
                            1};
  return {n_nodes(), 1, ties, fixed, std::move(node_layout)};
}

template <int dim> void PhaseFieldProblem<dim>::charge_supports(const Vector &areas) {
  if (areas.size() == 0 || areas.isZero(0))
    return;
  support_slopes.setZero(n_nodes());
  support_curvatures.setZero(n_nodes());
  for (const Cell &cell : cells)
    for (const int node : cell.nodes)
      if (const double energy = areas[node_numbers[node]] * cell.crack->toughness / 2; energy > 0) {
        // Without a bound on d, a slope would make it negative.
        const double alpha = cell.crack->bounds == decltype(bounds)::none ? 0 : linear_fraction(*cell.crack);
        support_slopes[node] = alpha * energy;
        support_curvatures[node] = 2 * (1 - alpha) * energy;
      }
}

template <int dim>
Vector PhaseFieldProblem<dim>::linearize(const Step &step, const Vector &start, const Vector &d) {
  const parallel::Timed timed(parallel::Phase::material);
  const Table<dim> values = ReferenceCell<dim>::get().values;
  const Table<dim> transposed = values.transpose();
  Vector right_hand_side;
  layout().portions.assign(right_hand_side, Vector::Zero(n_nodes()));
  schedule.for_each([&](int number) {
    Cell &cell = cells[number];
    // A quadratic energy has the same expansion around every d.
    const Lanes<dim> around = quadratic ? Lanes<dim>::Zero() : times<dim>(values, gather<dim>(cell.nodes, d));
    const material::CrackTerms<dim> terms = cell.crack->terms(around, step.state.trial(cell.number));
    // Where the energy is concave, its tangent plane lies above it. A step on that plane still descends.
    const Lanes<dim> curvature = terms.curvature.max(0);
    // A step of no duration holds a viscous crack still.
    const double viscous = cell.crack->viscosity / std::max(step.time_step, 1e-100);
    Lanes<dim> source = curvature * around - terms.slope;
    if (viscous > 0)
      source +=
          viscous * times<dim>(values, gather<dim>(mesh.cells[cell.number], step.state.phase_field.accepted));
    if (step.stabilization > 0)
      source += step.stabilization * times<dim>(values, gather<dim>(cell.nodes, start));
    cell.diffusion_factor = terms.gradient_factor;
    cell.reaction = cell.shape->weights * (curvature + (viscous + step.stabilization));
    scatter<dim>(cell.nodes, times<dim>(transposed, (cell.shape->weights * source).eval()), right_hand_side);
  });
  if (support_slopes.size() > 0)
    right_hand_side -= support_slopes;
  constraints.condense(right_hand_side);
  return right_hand_side;
}

template <int dim> bool PhaseFieldProblem<dim>::solve(const Step &step, Vector &d) {
  if (!layout().any(!cells.empty()))
    return false;
  const auto numbers = Eigen::VectorXi::Map(node_numbers.data(), n_nodes());
  Vector own_d;
  layout().portions.assign(own_d, d(numbers));
  for (const auto &[node, value] : fixed_values)
    own_d[node] = value;
  const Vector right_hand_side = linearize(step, own_d, own_d);
  if (!layout().any((right_hand_side.array() > 0).any() || !own_d.isZero(0)))
    return false;

  if (step.multipliers != nullptr)
    solve_and_update_multipliers(step, right_hand_side, own_d);
  else if (quadratic)
    solve_linearized(step, right_hand_side, own_d);
  else
    solve_by_newton(step, right_hand_side, own_d);
  layout().portions.for_each(n_nodes(),
                             [&](auto part) { d(numbers.segment(part.first(), part.size())) = own_d(part); });
  return true;
}

template <int dim> Vector PhaseFieldProblem<dim>::lower_bound(const Step &step) const {
  if (bounds != decltype(bounds)::irreversible)
    return Vector::Zero(n_nodes());
  Vector lower = step.state.phase_field.accepted(node_numbers);
  // A node beside unbreakable cells may have inherited damage from a coarse one, and a hanging node may have
  // been seeded or have had a value of its own. No force could lift either to that.
  for (const auto &[node, value] : fixed_values)
    lower[node] = value;
  constraints.distribute(lower);
  return lower.cwiseMin(1);
}

template <int dim> Vector PhaseFieldProblem<dim>::bound_penalties() const {
  Vector gamma = Vector::Zero(n_nodes());
  for (const Cell &cell : cells)
    scatter<dim>(cell.nodes,
                 settings.penalty *
                     (cell.diffusion_factor * cell.diffusion->diagonal() + cell.reaction.matrix()),
                 gamma);
  layout().sum_contributions(gamma);
  return gamma;
}

template <int dim> Vector PhaseFieldProblem<dim>::residual(const Vector &right_hand_side, const Vector &d) {
  penalties.resize(0);
  Vector product;
  apply(d, product);
  return right_hand_side - product;
}

/// Projected Newton: each step holds the nodes that are pressed against a bound, and clips the others.
template <int dim>
void PhaseFieldProblem<dim>::solve_by_newton(const Step &step, Vector right_hand_side, Vector &d) {
  const Vector lower = lower_bound(step);
  const Vector start = d;
  Vector correction;
  for (int newton_step = 1;; ++newton_step) {
    const Vector unbalanced = residual(right_hand_side, d);
    penalties = bound_penalties();
    for (int node = 0; node < n_nodes(); ++node)
      if (!constraints.is_free(node) || (unbalanced[node] > 0 ? d[node] < 1 : d[node] > lower[node]))
        penalties[node] = 0;
    const auto held = penalties.array() > 0;
    require_progress(linear_solver.solve(*this, held.select(0, unbalanced), correction, 0.03).status,
                     "the solve for d");
    const Vector before = d;
    d = (d + held.select(0, correction)).cwiseMax(lower).cwiseMin(1);
    constraints.distribute(d);
    const double wanted =
        0.1 * std::max(layout().largest_magnitude(d - start), least_damage_scale * settings.tolerance);
    if (newton_step == max_newton_steps || layout().largest_magnitude(d - before) <= wanted)
      return;
    right_hand_side = linearize(step, start, d);
  }
}

template <int dim>
void PhaseFieldProblem<dim>::solve_linearized(const Step &step, const Vector &right_hand_side, Vector &d) {
  if (bounds != decltype(bounds)::none) {
    solve_within_bounds(right_hand_side, lower_bound(step), d);
  } else {
    Vector product;
    Vector correction;
    apply(d, product);
    layout().portions.assign(product, right_hand_side - product);
    require_progress(linear_solver.solve(*this, product, correction, step.reduction).status,
                     "the solve for d");
    layout().portions.assign(d, d + correction);
  }
  constraints.distribute(d);
}

/// The augmented Lagrangian of lower <= d <= 1. A node at a bound feels the force m + gamma (bound - d),
/// which then becomes its multiplier m. Each iteration updates the multipliers and the set of such nodes
/// together.
template <int dim>
void PhaseFieldProblem<dim>::solve_within_bounds(const Vector &right_hand_side, const Vector &lower,
                                                 Vector &d) {
  const Vector gamma = bound_penalties();
  const Vector start = d;
  Vector unbalanced = residual(right_hand_side, d);
  Vector multipliers = -unbalanced;
  Vector correction;
  // `side` is positive at the nodes that the lower bound holds, and negative at those that the upper one
  // does.
  Vector side = Vector::Zero(n_nodes());
  for (int iteration = 0; iteration < max_bound_iterations; ++iteration) {
    penalties.setZero(n_nodes());
    for (int node = 0; node < n_nodes(); ++node) {
      const double lifting = multipliers[node] + gamma[node] * (lower[node] - d[node]);
      const double pressing = multipliers[node] + gamma[node] * (1 - d[node]);
      // A node is let go only once its multiplier has changed its sign. Otherwise neighbours could take
      // turns.
      if (side[node] * multipliers[node] > 0) {
        multipliers[node] = side[node] > 0 ? lifting : pressing;
      } else {
        multipliers[node] = constraints.is_free(node) ? std::max(lifting, 0.0) + std::min(pressing, 0.0) : 0;
        side[node] = multipliers[node];
      }
      if (side[node] != 0)
        penalties[node] = gamma[node];
    }
    require_progress(linear_solver.solve(*this, unbalanced + multipliers, correction, 1e-3).status,
                     "the solve for d");
    d += correction;
    multipliers -= penalties.cwiseProduct(correction);

    const double violation =
        layout().largest_magnitude((lower - d).array().max(d.array() - 1).max(0).matrix());
    const double change = layout().largest_magnitude(correction);
    const bool settled = change <= 0.01 * std::max(settings.tolerance, layout().largest_magnitude(d - start));
    if (violation <= settings.bound_tolerance && settled && iteration > 0) {
      // A node that a bound holds is put exactly onto it, if it is within the tolerance.
      d = (multipliers.array() > 0 && (d - lower).array() <= settings.bound_tolerance)
              .select(lower, d.cwiseMax(lower).cwiseMin(1));
      return;
    }
    unbalanced = residual(right_hand_side, d);
    constraints.distribute(d);
  }
  throw solvers::NotConverged("the bounds on the phase field were not met");
}

template <int dim> void PhaseFieldProblem<dim>::apply(const Vector &x, Vector &result) const {
  const Table<dim> values = ReferenceCell<dim>::get().values;
  const Table<dim> transposed = values.transpose();
  constraints.begin_product(x, distributed, result);
  if (penalties.size() > 0)
    layout().portions.assign(result, layout().owned_part(penalties).cwiseProduct(x));
  schedule.for_each([&](int number) {
    const Cell &cell = cells[number];
    const Nodal<dim> nodal = gather<dim>(cell.nodes, distributed);
    const Lanes<dim> weighted = cell.reaction * times<dim>(values, nodal);
    scatter<dim>(cell.nodes,
                 cell.diffusion_factor * times<dim>(*cell.diffusion, nodal) +
                     times<dim>(transposed, weighted),
                 result);
  });
  if (support_curvatures.size() > 0)
    result += support_curvatures.cwiseProduct(distributed);
  constraints.condense(result);
}

template <int dim> Table<dim> PhaseFieldProblem<dim>::cell_matrix(const Cell &cell) const {
  const Table<dim> &values = ReferenceCell<dim>::get().values;
  const Table<dim> weighted = values.array().colwise() * cell.reaction;
  return cell.diffusion_factor * *cell.diffusion + values.transpose().lazyProduct(weighted);
}

template <int dim> const solvers::SparseMatrix &PhaseFieldProblem<dim>::pattern() {
  return assembler.lay_out(static_cast<int>(cells.size()), 1, [&](int cell) { return cells[cell].nodes; });
}

template <int dim> const solvers::SparseMatrix &PhaseFieldProblem<dim>::assemble() {
  pattern();
  assembler.begin();
  assembler.add_cells<1>([&](int cell) { return cell_matrix(cells[cell]); });
  for (int node = 0; node < support_curvatures.size(); ++node)
    if (support_curvatures[node] > 0)
      assembler.add(node, node, support_curvatures[node]);
  return assembler.finish(penalties.size() > 0 ? layout().owned_part(penalties) : penalties);
}

template <int dim> Vector PhaseFieldProblem<dim>::diagonal() const {
  const Table<dim> squares = ReferenceCell<dim>::get().values.cwiseAbs2().transpose();
  Vector result = support_curvatures.size() > 0 ? support_curvatures : Vector::Zero(n_nodes());
  schedule.for_each([&](int number) {
    const Cell &cell = cells[number];
    scatter<dim>(cell.nodes,
                 cell.diffusion_factor * cell.diffusion->diagonal() +
                     times<dim>(squares, cell.reaction).matrix(),
                 result);
  });
  // The entry of a hanging node counts towards its masters, which is near enough for a preconditioner.
  constraints.collect(result);
  if (penalties.size() > 0)
    result += layout().owned_part(penalties);
  return result;
}

template <int dim> solvers::Nodes PhaseFieldProblem<dim>::nodes() const {
  return {mesh.positions()(Eigen::indexing::all, node_numbers), 1, layout().portions.tasks_of_nodes()};
}

template <int dim> double PhaseFieldProblem<dim>::energy(const Vector &d) const {
  const Table<dim> &values = ReferenceCell<dim>::get().values;
  const Vector own_d = d(node_numbers);
  double sum =
      support_slopes.size() > 0 ? own_d.dot(support_slopes + support_curvatures.cwiseProduct(own_d) / 2) : 0;
  for (const Cell &cell : cells) {
    const Nodal<dim> nodal = gather<dim>(cell.nodes, own_d);
    sum += (cell.shape->weights * cell.crack->resistance(times<dim>(values, nodal)).value +
            0.5 * nodal.array() * times<dim>(*cell.diffusion, nodal))
               .sum();
  }
  return sum;
}

template <int dim> double PhaseFieldProblem<dim>::unpaid_energy(const StateStore<dim> &state) const {
  if (!settings.augmented_lagrangian)
    return 0;
  double sum = 0;
  for (const Cell &cell : cells) {
    const material::CrackLaw<dim> &law = *cell.crack;
    if (law.least_driving_force == 0)
      continue;
    const auto lacking_force = [&](material::ConstStateView<dim> variables) -> Lanes<dim> {
      return (law.least_driving_force - variables[law.driving_force] / law.toughness_factor(variables))
          .max(0);
    };
    const auto degradation = [&](const Vector &d) -> Lanes<dim> {
      return law
          .degradation(times<dim>(ReferenceCell<dim>::get().values, gather<dim>(mesh.cells[cell.number], d)))
          .value;
    };
    sum += (cell.shape->weights *
            (lacking_force(state.accepted(cell.number)) + lacking_force(state.trial(cell.number))) / 2 *
            (degradation(state.phase_field.accepted) - degradation(state.phase_field.trial)))
               .sum();
  }
  return sum;
}

template class PhaseFieldProblem<2>;
template class PhaseFieldProblem<3>;

} // namespace glofrac
