#pragma once

#include <glofrac/body/solution_view.h>
#include <glofrac/fields/linear_terms.h>
#include <glofrac/local/contacts.h>
#include <glofrac/local/crack_mesh.h>
#include <glofrac/local/patch_loads.h>

namespace glofrac {

/// The L-scheme holds each field back towards its last iterate with these factors.
struct Stabilization {
  double displacement = 0;
  double phase_field = 0;
  bool any() const { return displacement > 0 || phase_field > 0; }
};

template <int dim> class WindowProblem;

/// Displacement and phase field on a patch. Over the whole mesh it is the single-scale problem; attached to a
/// frame it is the local one.
template <int dim> class FractureProblem {
public:
  using NewCells = typename StateStore<dim>::MissingCell;

  FractureProblem(const Model<dim> &model, const mesh::Patch<dim> &patch);

  /// Calls `change_patch`, and moves the state to the patch's new cells. Those in global cells that it has
  /// gained get `new_cells`; without that, all are unloaded. A step under way goes on. `attachment` is asked
  /// once the patch has changed.
  void extend(const std::function<void()> &change_patch, const std::function<Attachment()> &attachment,
              const NewCells &new_cells = {});
  /// Solves for the phase field only in the given global cells, from now on. With `refinements` it has a mesh
  /// of its own there, whose cells are bisected so many more times.
  void confine_phase_field(const std::vector<bool> &global_cells, int refinements = 0);

  /// The steps from now on each stand for these load cycles.
  void set_cycles(const material::Cycles &cycles) { solid.cycles = cycles; }
  /// Starts from the accepted state, whatever was tried since. Set the frame's condition first.
  void begin_step(double t, bool extrapolate = true);
  /// Changes the load factor of the step under way.
  void move_to(double t);
  /// Sets the values of the held frame unknowns, and the force and rest position of the Robin condition.
  void set_frame_condition(const Vector &displacement, const Vector &force);
  void set_frame_stiffness(const solvers::SparseMatrix &stiffness) { robin.stiffness = stiffness; }
  /// Lowers the relative error, in the energy norm, of a displacement that counts as exact.
  void tighten_displacement_tolerance(double tolerance) {
    displacement_tolerance = std::min(displacement_tolerance, tolerance);
  }

  struct Sweep {
    solvers::NewtonResult newton;
    bool solved_phase_field;
    int linear_iterations = 0;
  };
  /// The first half of a sweep: the displacement at the iterate d.
  Sweep solve_displacement(double reduction, const Stabilization &stabilization);
  /// The second half of a sweep: G(d) at the displacement last evaluated. Returns false if nothing had to be
  /// solved.
  bool solve_phase_field(double reduction, const Stabilization &stabilization,
                         Multipliers *multipliers = nullptr);
  /// For a scheme that moves both fields: makes these the displacement and both the iterate and G(d), and
  /// evaluates the laws there. Returns the norm of the unbalanced forces.
  double set_fields(const Vector &u, const Vector &d);
  /// Solves for the displacement at the iterate d, and then for the phase field G(d) that it causes. Each
  /// error falls by `reduction`.
  Sweep sweep(double reduction, const Stabilization &stabilization);
  /// Solves for the displacement at the iterate, and if asked for G(d). It counts as no sweep, and is exact
  /// unless the error need only fall by a `reduction`.
  void solve_at_iterate(bool with_phase_field, Work &work, double reduction = 0);
  /// Whether the displacement at a frozen d is proportional to the load factor, from the present one to t.
  bool scales_to(double t) const;
  double displacement_accuracy() const { return displacement_tolerance; }
  /// Makes the displacement and G(d) the accepted state.
  void accept();
  /// Returns to the accepted state, to show it.
  void roll_back();
  /// Forgets all accepted steps. `extend` must follow, without new cells.
  void come_to_rest();

  Vector frame_displacement() const { return displacement().tail(frame_size); }
  /// The internal minus the external forces that the patch puts on the frame.
  Vector frame_reaction();
  /// The solution for postprocessors, without any forces.
  FinePart<dim> fine_part() const {
    return {model, patch, solid, contacts.lips, contacts.fixtures, layout()};
  }

  void save(State &saved) const;
  void restore(const State &saved);

  double elastic_energy() const { return layout().sum(solid.elastic_energy); }
  /// That of G(d), on all ranks.
  double fracture_energy() const;
  /// The unknowns of d that this rank owns.
  int n_phase_field_unknowns() const;
  /// The least CrackLaw::damage_scale of all cells.
  double damage_scale() const { return crack->damage_scale(); }
  double t() const { return loads.t(); }
  const SolverSettings &settings() const { return model.solver; }
  /// The layout of the phase field.
  const parallel::Layout &layout() const { return node_layout; }
  /// The layout of a vector with so many entries for each node that has a displacement.
  parallel::Layout layout_with(int components) const {
    return parallel::Layout(patch.node_ids(),
                            static_cast<int>(displacement().size() / dim - state.iterate.size()), components);
  }
  const Vector &displacement() const { return state.displacement.trial; }
  /// The d that the next sweep starts from, which an accelerator moves.
  Vector &iterate() { return state.iterate; }
  /// The phase field G(d) that the last sweep has found.
  const Vector &phase_field() const { return state.phase_field.trial; }
  const StateStore<dim> &fields() const { return state; }
  const Discretization<dim> &cells() const { return discretization; }
  const Solid<dim> &body() const { return solid; }
  /// Whether a part of it can be solved with the rest condensed.
  bool can_condense() const { return !crack_mesh && !model.materials.have_friction(); }
  /// Whether the last solve had a factor, and not a multigrid hierarchy.
  bool solves_directly() const { return has_factor; }
  int first_fixture_node() const { return model.loading.first_fixture_node(patch); }
  const Contacts<dim> &contact_points() const { return contacts; }
  const RobinCondition &frame_condition() const { return robin; }
  const PatchLoads<dim> &applied_loads() const { return loads; }
  Prescribed prescribed() const;
  /// The number of windows that have been made since the last solve over the whole patch.
  int windows_in_a_row() const { return recent_windows; }
  void count_window() { ++recent_windows; }

  /// Gives the solid and the load the d of the iterate.
  void take_iterate();
  /// Evaluates the laws at the displacement and the iterate, and returns the unbalanced forces.
  Vector linearize();
  /// The state, the body and the displacement problem, into which a window writes its solution.
  StateStore<dim> &fields() { return state; }
  Solid<dim> &body() { return solid; }
  DisplacementProblem &equilibrium() { return *mechanics; }
  const DisplacementProblem &equilibrium() const { return *mechanics; }

  const mesh::Patch<dim> &patch;
  const Model<dim> &model;

private:
  friend class WindowProblem<dim>;

  /// Solves for the displacement, with the cracks shut where that asks for it.
  solvers::NewtonResult solve_with_closure(double reduction);
  /// The same, with the bounds of friction following the pressure.
  solvers::NewtonResult solve_with_friction(double reduction);

  void attach(const Attachment &attachment);
  /// `ties` and `dof_ties` are as Constraints takes them. The nodes without cells have `extra_positions`.
  void build_displacement_problem(const std::vector<mesh::Tie> &ties, const std::vector<mesh::Tie> &dof_ties,
                                  const std::vector<int> &fixed, const solvers::DenseMatrix &extra_positions,
                                  solvers::Backend backend);
  void build_phase_field_problem(const std::vector<int> &held_nodes = {});
  /// Gives the displacement problem the loads at the iterate.
  void take_loads();

  /// Gives the crack laws the state last evaluated.
  void drive_cracks();
  /// The unknowns of the rigid places and the fixtures, which stand between those of the patch's nodes and
  /// the frame's.
  auto rigid_dofs() const {
    return Eigen::seqN(state.iterate.size() * dim, model.loading.n_rigid_nodes() * dim);
  }

  /// The patch's layout, with the portions of the threads.
  parallel::Layout node_layout;
  Discretization<dim> discretization;
  StateStore<dim> state;
  Solid<dim> solid;
  RobinCondition robin;
  /// The L-scheme pulls the displacement towards its last iterate with these.
  Springs springs;
  Contacts<dim> contacts;
  std::optional<DisplacementProblem> mechanics;
  std::optional<PhaseFieldProblem<dim>> crack;
  /// The second mesh, if d has one of its own. It then finds d in place of `crack`.
  std::unique_ptr<CrackMesh<dim>> crack_mesh;
  /// For each global cell, whether d is solved for in it.
  std::vector<bool> fracture_cells;
  PatchLoads<dim> loads;

  /// The area of the supports at each node, on which a crack pays for the half of it that the body lacks.
  Vector support_areas;
  std::vector<int> held_frame_dofs;
  Eigen::Index frame_size = 0;
  bool frame_moved = false;
  bool has_factor = false;
  /// Whether a control has solved for the displacement at the iterate since the last sweep.
  bool is_solved_at_iterate = false;
  int recent_windows = 0;
  double displacement_tolerance;
  /// The sum of PhaseFieldProblem::unpaid_energy over all accepted steps and all ranks.
  double unpaid_energy = 0;
};

} // namespace glofrac
