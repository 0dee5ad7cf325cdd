#pragma once

#include <glofrac/coupling/effective_hardening.h>
#include <glofrac/coupling/fracture_domain.h>
#include <glofrac/coupling/frame.h>
#include <glofrac/coupling/grading.h>
#include <glofrac/coupling/method.h>
#include <glofrac/coupling/setup.h>

namespace glofrac::coupling {

/// Whether a case has a graded patch.
template <int dim> bool is_graded(const Setup<dim> &setup);

/// A global model and the fracture problem on a patch, joined by a frame.
///
/// The unknown of the coupling is the load p on the frame. One iteration solves the local problem under its
/// interface condition, and then adds
///   S_F (v - u_G) - (r_L + r_C)
/// to p, where v is the frame's displacement and r_L, r_C are the reactions of patch and complement.
template <int dim> class GlobalLocal final : public Method {
public:
  GlobalLocal(const Setup<dim> &setup, mesh::Patch<dim> &patch,
              std::unique_ptr<GlobalModel<dim>> global_model);

  void solve(double t, problems::Work &work) override;
  double reach(const problems::StepTarget &target, problems::Work &work) override;
  problems::Measurement measure() const override;
  problems::Snapshot snapshot() const override;
  void accept() override;
  void roll_back() override;
  problems::State save() const override;
  void restore(const problems::State &state) override;
  std::vector<std::string> warnings() const override;
  double largest_displacement() const override {
    return parallel::max(
        std::max(global->magnitudes().first, local.displacement().template lpNorm<Eigen::Infinity>()));
  }

private:
  GrowthView<dim> growth_view() const { return {setup.model, setup.domain, patch, local, *global}; }
  /// The cells that any criterion asks for. There are none if the domain is fixed.
  std::vector<int> ask(std::vector<int> (GrowthCriterion<dim>::*question)() const) const;
  /// Solves the outside, and starts the patch from its accepted state.
  void begin_step(double t);
  /// Iterates until the gaps close, and returns nothing, or until some cells must join, and returns those.
  /// `solve_patch` solves the local problem under its present condition, and returns such cells too. If the
  /// patch `may_grow`, an iteration that stalls asks for them.
  std::vector<int> couple(problems::Work &work, const std::function<std::vector<int>()> &solve_patch,
                          bool may_grow);
  /// Solves the local problem, with its fracture domain growing. Returns the cells that must join first.
  std::vector<int> solve_local(problems::Work &work, std::optional<PathFollower> &follower);
  PathFollower follow_path(const problems::StepTarget &target, problems::Work &work);
  /// Adds the energies of both sides.
  problems::SolutionView<dim> view(problems::Measurement &measurement) const;
  /// Lets the damage of the complement follow a crack while it runs.
  void follow_with_damage();
  void solve_global();
  /// Solves the global problem with more load on the frame, and returns how far that moves the whole mesh.
  Vector answer_to(const Vector &added_load);
  double gap(const Vector &local_displacement, const Vector &local_reaction);
  /// Takes in more cells, and grades the patch for the present solution, which has taken so many sweeps.
  void grow(const std::vector<int> &cells, int sweeps);
  /// Changes the patch. If the global model fails at that, everything stays as it was.
  void cover(mesh::Forest<dim> forest, const typename problems::FractureProblem<dim>::NewCells &new_cells);
  problems::Attachment attachment() const;

  const Setup<dim> &setup;
  const mesh::GlobalMesh<dim> &mesh;
  mesh::Patch<dim> &patch;
  const mesh::Forest<dim> first_forest;
  std::unique_ptr<GlobalModel<dim>> global;
  problems::FractureProblem<dim> local;
  std::vector<std::unique_ptr<GrowthCriterion<dim>>> criteria;
  std::optional<FractureDomain<dim>> fracture_domain;
  Frame<dim> frame;
  std::optional<EffectiveHardening<dim>> hardening;

  /// It is empty if all cells of the patch are finest.
  std::optional<Grading<dim>> grading;
  /// Whether the last sweeps have stopped because a crack needs finer cells.
  bool outrun = false;
  /// The cells that have joined, in their order.
  std::vector<int> grown_cells;
  /// The cells that the predictor alone has found in the step under way, and in the last accepted one.
  std::vector<int> predicted, accepted_prediction;
  Vector frame_load;
  FrameState global_side;
  /// Gaps are relative to the largest norms so far, since a broken specimen carries nothing.
  struct Scales {
    double displacement = 0;
    double force = 0;
  } scales, accepted_scales;
  int reported_factorizations = 0;
};

} // namespace glofrac::coupling
