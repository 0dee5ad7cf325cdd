#pragma once

#include <glofrac/coupling/frame.h>
#include <glofrac/coupling/growth.h>
#include <glofrac/coupling/method.h>
#include <glofrac/coupling/robin_stiffness.h>

namespace glofrac::coupling {

/// The global problem and the fracture problem on a patch, joined by a frame.
///
/// The unknown of the coupling is the load p on the frame that makes the global problem behave as if the
/// patch stood in place of the fictitious cells. One iteration solves the local problem under the condition
///   r_L + r_C + A (v - u_G) = 0,
/// where v is the frame's displacement and r_L, r_C are the reactions of patch and complement, and then adds
///   S_F (v - u_G) - (r_L + r_C)
/// to p. With A = S_C this is static condensation, and exact at once. With v held at u_G it is the
/// Dirichlet-Neumann iteration.
template <int dim> class GlobalLocal final : public Method {
public:
  GlobalLocal(const problems::Model<dim> &model, mesh::Patch<dim> &patch, const LocalDomainSettings &domain,
              const CouplingSettings &settings);

  void solve(double t, problems::Work &work) override;
  problems::Measurement measure() const override;
  problems::Snapshot snapshot() const override;
  void accept() override;
  void roll_back() override;
  problems::State save() const override;
  void restore(const problems::State &state) override;
  std::vector<std::string> warnings() const override;

private:
  std::vector<std::string> fixed_domain_warnings() const;
  void begin_step(double t);
  /// Iterates until the gaps close, and returns nothing, or until the crack reaches some cells, and returns
  /// those.
  std::vector<int> couple(problems::Work &work);
  /// Solves the local problem, with its fracture domain growing. Returns the cells that the crack has
  /// reached.
  std::vector<int> solve_local(problems::Work &work);
  /// Whether the damage of the complement has moved on too far from the one that the step was solved with.
  bool damage_lags();
  /// Lets that damage follow a crack while it runs.
  void follow_with_damage();
  void solve_global();
  double gap(const Vector &local_displacement, const Vector &local_reaction);
  void grow(const std::vector<int> &cells);
  /// Builds all that depends on the patch's outline.
  void attach(bool inherit_state);
  void make_robin_stiffness(bool refactorize);
  /// Also hands it to the local problem.
  void update_robin_stiffness(bool refactorize);

  const problems::Model<dim> &model;
  mesh::Patch<dim> &patch;
  const LocalDomainSettings &domain;
  const CouplingSettings &settings;
  problems::GlobalProblem<dim> global;
  problems::FractureProblem<dim> local;
  Growth<dim> growth;
  std::optional<Frame<dim>> frame;
  std::optional<FictitiousDomain> fictitious;
  Flexibility flexibility;
  solvers::SparseMatrix robin_stiffness;
  Vector free_mask; ///< 1 on the frame's free unknowns, 0 on its supported ones

  std::vector<bool> fracture_domain; ///< by global cell; empty with one level
  std::vector<std::vector<int>> growth_stages;
  Vector interface_load, complement_reaction;
  /// Gaps are relative to the largest norms so far, since a broken specimen carries nothing.
  struct Scales {
    double displacement = 0;
    double force = 0;
  } scales, accepted_scales;
  int reported_factorizations = 0;
  mutable double complement_error = 0; ///< as last measured
};

} // namespace glofrac::coupling
