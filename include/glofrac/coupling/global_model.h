#pragma once

#include <glofrac/coupling/settings.h>
#include <glofrac/problems/coarse_error.h>
#include <glofrac/problems/postprocessor.h>

namespace glofrac::coupling {

using solvers::Vector;

/// The stiffness that the complement shows on the frame. The automatic one is exact while the frame is small.
enum class ComplementStiffness { unused, exact, approximate, automatic };

/// The global side of the frame, after a solve.
struct FrameState {
  Vector displacement;
  /// The forces with which the complement resists. They are zero at supported unknowns.
  Vector reaction;
};

/// All that the coupling knows of the global side. Its unknown is a load on the frame, which makes the global
/// problem behave as if the patch stood in place of the fictitious cells under it.
template <int dim> class GlobalModel {
public:
  virtual ~GlobalModel() = default;

  /// Makes the covered cells fictitious, with a frame on the given unknowns. If it throws, nothing has
  /// changed.
  virtual void set_patch(const std::vector<bool> &covered, const std::vector<int> &frame_dofs) = 0;
  virtual problems::Generations<Vector> frame_displacement() const = 0;
  /// The displacement of the whole global mesh.
  virtual const Vector &displacement() const = 0;
  /// For each unknown of the frame, whether a support holds it.
  virtual std::vector<bool> frame_supports() const = 0;
  /// The Schur complement S_C of the complement on the frame, or a stand-in. It is empty if it is unused.
  virtual const solvers::SparseMatrix &complement_stiffness() const = 0;
  /// Whether that stiffness gives the complement's answer to any displacement of the frame exactly.
  virtual bool is_condensed() const = 0;
  /// Brings an exact stiffness up to a complement that has yielded. Returns false if there is nothing to do.
  virtual bool refresh_stiffness() = 0;
  /// The product of the fictitious cells' Schur complement S_F with a displacement of the frame.
  virtual Vector fictitious_product(const Vector &displacement) const = 0;
  /// The largest displacement of the body, and the largest stiffness on the frame.
  virtual std::pair<double, double> magnitudes() const = 0;

  /// The steps from now on each stand for these load cycles, which age the complement.
  virtual void set_cycles(const material::Cycles &cycles) = 0;
  /// Starts from the accepted state, whatever was tried since. Returns a first guess of the frame's load.
  virtual Vector begin_step(double t) = 0;
  /// Changes the load factor of the step under way.
  virtual void move_to(double t) = 0;
  /// Brings the history up to the current displacement, for the fracture energy, and changes no load.
  virtual void update_history() = 0;
  /// The load on the frame under which the current displacement is the solution.
  virtual Vector holding_load() = 0;
  /// Throws NotConverged.
  virtual FrameState solve(const Vector &frame_load) = 0;
  /// Whether the complement has a damage that acts as a load, and so lags behind the displacement.
  virtual bool carries_damage() const = 0;
  /// Brings that damage up to date where the strain has changed much.
  virtual void follow_damage() = 0;
  /// Brings the damage and the history up to date everywhere, as all that follows here expects. Returns false
  /// if the step must be solved again for it. The patch's elastic energy helps to judge that.
  /// `strictly` asks for a tenth of the usual lag.
  virtual bool settle(double patch_energy, bool strictly) = 0;

  /// The mean d that a cell carries, and the d at which it would localize.
  virtual std::pair<double, double> damage(int cell) const = 0;
  /// The largest inelastic strain in a cell, and the most that this step has added to it.
  virtual std::pair<double, double> inelastic_strain(int cell) const = 0;
  /// For each node, the largest ratio of stress to strength that a cell of the complement has there.
  virtual Vector stress_ratios() const = 0;
  /// The nodes of the complement on which a point force acts.
  virtual std::vector<int> loaded_points() const = 0;
  /// The state that a new fine cell starts with.
  virtual problems::CellState<dim> sample(const mesh::Patch<dim> &patch, int cell) const = 0;

  /// Adds the complement's energies. The result holds its internal forces.
  virtual problems::BodyPart<dim> measure(problems::Measurement &measurement) const = 0;
  /// What the cells of the complement get wrong, once it has settled.
  virtual const problems::CoarseErrors &errors() const = 0;
  /// An energy that is too small to matter, beside those that the body has stored so far.
  virtual double negligible_energy() const = 0;
  virtual problems::Fields fields() const = 0;
  virtual int factorizations() const = 0;

  virtual void accept() = 0;
  virtual void roll_back() = 0;
  virtual void save(problems::State &state) const = 0;
  /// The patch must be that of the saved state already.
  virtual void restore(const problems::State &state) = 0;
};

/// The share of their tolerances that the errors of the complement may have. An error is worth what it saves,
/// and that is little once the patch is a large part of the body.
inline double tolerated_share(const std::vector<bool> &covered) {
  constexpr double worthwhile_ratio = 8;
  const auto fine = static_cast<double>(std::count(covered.begin(), covered.end(), true));
  return std::min(1.0, (static_cast<double>(covered.size()) - fine + 1) / (worthwhile_ratio * fine + 1));
}

/// The global mesh with Q1 cells, or with elements of degree 2 if it is marked as quadratic. The cells that
/// are covered from the start stay so.
template <int dim>
std::unique_ptr<GlobalModel<dim>>
make_coarse_model(const problems::Model<dim> &model, const CouplingSettings &settings,
                  const std::vector<bool> &covered, ComplementStiffness stiffness);

} // namespace glofrac::coupling
