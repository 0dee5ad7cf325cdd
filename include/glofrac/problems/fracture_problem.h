#pragma once

#include <glofrac/problems/cell_state.h>
#include <glofrac/problems/model.h>
#include <glofrac/problems/phase_field_problem.h>

namespace glofrac::problems {

/// How a patch hangs on a frame of extra nodes, which are numbered after its own.
struct Attachment {
  std::vector<mesh::Tie> ties;
  std::vector<int> held; ///< the frame's unknowns that are prescribed, counted from its first
  /// The frame's displacement now, and in the last two accepted steps.
  Vector current, accepted, previous;
  solvers::DenseMatrix positions{}; ///< of its nodes, as columns
};

/// Displacement and phase field on a patch. Over the whole mesh it is the single-scale problem; attached to a
/// frame it is the local one.
template <int dim> class FractureProblem {
public:
  using Newcomer = std::function<NewCell<dim>(int cell)>;

  FractureProblem(const Model<dim> &model, const mesh::Patch<dim> &patch);

  /// To be called before the patch grows, which on several ranks deals its cells out anew.
  void pack();
  /// Takes in the cells that the patch has gained, unloaded if there is no `newcomer`. A step under way goes
  /// on.
  void extend(const Attachment &attachment, const Newcomer &newcomer = {});
  /// Solves for the phase field only in the given global cells, from now on.
  void confine_phase_field(const std::vector<bool> &global_cells);

  /// Starts from the accepted state, whatever was tried since. Set the frame's condition first.
  void begin_step(double t);
  /// Sets the values of the held frame unknowns, and the force and rest position of the Robin condition.
  void set_frame_condition(const Vector &displacement, const Vector &force);
  void set_frame_stiffness(const solvers::SparseMatrix &stiffness) { mechanics->robin.stiffness = stiffness; }
  /// Lowers the relative error, in the energy norm, of a displacement that counts as exact.
  void tighten_displacement_tolerance(double tolerance) {
    displacement_tolerance = std::min(displacement_tolerance, tolerance);
  }

  struct Sweep {
    solvers::NewtonResult newton;
    bool solved_phase_field;
    int linear_iterations = 0;
  };
  /// Solves for the displacement at the iterate d, and then for its image G(d). Each error falls by
  /// `reduction`.
  Sweep sweep(double reduction, const SolverSettings::Stabilization &stabilization);
  /// The unbalanced forces at the current displacement and G(d).
  double residual_norm();
  /// The same for the accepted state under the step's supports and loads.
  double initial_residual_norm();
  /// Makes the displacement and G(d) the accepted state.
  void accept();
  /// Returns to the accepted state, to show it.
  void roll_back();

  Vector frame_displacement() const { return u.tail(frame_size); }
  /// The internal minus the external forces that the patch puts on the frame.
  Vector frame_reaction();
  /// Adds the patch's share, before the step is accepted. Returns its internal forces on the frame.
  Vector measure(Measurement &measurement) const;
  /// The local fields, and the patch's part of the boundary.
  Snapshot snapshot() const;

  /// Cells are stored in the order of their keys.
  void save(State &state) const;
  void restore(const State &state);

  double elastic_energy() const { return layout().sum(solid.elastic_energy); }
  double t() const { return step_t; }
  /// Of the phase field.
  const parallel::Layout &layout() const { return node_layout; }
  const Vector &displacement() const { return u; }
  const Vector &image() const { return mapped_d; }
  const Vector &accepted_phase_field() const { return accepted.phase_field; }
  const Discretization<dim> &cells() const { return discretization; }
  const std::vector<Lanes<dim>> &driving_energy() const { return driving; }

  /// The iterate d, which an accelerator moves between sweeps.
  Vector phase_field;

private:
  void append_cells(const Attachment &attachment, const Newcomer &newcomer);
  void unpack(const Attachment &attachment, const Newcomer &newcomer);
  void build_phase_field_problem();
  void apply_loads();
  Prescribed prescribed() const;
  double residual_norm(const Vector &displacement, const Vector &d);

  const Model<dim> &model;
  const mesh::Patch<dim> &patch;
  parallel::Layout node_layout; ///< the patch's, with the portions of the threads
  Discretization<dim> discretization;
  Solid<dim> solid;
  std::optional<DisplacementProblem<dim>> mechanics;
  std::optional<PhaseFieldProblem<dim>> crack;
  std::vector<bool> fracture_cells; ///< by global cell
  std::vector<typename Loading<dim>::Support> supports;
  std::vector<int> held_frame_dofs;
  Eigen::Index frame_size = 0;
  bool frame_moved = false;
  double displacement_tolerance;

  AcceptedState<dim> accepted;
  bool step_started = false;
  double step_t = 0;
  Vector u, mapped_d;
  std::vector<Lanes<dim>> driving;
  State luggage; ///< from pack() to extend()
};

} // namespace glofrac::problems
