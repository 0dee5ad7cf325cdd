#pragma once

#include <glofrac/global/complement.h>
#include <glofrac/interface/coupling_settings.h>
#include <glofrac/interface/robin_stiffness.h>

namespace glofrac {

/// The stiffness that the complement shows on the frame. The automatic one is exact while the frame is small.
enum class ComplementStiffness { unused, exact, approximate, automatic };

/// The global side of the frame, after a solve.
struct FrameState {
  Vector displacement;
  /// The forces with which the complement resists. They are zero at supported unknowns.
  Vector reaction;
};

/// The global problem, condensed onto the frame. All of it changes with the patch's outline.
struct Condensation {
  /// The global unknowns of the frame.
  std::vector<int> dofs;
  FictitiousDomain fictitious;
  /// Whether `stiffness` is the Schur complement S_C of the complement's tangent, and not a stand-in.
  bool is_exact;
  /// The Robin stiffness. It is empty if the interface condition needs none.
  solvers::SparseMatrix stiffness{};
  Flexibility flexibility{};
};

/// The global problem as the coupling sees it. Its unknown is a load on the frame, which makes the global
/// problem behave as if the patch stood in place of the fictitious cells under it. All ranks call each
/// function together.
///
/// The loads, the damage and the cycles are matters of `problem`, and `complement` answers the growth
/// criteria.
template <int dim> class GlobalModel {
public:
  /// The cells that are `covered` from the start stay so.
  GlobalModel(const Model<dim> &model, const CouplingSettings &settings, const std::vector<bool> &covered,
              ComplementStiffness kind);

  /// Makes the covered cells fictitious, with a frame on the given unknowns. If it throws, nothing has
  /// changed.
  void set_patch(const std::vector<bool> &covered, const std::vector<int> &frame_dofs);
  const Condensation &frame() const { return *condensation; }
  /// Whether the frame's stiffness gives the complement's answer to any displacement exactly, so that one
  /// pass couples.
  bool is_condensed() const { return condensation->is_exact && problem.elements.is_linear(); }
  /// Brings an exact stiffness up to a complement that has yielded. Returns false if there is nothing to do.
  bool refresh_stiffness();

  /// Starts from the accepted state, whatever was tried since. Returns a first guess of the frame's load.
  Vector begin_step(double t);
  /// Solves under a load on the frame. Throws NotConverged.
  FrameState solve(const Vector &frame_load);
  /// Whether the frame's answer to a change of its load can be had without solving for the whole mesh.
  bool answers_on_frame() const {
    return problem.elements.is_linear() && problem.stiffness.has_factor() && !problem.exported.exists();
  }
  /// That answer. The global displacement stays as it is, until the next `solve`.
  FrameState answer_to(const Vector &added_load) const;
  /// The load on the frame under which the present displacement is the solution.
  Vector holding_load() { return condensation->fictitious.condense(problem.holding_load()); }
  /// Brings the damage and the history up to date everywhere, as `complement` expects. Returns false if the
  /// step must be solved again for it, since the damage's load has changed the work by more than the fraction
  /// `tolerance`.
  bool settle(double patch_energy, double tolerance);

  void save(State &state) const;
  /// The patch must be that of the saved state already.
  void restore(const State &state);

  GlobalProblem<dim> problem;
  Complement<dim> complement;

private:
  void condense_complement(Condensation &target, bool is_stale);

  const CouplingSettings &settings;
  ComplementStiffness kind;
  std::optional<Condensation> condensation;
};

} // namespace glofrac
