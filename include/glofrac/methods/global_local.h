#pragma once

#include <glofrac/adaptivity/fracture_domain.h>
#include <glofrac/adaptivity/local_domain.h>
#include <glofrac/global/effective_hardening.h>
#include <glofrac/interface/coupling.h>
#include <glofrac/methods/setup.h>

namespace glofrac {

/// Whether a case has a graded patch.
template <int dim> bool is_graded(const Setup<dim> &setup);

/// The global-local method: a global model, coupled to the fracture problem on a patch that follows the
/// cracks.
template <int dim> class GlobalLocal final : public PatchMethod<dim> {
public:
  GlobalLocal(const Setup<dim> &setup, mesh::Patch<dim> &patch);

  void start_on(mesh::Forest<dim> forest) override;
  void come_to_rest() override;
  double reach(const StepTarget &target, StepControl &control, Work &work) override;
  void solve_frozen(double t, bool with_phase_field, Work &work) override;
  Method::Reading read(const std::string &quantity) const override;
  Method::Reading estimate(const std::string &quantity, Work &work) override;
  bool scale_to(double t) override;
  double accuracy() const override {
    return std::max(local.displacement_accuracy(), global.is_condensed() ? 0 : setup.coupling.tolerance);
  }
  double largest_displacement() const override;
  Measurement measure() const override;
  Snapshot snapshot() const override;
  std::vector<std::string> warnings() const override;
  void accept() override;
  void roll_back() override;
  State save() const override;
  void restore(const State &state) override;

private:
  GrowthView<dim> growth_view() const { return {setup.model, setup.domain, patch, local, global.complement}; }
  /// Solves the outside, and starts the patch from its accepted state.
  void begin_step(double t);
  /// Couples the present patch, lets the complement settle, and asks whether the patch suffices.
  Outcome solve_with_patch(StepControl &control, Work &work);
  /// Sweeps the local problem under its present condition, with its fracture domain growing.
  Outcome sweep_patch(StepControl &control, Work &work);
  /// Gives the patch the cells that its domain has asked for, in a step that has taken so many sweeps.
  void grow(int sweeps);
  /// Changes the patch. If the global model fails at that, everything stays as it was.
  void cover(mesh::Forest<dim> forest, const typename FractureProblem<dim>::NewCells &new_cells);
  /// Adds the energies of both sides.
  SolutionView<dim> view(Measurement &measurement) const;

  const Setup<dim> &setup;
  const mesh::GlobalMesh<dim> &mesh;
  mesh::Patch<dim> &patch;
  GlobalModel<dim> global;
  FractureProblem<dim> local;
  Coupling<dim> coupling;
  LocalDomain<dim> domain;
  std::optional<FractureDomain<dim>> fracture_domain;
  std::optional<EffectiveHardening<dim>> hardening;
  int reported_factorizations = 0;
};

} // namespace glofrac
