#include <glofrac/interface/coupling.h>
#include <glofrac/interface/interface_norms.h>
#include <glofrac/interface/published_update.h>
#include <glofrac/parallel/profile.h>
#include <glofrac/solvers/fixed_point.h>

namespace glofrac {
namespace {

/// A plastic global tangent is factorized again when an iteration leaves more than this fraction of the gap.
constexpr double slow_contraction = 0.2;
/// While an iteration changes d by more than this, the crack is running, and an accelerator must forget its
/// past.
constexpr double running_crack = 0.1;
/// A coupling has stalled when its gap has not fallen by a tenth in so many iterations.
constexpr int stalled_iterations = 30;

} // namespace

template <int dim> void Coupling<dim>::move_frame(const std::vector<bool> &covered) {
  Frame<dim> next(mesh, covered);
  global.set_patch(covered, next.dofs);
  current_frame = std::move(next);
}

template <int dim> Attachment Coupling<dim>::attachment() const {
  const std::vector<int> &dofs = current_frame.dofs;
  const auto &[trial, accepted, previous] = global.problem.state.displacement();
  Attachment result{current_frame.ties(mesh, local.patch),
                    {},
                    {trial(dofs), accepted(dofs), previous(dofs)},
                    mesh.positions()(Eigen::indexing::all, current_frame.nodes)};
  for (int dof = 0; dof < static_cast<int>(dofs.size()); ++dof)
    if (global.problem.is_held[dofs[dof]] || condition.holds_frame())
      result.held.push_back(dof);
  return result;
}

template <int dim> void Coupling<dim>::begin_step(double t) {
  scales = accepted_scales;
  parallel::timed(parallel::Phase::global, [&] { frame_load = global.begin_step(t); });
  solve_global();
}

template <int dim> void Coupling<dim>::move_to(double t) {
  if (local.t() != 0 && !global.problem.model.materials.inelastic())
    frame_load *= t / local.t();
  global.problem.move_to(t);
  solve_global();
  local.move_to(t);
}

template <int dim> void Coupling<dim>::scale_to(double t) {
  const parallel::Timed timed(parallel::Phase::global);
  const double factor = t / local.t();
  for (Vector *vector :
       {&frame_load, &global_side.displacement, &global_side.reaction, &global.problem.damage.load})
    *vector *= factor;
  global.problem.move_to(t);
  global.problem.state.move_to(factor * global.problem.state.u());
  local.set_frame_condition(global_side.displacement, global_side.reaction);
  local.move_to(t);
}

template <int dim> void Coupling<dim>::solve_global() {
  const parallel::Timed timed(parallel::Phase::global);
  global_side = global.solve(frame_load);
  local.set_frame_condition(global_side.displacement, global_side.reaction);
}

/// Damage that stayed where the tip has been would wedge the crack shut, as a transformed wake does. With a
/// condensed complement, two global solves bring it up to date without disturbing the sweeps.
template <int dim> void Coupling<dim>::follow_with_damage() {
  const parallel::Timed timed(parallel::Phase::global);
  const Vector stretch = local.frame_displacement() - global_side.displacement;
  frame_load += global.frame().fictitious.schur_product(stretch) + global.frame().stiffness * stretch;
  solve_global();
  global.problem.damage.update(settings.damage_tolerance);
  solve_global();
}

template <int dim> Vector Coupling<dim>::answer_to(const Vector &added_load) {
  const parallel::Timed timed(parallel::Phase::global);
  const Vector before = global.problem.state.displacement().trial;
  global.solve(frame_load + added_load);
  return global.problem.state.displacement().trial - before;
}

template <int dim> bool Coupling<dim>::load_frame(Vector load, bool suffices) {
  const parallel::Timed timed(parallel::Phase::global);
  frame_load.swap(load);
  if (!suffices || !global.answers_on_frame()) {
    solve_global();
    return false;
  }
  const FrameState change = global.answer_to(frame_load - load);
  global_side.displacement += change.displacement;
  global_side.reaction += change.reaction;
  local.set_frame_condition(global_side.displacement, global_side.reaction);
  return true;
}

template <int dim>
Outcome Coupling<dim>::iterate(Work &work, const std::function<Outcome()> &solve_patch,
                               const std::function<bool()> &must_grow, double reduction) {
  solvers::AcceleratorSettings acceleration = settings.acceleration;
  // The sparse stand-in for the stiffness of a large frame needs several times as many plain iterations.
  if (settings.automatic_acceleration && !global.is_condensed() &&
      !global.problem.model.materials.inelastic())
    acceleration.name = "anderson";
  solvers::FixedPoint fixed_point(acceleration);
  PublishedUpdate published(acceleration, current_frame.dofs);
  double indicator = std::numeric_limits<double>::infinity();
  double first_load = 0;
  double goal = settings.tolerance;
  std::pair<double, int> last_progress = {indicator, 0};
  for (int iteration = 0; iteration < settings.max_iterations; ++iteration) {
    const Vector phase_field_before = local.iterate();
    const Outcome outcome = solve_patch();
    if (current_frame.dofs.empty())
      return outcome;

    const Vector displacement = local.frame_displacement();
    const Vector reaction = condition.local_reaction(local, global, global_side);
    if (local.layout().largest_magnitude(local.iterate() - phase_field_before) > running_crack)
      fixed_point.forget();
    const Vector residual = global.frame().fictitious.schur_product(displacement - global_side.displacement) -
                            (reaction + global_side.reaction);
    const bool is_last = global.is_condensed() || outcome == Outcome::outgrown;
    Vector load = frame_load;
    if (is_last)
      load += residual;
    else if (settings.updates_as_published)
      load += published.load_step(residual, answer_to(residual));
    else
      fixed_point.advance(load, residual);
    const bool mesh_lags = load_frame(std::move(load), !is_last && !settings.updates_as_published);

    const std::array<double, 2> gaps = interface_norms(
        mesh, current_frame, global_side.displacement - displacement, reaction + global_side.reaction);
    const double relative_gap = gap(displacement, reaction);
    const double previous =
        std::exchange(indicator, settings.absolute_gaps ? std::hypot(gaps[0], gaps[1]) : relative_gap);
    ++work.coupling_iterations;
    work.observe({"coupling", local.t(), indicator, 0, gaps});
    // The gap is relative, so it need not show a divergence; the load does.
    if (iteration == 0) {
      first_load = frame_load.norm() + residual.norm();
      goal = std::max(goal, reduction * indicator);
    }
    if (!std::isfinite(indicator) || frame_load.norm() > 1e12 * first_load)
      throw solvers::NotConverged(
          "the coupling diverges; try Coupling/Condition = robin, or an acceleration");
    if (indicator < 0.9 * last_progress.first)
      last_progress = {indicator, iteration};
    const bool is_done = outcome == Outcome::outgrown || indicator <= goal;
    const bool has_stalled = (iteration - last_progress.second + 1) % stalled_iterations == 0;
    if (mesh_lags && (is_done ? reduction == 0 : has_stalled))
      solve_global();
    if (is_done)
      return outcome;
    // With a crack held at the frame or a collapsing complement, only a larger patch may have a solution.
    if (has_stalled && must_grow())
      return Outcome::outgrown;
    if (indicator > slow_contraction * previous && global.refresh_stiffness()) {
      local.set_frame_stiffness(global.frame().stiffness);
      fixed_point.restart();
    }
  }
  throw solvers::NotConverged(
      fmt::format("after {} iterations (Coupling/Max iterations), the gap was still {:.2g}",
                  settings.max_iterations, indicator));
}

/// Gerasimov et al. 2018 join the gaps in displacement and traction; here each is relative, so units drop
/// out.
template <int dim> double Coupling<dim>::gap(const Vector &local_displacement, const Vector &local_reaction) {
  const double largest_displacement =
      global.problem.state.displacement().trial.template lpNorm<Eigen::Infinity>();
  const double displacement_scale =
      std::max({accepted_scales[0], local_displacement.norm(), largest_displacement, 1e-300});
  const double force_scale =
      std::max({accepted_scales[1], std::min(local_reaction.norm(), global_side.reaction.norm())});
  scales = {displacement_scale, force_scale};
  // Forces are differences of terms of this size, so a frame that carries nothing shows their rounding.
  const double rounding = 1e-14 * global.frame().fictitious.largest_stiffness() * displacement_scale;
  const double force_gap = std::max(0.0, (local_reaction + global_side.reaction).norm() - rounding);
  return std::hypot((global_side.displacement - local_displacement).norm() / displacement_scale,
                    force_gap / std::max({force_scale, global_side.reaction.norm(), 1e6 * rounding, 1e-300}));
}

template class Coupling<2>;
template class Coupling<3>;

} // namespace glofrac
