#include <glofrac/interface/global_model.h>

namespace glofrac {
namespace {

/// The dense stiffness costs the cube of the number of the frame's unknowns whenever the patch grows, and its
/// square in every product. Beyond so many, the iterations that the stand-in needs are cheaper.
constexpr std::size_t largest_dense_frame = 2000;

/// The unknowns, with -1 in place of those that are held.
std::vector<int> free_among(std::vector<int> dofs, const std::vector<bool> &is_held) {
  std::replace_if(
      dofs.begin(), dofs.end(), [&](int dof) { return is_held[dof]; }, -1);
  return dofs;
}

} // namespace

template <int dim>
GlobalModel<dim>::GlobalModel(const Model<dim> &model, const CouplingSettings &settings,
                              const std::vector<bool> &covered, ComplementStiffness kind)
    : problem(model, settings.global_material, covered), complement(problem), settings(settings), kind(kind) {
  problem.damage.carry(settings.damaged_complement);
}

template <int dim>
void GlobalModel<dim>::set_patch(const std::vector<bool> &covered, const std::vector<int> &frame_dofs) {
  const std::vector<bool> covered_before = problem.elements.covered();
  const bool was_linear = problem.elements.is_linear();
  try {
    problem.cover(covered);
    // A patch that is the whole body has no frame, onto which its cells would be condensed.
    const std::vector<bool> condensed = frame_dofs.empty() ? std::vector<bool>(covered.size()) : covered;
    Condensation next{
        frame_dofs,
        {problem.stiffness_of(condensed, true), problem.is_held, frame_dofs, problem.model.solver.backend},
        kind == ComplementStiffness::exact ||
            (kind == ComplementStiffness::automatic && problem.stiffness.has_factor() &&
             frame_dofs.size() <= largest_dense_frame)};
    // The cells that have just become fictitious are linear now, which changes the tangent of any that were
    // not.
    const bool is_stale = condensation && !(was_linear && problem.elements.is_linear());
    if (is_stale && (next.is_exact || problem.elements.is_linear()))
      problem.factorize();
    condense_complement(next, is_stale);
    condensation = std::move(next);
  } catch (...) {
    problem.cover(covered_before);
    throw;
  }
}

template <int dim> bool GlobalModel<dim>::refresh_stiffness() {
  if (!condensation->is_exact || problem.elements.is_linear())
    return false;
  problem.factorize();
  condense_complement(*condensation, true);
  return true;
}

/// `target` changes only once nothing can fail any more. Unless the factor `is_stale`, the known flexibility
/// still holds.
template <int dim> void GlobalModel<dim>::condense_complement(Condensation &target, bool is_stale) {
  if (kind == ComplementStiffness::unused)
    return;
  const mesh::GlobalMesh<dim> &mesh = problem.space.mesh;
  const std::vector<bool> &covered = problem.elements.covered();
  std::vector<int> free_dofs = free_among(target.dofs, problem.is_held);
  if (!target.is_exact) {
    std::vector<bool> layer(mesh.cells.size());
    for (const int dof : target.dofs)
      for (const int cell : mesh.cells_at(dof / dim))
        layer[cell] = !covered[cell];
    target.stiffness = approximate_robin_stiffness(problem.stiffness_of(layer, false), free_dofs);
    return;
  }
  Flexibility flexibility = condensation && !is_stale ? condensation->flexibility : Flexibility();
  free_dofs.erase(std::remove(free_dofs.begin(), free_dofs.end(), -1), free_dofs.end());
  flexibility.move_to(free_dofs, [&](const auto &dofs, const auto &loaded) {
    return problem.stiffness.flexibility(dofs, loaded);
  });
  target.stiffness = exact_robin_stiffness(target.dofs, pieces_of_complement(mesh, covered), dim,
                                           target.fictitious, flexibility);
  target.flexibility = std::move(flexibility);
}

template <int dim> Vector GlobalModel<dim>::begin_step(double t) {
  const LoadPath &path = problem.state.path;
  const bool yields = problem.model.materials.inelastic();
  if (yields && path.continuation(t) > 0) {
    problem.begin_step(t);
    return holding_load();
  }
  // Scaling the accepted load leaves the crack too short and never too long, which the iteration can mend.
  problem.roll_back();
  Vector load = holding_load();
  if (!yields && path.t != 0 && t / path.t < 2.5 && t / path.t >= 0)
    load *= t / path.t;
  problem.begin_step(t);
  return load;
}

template <int dim> FrameState GlobalModel<dim>::solve(const Vector &frame_load) {
  const Vector &u = problem.state.displacement().trial;
  Vector load = Vector::Zero(u.size());
  load(condensation->dofs) = frame_load;
  problem.solve(load);
  return {u(condensation->dofs), frame_load - condensation->fictitious.reaction(u)};
}

template <int dim> FrameState GlobalModel<dim>::answer_to(const Vector &added_load) const {
  const Vector displacement =
      problem.stiffness.response(free_among(condensation->dofs, problem.is_held), added_load);
  return {displacement, added_load - condensation->fictitious.schur_product(displacement)};
}

template <int dim> bool GlobalModel<dim>::settle(double patch_energy, double tolerance) {
  complement.forget_errors();
  // The lag is judged against what the body stores now, since after a break it would be all of the force.
  const double energy = problem.update_history() + patch_energy;
  return problem.damage.update() <= 2 * tolerance * std::max(energy, complement.negligible_energy());
}

template <int dim> void GlobalModel<dim>::save(State &state) const {
  problem.save(state);
  state["coupling/damaged"] = {problem.damage.is_carried() ? 1.0 : 0.0};
  const solvers::DenseMatrix &flexibility = condensation->flexibility.matrix;
  state["coupling/flexibility"].assign(flexibility.data(), flexibility.data() + flexibility.size());
}

template <int dim> void GlobalModel<dim>::restore(const State &state) {
  // A run goes on as it began, unless the case asks for something else.
  if (settings.complement == CouplingSettings::Complement::automatic &&
      saved_array(state, "coupling/damaged", 1).front() == 0)
    problem.damage.carry(false);
  problem.restore(state);
  // The flexibility is only a cache, which a changed Coupling/Condition makes useless.
  solvers::DenseMatrix &flexibility = condensation->flexibility.matrix;
  if (const auto &saved = state.at("coupling/flexibility");
      static_cast<Eigen::Index>(saved.size()) == flexibility.size()) {
    std::copy(saved.begin(), saved.end(), flexibility.data());
    condense_complement(*condensation, false);
  }
}

template class GlobalModel<2>;
template class GlobalModel<3>;

} // namespace glofrac
