#pragma once

#include <glofrac/interface/frame.h>
#include <glofrac/interface/interface_condition.h>

namespace glofrac {

/// How an attempt at a step has ended in the present patch.
enum class Outcome {
  /// Both sides are in equilibrium with each other.
  converged,
  /// The patch needs more cells or finer ones before the step can go on.
  outgrown,
  /// The gaps are closed, but the damage of the complement has moved since.
  damage_lags
};

/// The iteration between the global model and the fracture problem on a patch, which a frame joins.
///
/// Its unknown is the load p on the frame. One iteration solves the local problem under its interface
/// condition, and then adds
///   S_F (v - u_G) - (r_L + r_C)
/// to p, where v is the frame's displacement and r_L, r_C are the reactions of patch and complement.
template <int dim> class Coupling {
public:
  Coupling(const CouplingSettings &settings, const InterfaceCondition<dim> &condition,
           GlobalModel<dim> &global, FractureProblem<dim> &local)
      : settings(settings), condition(condition), global(global), local(local),
        mesh(global.problem.space.mesh), current_frame(mesh, local.patch.covered()) {}

  const Frame<dim> &frame() const { return current_frame; }
  /// Moves the frame to the outline of these global cells. If it throws, nothing has changed.
  void move_frame(const std::vector<bool> &covered);
  /// How the patch hangs on the frame.
  Attachment attachment() const;

  /// Solves the outside under a first guess of the frame's load.
  void begin_step(double t);
  /// Changes the load factor of the step under way, on both sides.
  void move_to(double t);
  /// The same without a solve, for a response that is proportional to t.
  void scale_to(double t);
  /// Takes the load that keeps the global displacement as it is, after the frame has moved.
  void hold() { frame_load = global.holding_load(); }
  /// Solves the global problem, and hands its answer to the patch.
  void solve_global();
  /// Lets the damage of the complement follow a crack while it runs. The complement must be condensed.
  void follow_with_damage();
  /// Iterates until the gaps close or the patch is outgrown. `solve_patch` solves the local problem under its
  /// present condition. An iteration that stalls asks whether the patch `must_grow`. With a `reduction`, the
  /// first gap need only fall by that factor, and all of the global displacement but the frame's may wait for
  /// `solve_global`. Throws NotConverged.
  Outcome iterate(Work &work, const std::function<Outcome()> &solve_patch,
                  const std::function<bool()> &must_grow, double reduction = 0);

  void accept() { accepted_scales = scales; }
  void save(State &state) const { state["coupling/scales"] = {accepted_scales[0], accepted_scales[1]}; }
  void restore(const State &state) {
    accepted_scales = Eigen::Array2d(saved_array(state, "coupling/scales", 2).data());
  }

private:
  /// Solves the global problem with more load on the frame, and returns how far that moves the whole mesh.
  Vector answer_to(const Vector &added_load);
  /// Changes p, and hands the answer to the patch. It solves for the frame alone where that is possible and
  /// `suffices`, and returns whether it has.
  bool load_frame(Vector load, bool suffices);
  double gap(const Vector &local_displacement, const Vector &local_reaction);

  const CouplingSettings &settings;
  const InterfaceCondition<dim> &condition;
  GlobalModel<dim> &global;
  FractureProblem<dim> &local;
  const mesh::GlobalMesh<dim> &mesh;
  Frame<dim> current_frame;
  Vector frame_load;
  FrameState global_side;
  /// Gaps are relative to the largest displacement and force so far, since a broken specimen carries nothing.
  Eigen::Array2d scales = Eigen::Array2d::Zero();
  Eigen::Array2d accepted_scales = Eigen::Array2d::Zero();
};

} // namespace glofrac
