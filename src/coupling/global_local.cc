#include <glofrac/coupling/global_local.h>
#include <glofrac/coupling/look_ahead.h>
#include <glofrac/coupling/transfer.h>
#include <glofrac/parallel/profile.h>
#include <glofrac/problems/postprocessing.h>
#include <glofrac/problems/staggered.h>
#include <glofrac/solvers/fixed_point.h>

#include <fmt/core.h>

namespace glofrac::coupling {
namespace {

/// A plastic global tangent is factorized again when an iteration leaves more than this share of the gap.
constexpr double slow_contraction = 0.2;
/// While an iteration changes d by more than this, the crack is running and the past says nothing of the
/// future.
constexpr double running_crack = 0.1;
/// When d has changed by this much somewhere, a tip has moved by about a length scale.
constexpr double tip_travel = 0.3;
/// The estimate from which the complement's error is worth a warning.
constexpr double large_complement_error = 0.02;

} // namespace

template <int dim>
GlobalLocal<dim>::GlobalLocal(const problems::Model<dim> &model, mesh::Patch<dim> &patch,
                              const LocalDomainSettings &domain, const CouplingSettings &settings)
    : model(model), patch(patch), domain(domain), settings(settings),
      global(model, settings.averaged_material, patch.covered(), settings.mean), local(model, patch),
      growth(model, domain, patch) {
  if (!settings.exact_stiffness || !global.linear())
    local.tighten_displacement_tolerance(0.1 * settings.tolerance);
  if (settings.complement == CouplingSettings::Complement::damaged ||
      (settings.complement == CouplingSettings::Complement::automatic && domain.adaptive))
    global.carry_damage();
  attach(false);
  if (domain.levels == 2 && model.fractures()) {
    fracture_domain.resize(patch.covered().size());
    const std::set<int> seeds(patch.seeded_nodes().begin(), patch.seeded_nodes().end());
    std::set<int> seeded;
    for (int cell = 0; cell < patch.mesh().n_cells(); ++cell)
      for (const int node : patch.mesh().cells[cell])
        if (seeds.count(node) > 0)
          seeded.insert(patch.keys()[cell].global_cell);
    for (const int cell : parallel::join(std::vector(seeded.begin(), seeded.end())))
      fracture_domain[cell] = true;
    local.confine_phase_field(fracture_domain);
  }
}

template <int dim> void GlobalLocal<dim>::attach(bool inherit_state) {
  const parallel::Timed timed(parallel::Phase::growth);
  frame.emplace(model.specimen.mesh, patch);
  const std::vector<int> &dofs = frame->dofs;
  const problems::LoadPath &path = global.accepted_state().path;
  problems::Attachment attachment{
      frame->ties, {}, global.displacement()(dofs), path.accepted(dofs), path.previous(dofs)};
  attachment.positions = model.specimen.mesh.positions()(Eigen::all, frame->nodes);
  free_mask.resize(static_cast<Eigen::Index>(dofs.size()));
  for (int k = 0; k < free_mask.size(); ++k) {
    free_mask[k] = global.is_supported(dofs[k]) ? 0 : 1;
    if (global.is_supported(dofs[k]) || settings.condition == CouplingSettings::Condition::dirichlet_neumann)
      attachment.held.push_back(k);
  }
  typename problems::FractureProblem<dim>::Newcomer newcomer;
  if (inherit_state)
    newcomer = [&](int cell) { return inherit(global, patch, cell); };

  global.cover(patch.covered());
  // New cells inherit from the global displacement and accepted state, which the second job leaves alone.
  parallel::both([&] { local.extend(attachment, newcomer); },
                 [&] {
                   fictitious.emplace(global, patch.covered(), dofs, model.solver.backend);
                   interface_load = fictitious->condense(global.holding_load());
                   make_robin_stiffness(inherit_state && !global.linear());
                 });
  local.set_frame_stiffness(robin_stiffness);
}

template <int dim> void GlobalLocal<dim>::update_robin_stiffness(bool refactorize) {
  make_robin_stiffness(refactorize);
  local.set_frame_stiffness(robin_stiffness);
}

template <int dim> void GlobalLocal<dim>::make_robin_stiffness(bool refactorize) {
  if (settings.condition != CouplingSettings::Condition::robin)
    return;
  const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  if (settings.exact_stiffness && refactorize) {
    global.factorize();
    flexibility = {};
  }
  robin_stiffness =
      settings.exact_stiffness
          ? exact_robin_stiffness(global, mesh, patch.covered(), frame->dofs, *fictitious, flexibility)
          : approximate_robin_stiffness(global, mesh, patch.covered(), frame->dofs);
}

template <int dim> void GlobalLocal<dim>::solve(double t, problems::Work &work) {
  begin_step(t);
  for (int corrections = 0;;) {
    std::vector<int> cells = couple(work);
    // A plastic zone runs ahead of its crack, and has drawn the patch there already.
    if constexpr (dim == 2)
      if (!cells.empty() && global.linear())
        cells = with_cells_ahead(model, patch, local.image(), cells);
    const bool lagging = cells.empty() && damage_lags();
    if (cells.empty() && domain.adaptive)
      cells = growth.nucleating(global);
    if (!cells.empty())
      grow(cells);
    else if (!lagging)
      break;
    else if (++corrections < settings.max_iterations)
      solve_global();
    else
      throw solvers::NotConverged(
          "the damage of the complement did not settle within Coupling/Max iterations");
  }
  work.global_factorizations +=
      global.factorizations() - std::exchange(reported_factorizations, global.factorizations());
}

template <int dim> bool GlobalLocal<dim>::damage_lags() {
  const parallel::Timed timed(parallel::Phase::global);
  if (!global.damaged())
    return false;
  const double energy = global.elastic_energy();
  return global.update_damage() >
         2 * settings.damage_tolerance * std::max(energy, 0.1 * global.accepted_state().path.peak_energy);
}

/// Damage that stayed where the tip has been would wedge the crack shut, as a transformed wake does. With the
/// exact Robin condition, two global solves bring it up to date without disturbing the sweeps.
template <int dim> void GlobalLocal<dim>::follow_with_damage() {
  const parallel::Timed timed(parallel::Phase::global);
  const Vector stretch = local.frame_displacement() - global.displacement()(frame->dofs);
  interface_load += fictitious->schur_product(stretch) + robin_stiffness * stretch;
  solve_global();
  global.update_damage(settings.damage_tolerance);
  solve_global();
}

template <int dim> void GlobalLocal<dim>::begin_step(double t) {
  const problems::LoadPath &path = global.accepted_state().path;
  scales = accepted_scales;
  if (!global.linear() && path.continuation(t) > 0) {
    global.begin_step(t);
    interface_load = fictitious->condense(global.holding_load());
  } else {
    // Scaling the accepted load leaves the crack too short and never too long, which the iteration can mend.
    global.roll_back();
    interface_load = fictitious->condense(global.holding_load());
    if (global.linear() && path.t != 0 && t / path.t < 2.5 && t / path.t >= 0)
      interface_load *= t / path.t;
    global.begin_step(t);
  }
  solve_global();
  local.begin_step(t);
}

template <int dim> void GlobalLocal<dim>::solve_global() {
  const parallel::Timed timed(parallel::Phase::global);
  Vector load = Vector::Zero(global.displacement().size());
  load(frame->dofs) = interface_load;
  global.solve(load);
  complement_reaction = interface_load - fictitious->reaction(global.displacement());
  local.set_frame_condition(global.displacement()(frame->dofs), complement_reaction);
}

template <int dim> std::vector<int> GlobalLocal<dim>::solve_local(problems::Work &work) {
  std::vector<int> reached;
  std::vector<int> breaking;
  const auto domain_too_small = [&] {
    if (domain.adaptive)
      reached = growth.reached_by_crack(local.image(), &global);
    if (!fracture_domain.empty())
      breaking = growth.starting_to_break(local, fracture_domain);
    return !reached.empty() || !breaking.empty();
  };
  Vector followed = local.phase_field;
  const auto adjust = [&] {
    if (!global.damaged() || !settings.exact_stiffness || frame->dofs.empty() ||
        local.layout().largest_magnitude(local.phase_field - followed) < tip_travel)
      return;
    followed = local.phase_field;
    follow_with_damage();
  };
  while (!problems::solve_staggered(local, model.solver, work, domain_too_small, adjust) &&
         !breaking.empty()) {
    for (const int cell : breaking)
      fracture_domain[cell] = true;
    local.confine_phase_field(fracture_domain);
    if (!reached.empty())
      break;
  }
  return reached;
}

template <int dim> std::vector<int> GlobalLocal<dim>::couple(problems::Work &work) {
  solvers::FixedPoint fixed_point(settings.acceleration);
  double indicator = std::numeric_limits<double>::infinity();
  double first_load = 0;
  for (int iteration = 0; iteration < settings.max_iterations; ++iteration) {
    const Vector phase_field_before = local.phase_field;
    std::vector<int> reached = solve_local(work);
    if (frame->dofs.empty())
      return reached;

    const Vector displacement = local.frame_displacement();
    const Vector stretch = displacement - global.displacement()(frame->dofs);
    const Vector reaction = settings.condition == CouplingSettings::Condition::robin
                                ? Vector(-(complement_reaction + robin_stiffness * stretch))
                                : Vector(local.frame_reaction().cwiseProduct(free_mask));
    if (local.layout().largest_magnitude(local.phase_field - phase_field_before) > running_crack)
      fixed_point.forget();
    const Vector residual = fictitious->schur_product(stretch) - (reaction + complement_reaction);
    if ((settings.exact_stiffness && global.linear()) || !reached.empty())
      interface_load += residual;
    else
      fixed_point.advance(interface_load, residual);
    solve_global();

    const double previous = std::exchange(indicator, gap(displacement, reaction));
    ++work.coupling_iterations;
    work.observe({"coupling", local.t(), indicator, 0});
    // The gap is relative, so it need not show a divergence; the load does.
    if (iteration == 0)
      first_load = interface_load.norm() + residual.norm();
    if (!std::isfinite(indicator) || interface_load.norm() > 1e12 * first_load)
      throw solvers::NotConverged(
          "the coupling diverges; try Coupling/Condition = robin, or an acceleration");
    if (!reached.empty() || indicator <= settings.tolerance)
      return reached;
    if (!global.linear() && settings.exact_stiffness && indicator > slow_contraction * previous) {
      update_robin_stiffness(true);
      fixed_point.restart();
    }
  }
  throw solvers::NotConverged(
      fmt::format("after {} iterations (Coupling/Max iterations), the gap was still {:.2g}",
                  settings.max_iterations, indicator));
}

/// Gerasimov et al. 2018 join the gaps in displacement and traction; here each is relative, so units drop
/// out.
template <int dim>
double GlobalLocal<dim>::gap(const Vector &local_displacement, const Vector &local_reaction) {
  const double displacement_scale =
      std::max({accepted_scales.displacement, local_displacement.norm(),
                global.displacement().template lpNorm<Eigen::Infinity>(), 1e-300});
  const double force_scale =
      std::max({accepted_scales.force, std::min(local_reaction.norm(), complement_reaction.norm())});
  scales = {displacement_scale, force_scale};
  // Forces are differences of terms of this size, so a frame that carries nothing shows their rounding.
  const double rounding = 1e-14 * fictitious->largest_stiffness() * displacement_scale;
  const double force_gap = std::max(0.0, (local_reaction + complement_reaction).norm() - rounding);
  return std::hypot((global.displacement()(frame->dofs) - local_displacement).norm() / displacement_scale,
                    force_gap / std::max({force_scale, complement_reaction.norm(), 1e6 * rounding, 1e-300}));
}

template <int dim> void GlobalLocal<dim>::grow(const std::vector<int> &cells) {
  const parallel::Timed timed(parallel::Phase::growth);
  growth_stages.push_back(cells);
  local.pack();
  patch.grow(cells);
  attach(true);
  solve_global();
}

template <int dim> problems::Measurement GlobalLocal<dim>::measure() const {
  const parallel::Timed timed(parallel::Phase::output);
  problems::Measurement measurement;
  Vector forces;
  double excess_work = 0;
  parallel::both(
      [&] {
        forces = global.measure(measurement);
        forces(frame->dofs) += local.measure(measurement);
      },
      [&] { excess_work = global.excess_work(); });
  problems::add_place(model.specimen.mesh, model.loading.measured().on_complement(patch.covered()),
                      global.displacement(), forces, measurement);
  const double energy =
      std::max({measurement.elastic_energy, global.accepted_state().path.peak_energy, 1e-300});
  complement_error = measurement.complement_error = excess_work / (2 * energy);
  return measurement;
}

template <int dim> problems::Snapshot GlobalLocal<dim>::snapshot() const {
  const parallel::Timed timed(parallel::Phase::output);
  problems::Snapshot result;
  problems::Fields global_fields;
  parallel::both([&] { result = local.snapshot(); }, [&] { global_fields = global.fields(); });
  result.global = std::move(global_fields);
  if (!fracture_domain.empty())
    problems::add_scalar_field<dim>(result.local, "fracture_domain", [&](int cell) {
      return problems::Nodal<dim>::Constant(fracture_domain[patch.keys()[cell].global_cell] ? 1 : 0);
    });
  const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  for (const int face : frame->faces)
    problems::add_outline(mesh, mesh.face(face), result.interface);
  for (const int face : mesh.boundary_faces())
    if (!patch.covered()[face / (2 * dim)] && parallel::is_root())
      problems::add_outline(mesh, mesh.face(face), result.boundary);
  return result;
}

template <int dim> std::vector<std::string> GlobalLocal<dim>::warnings() const {
  std::vector<std::string> result = domain.adaptive ? std::vector<std::string>() : fixed_domain_warnings();
  if (complement_error > large_complement_error)
    result.emplace_back(
        "The coarse cells outside the local domain make the force too large by an estimated 2% or more; see "
        "the column complement_error. Use more global cells or a larger local domain, and with stiff "
        "inclusions Coupling/Global material = harmonic.");
  return result;
}

template <int dim> std::vector<std::string> GlobalLocal<dim>::fixed_domain_warnings() const {
  if (!growth.reached_by_crack(local.image(), &global).empty())
    return {"d on the interface of the fixed local domain exceeds the growth threshold, so the crack is "
            "held back. Make the domain larger or adaptive."};
  if (global.stress_ratios().maxCoeff() > 1)
    return {"The stress outside the fixed local domain exceeds the strength, but nothing can break there. "
            "Make the domain larger or adaptive."};
  return {};
}

template <int dim> void GlobalLocal<dim>::accept() {
  global.accept();
  local.accept();
  accepted_scales = scales;
}

template <int dim> void GlobalLocal<dim>::roll_back() {
  global.roll_back();
  local.roll_back();
}

template <int dim> problems::State GlobalLocal<dim>::save() const {
  problems::State state;
  global.save(state);
  local.save(state);
  state["coupling/damaged"] = {global.damaged() ? 1.0 : 0.0};
  state["coupling/scales"] = {accepted_scales.displacement, accepted_scales.force};
  state["coupling/fracture domain"].assign(fracture_domain.begin(), fracture_domain.end());
  std::vector<double> &stages = state["coupling/growth"];
  for (const std::vector<int> &cells : growth_stages) {
    stages.insert(stages.end(), cells.begin(), cells.end());
    stages.push_back(-1);
  }
  state["coupling/flexibility"].assign(flexibility.matrix.data(),
                                       flexibility.matrix.data() + flexibility.matrix.size());
  return state;
}

template <int dim> void GlobalLocal<dim>::restore(const problems::State &state) {
  // A run goes on as it began, and those of format 1 had an intact complement.
  if (const auto damaged = state.find("coupling/damaged");
      settings.complement == CouplingSettings::Complement::automatic &&
      (damaged == state.end() || damaged->second == std::vector{0.0}))
    global.drop_damage();
  std::vector<int> cells;
  std::vector<int> grown;
  for (const double cell : state.at("coupling/growth")) {
    if (cell >= 0) {
      cells.push_back(static_cast<int>(cell));
      continue;
    }
    grown.insert(grown.end(), cells.begin(), cells.end());
    growth_stages.push_back(std::exchange(cells, {}));
  }
  if (!grown.empty())
    patch.grow(grown);
  attach(false);
  if (!fracture_domain.empty()) {
    const auto &saved = problems::saved_array(state, "coupling/fracture domain", fracture_domain.size());
    std::transform(saved.begin(), saved.end(), fracture_domain.begin(),
                   [](double flag) { return flag != 0; });
    local.confine_phase_field(fracture_domain);
  }
  global.restore(state);
  local.restore(state);
  const std::vector<double> &saved_scales = problems::saved_array(state, "coupling/scales", 2);
  accepted_scales = {saved_scales[0], saved_scales[1]};
  // The flexibility is only a cache, which a changed Coupling/Condition makes useless.
  if (const auto &saved = state.at("coupling/flexibility");
      static_cast<Eigen::Index>(saved.size()) == flexibility.matrix.size()) {
    std::copy(saved.begin(), saved.end(), flexibility.matrix.data());
    update_robin_stiffness(false);
  }
  reported_factorizations = global.factorizations();
}

template class GlobalLocal<2>;
template class GlobalLocal<3>;

} // namespace glofrac::coupling
