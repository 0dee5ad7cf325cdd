#include <glofrac/coupling/global_model.h>
#include <glofrac/coupling/robin_stiffness.h>
#include <glofrac/mesh/surroundings.h>
#include <glofrac/problems/global_problem.h>
#include <glofrac/problems/quadratic_problem.h>

namespace glofrac::coupling {
namespace {

/// The dense stiffness costs the cube of the number of the frame's unknowns whenever the patch grows, and its
/// square in every product. Beyond so many, the iterations that the stand-in needs are cheaper.
constexpr std::size_t largest_dense_frame = 2000;

/// A global problem of degree 1 or 2, with its fictitious cells and its complement condensed onto the frame.
template <int dim, class Problem> class CoarseModel final : public GlobalModel<dim> {
public:
  CoarseModel(const problems::Model<dim> &model, const CouplingSettings &settings,
              const std::vector<bool> &covered, ComplementStiffness kind)
      : model(model), settings(settings), kind(kind), problem(model, settings.global_material, covered) {
    if (settings.damaged_complement)
      problem.carry_damage();
  }

  void set_patch(const std::vector<bool> &covered, const std::vector<int> &frame_dofs) override {
    const std::vector<bool> covered_before = problem.covered();
    try {
      problem.cover(covered);
      const auto is_supported = [&](int dof) { return problem.is_supported(dof); };
      // A patch that is the whole body has no frame, onto which its cells would be condensed.
      const std::vector<bool> condensed = frame_dofs.empty() ? std::vector<bool>(covered.size()) : covered;
      Condensation next{frame_dofs,
                        {problem.stiffness_of(condensed), is_supported, frame_dofs, model.solver.backend},
                        is_exact_on(frame_dofs)};
      // The cells that have just become fictitious are elastic now, which changes an inelastic tangent.
      condense_complement(next, frame && !problem.linear());
      frame = std::move(next);
    } catch (...) {
      problem.cover(covered_before);
      throw;
    }
  }

  problems::Generations<Vector> frame_displacement() const override {
    const auto &[trial, accepted, previous] = problem.store().displacement;
    return {trial(frame->dofs), accepted(frame->dofs), previous(frame->dofs)};
  }

  const Vector &displacement() const override { return problem.displacement(); }

  std::vector<bool> frame_supports() const override {
    std::vector<bool> supported(frame->dofs.size());
    std::transform(frame->dofs.begin(), frame->dofs.end(), supported.begin(),
                   [&](int dof) { return problem.is_supported(dof); });
    return supported;
  }

  const solvers::SparseMatrix &complement_stiffness() const override { return frame->stiffness; }
  bool is_condensed() const override { return frame->exact && problem.linear(); }

  bool refresh_stiffness() override {
    if (!frame->exact || problem.linear())
      return false;
    condense_complement(*frame, true);
    return true;
  }

  Vector fictitious_product(const Vector &displacement) const override {
    return frame->fictitious.schur_product(displacement);
  }

  std::pair<double, double> magnitudes() const override {
    return {problem.displacement().template lpNorm<Eigen::Infinity>(), frame->fictitious.largest_stiffness()};
  }

  void set_cycles(const material::Cycles &cycles) override { problem.set_cycles(cycles); }

  Vector begin_step(double t) override {
    const problems::LoadPath &path = problem.store().path;
    if (!problem.linear() && path.continuation(t) > 0) {
      problem.begin_step(t);
      return holding_load();
    }
    // Scaling the accepted load leaves the crack too short and never too long, which the iteration can mend.
    problem.roll_back();
    Vector load = holding_load();
    if (problem.linear() && path.t != 0 && t / path.t < 2.5 && t / path.t >= 0)
      load *= t / path.t;
    problem.begin_step(t);
    return load;
  }

  void move_to(double t) override { problem.move_to(t); }
  void update_history() override { problem.update_history(); }

  Vector holding_load() override { return frame->fictitious.condense(problem.holding_load()); }

  FrameState solve(const Vector &frame_load) override {
    Vector load = Vector::Zero(problem.displacement().size());
    load(frame->dofs) = frame_load;
    problem.solve(load);
    return {problem.displacement()(frame->dofs),
            frame_load - frame->fictitious.reaction(problem.displacement())};
  }

  bool carries_damage() const override { return problem.damaged(); }
  void follow_damage() override { problem.update_damage(settings.damage_tolerance); }

  bool settle(double patch_energy, bool strictly) override {
    estimated_errors.reset();
    const double tolerance =
        settings.damage_tolerance * tolerated_share(problem.covered()) * (strictly ? 0.1 : 1);
    // The lag is judged against what the body stores now, since after a break it would be all of the force.
    const double energy = problem.update_history() + patch_energy;
    return problem.update_damage() <= 2 * tolerance * std::max(energy, negligible_energy());
  }

  std::pair<double, double> damage(int cell) const override {
    return {problem.damage_level(cell), problem.peak_damage(cell)};
  }
  std::pair<double, double> inelastic_strain(int cell) const override {
    return problem.inelastic_strain(cell);
  }
  Vector stress_ratios() const override { return problem.stress_ratios(); }
  std::vector<int> loaded_points() const override { return problem.loaded_points(); }
  problems::CellState<dim> sample(const mesh::Patch<dim> &patch, int cell) const override {
    return problem.inherit(patch, cell);
  }

  problems::BodyPart<dim> measure(problems::Measurement &measurement) const override {
    return problem.measure(measurement);
  }
  const problems::CoarseErrors &errors() const override {
    if (!estimated_errors)
      estimated_errors = problem.errors();
    return *estimated_errors;
  }
  double negligible_energy() const override { return 1e-6 * problem.store().path.peak_energy; }
  problems::Fields fields() const override { return problem.fields(); }
  int factorizations() const override { return problem.factorizations(); }

  void accept() override { problem.accept(); }
  void roll_back() override { problem.roll_back(); }

  void save(problems::State &state) const override {
    problem.save(state);
    state["coupling/damaged"] = {problem.damaged() ? 1.0 : 0.0};
    const solvers::DenseMatrix &flexibility = frame->flexibility.matrix;
    state["coupling/flexibility"].assign(flexibility.data(), flexibility.data() + flexibility.size());
  }

  void restore(const problems::State &state) override {
    // A run goes on as it began, and those of format 1 had an intact complement.
    if (const auto damaged = state.find("coupling/damaged");
        settings.complement == CouplingSettings::Complement::automatic &&
        (damaged == state.end() || damaged->second == std::vector{0.0}))
      problem.drop_damage();
    problem.restore(state);
    // The flexibility is only a cache, which a changed Coupling/Condition makes useless.
    solvers::DenseMatrix &flexibility = frame->flexibility.matrix;
    if (const auto &saved = state.at("coupling/flexibility");
        static_cast<Eigen::Index>(saved.size()) == flexibility.size()) {
      std::copy(saved.begin(), saved.end(), flexibility.data());
      condense_complement(*frame, false);
    }
  }

private:
  /// All that depends on the patch's outline.
  struct Condensation {
    std::vector<int> dofs;
    FictitiousDomain fictitious;
    bool exact;
    Flexibility flexibility{};
    solvers::SparseMatrix stiffness{};
  };

  bool is_exact_on(const std::vector<int> &frame_dofs) const {
    return kind == ComplementStiffness::exact ||
           (kind == ComplementStiffness::automatic && problem.has_factor() &&
            frame_dofs.size() <= largest_dense_frame);
  }

  /// Computes the complement's stiffness. `target` changes only once nothing can fail any more.
  void condense_complement(Condensation &target, bool refactorize) {
    if (kind == ComplementStiffness::unused)
      return;
    const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
    std::vector<int> free_dofs = target.dofs;
    std::replace_if(
        free_dofs.begin(), free_dofs.end(), [&](int dof) { return problem.is_supported(dof); }, -1);
    if (!target.exact) {
      std::vector<bool> layer(mesh.cells.size());
      for (const int dof : target.dofs)
        for (const int cell : mesh.cells_at(dof / dim))
          layer[cell] = !problem.covered()[cell];
      solvers::SparseMatrix stiffness = problem.stiffness_of(layer);
      if (mesh.surroundings)
        stiffness += mesh.surroundings->untied(mesh.surroundings->stiffness);
      target.stiffness = approximate_robin_stiffness(stiffness, free_dofs);
      return;
    }
    if (refactorize)
      problem.factorize();
    Flexibility flexibility = frame && !refactorize ? frame->flexibility : Flexibility();
    free_dofs.erase(std::remove(free_dofs.begin(), free_dofs.end(), -1), free_dofs.end());
    flexibility.move_to(
        free_dofs, [&](const auto &dofs, const auto &loaded) { return problem.flexibility(dofs, loaded); });
    target.stiffness = exact_robin_stiffness(target.dofs, pieces_of_complement(mesh, problem.covered()), dim,
                                             target.fictitious, flexibility);
    target.flexibility = std::move(flexibility);
  }

  const problems::Model<dim> &model;
  const CouplingSettings &settings;
  ComplementStiffness kind;
  Problem problem;
  std::optional<Condensation> frame;
  mutable std::optional<problems::CoarseErrors> estimated_errors;
};

} // namespace

template <int dim>
std::unique_ptr<GlobalModel<dim>>
make_coarse_model(const problems::Model<dim> &model, const CouplingSettings &settings,
                  const std::vector<bool> &covered, ComplementStiffness stiffness) {
  if (model.specimen.mesh.quadratic)
    return std::make_unique<CoarseModel<dim, problems::QuadraticProblem<dim>>>(model, settings, covered,
                                                                               stiffness);
  return std::make_unique<CoarseModel<dim, problems::GlobalProblem<dim>>>(model, settings, covered,
                                                                          stiffness);
}

template std::unique_ptr<GlobalModel<2>> make_coarse_model(const problems::Model<2> &,
                                                           const CouplingSettings &,
                                                           const std::vector<bool> &, ComplementStiffness);
template std::unique_ptr<GlobalModel<3>> make_coarse_model(const problems::Model<3> &,
                                                           const CouplingSettings &,
                                                           const std::vector<bool> &, ComplementStiffness);

} // namespace glofrac::coupling
