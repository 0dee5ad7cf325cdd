#pragma once

#include <glofrac/fields/phase_field_problem.h>

namespace glofrac {

/// The second level of Aldakheel et al. 2021 on a mesh of its own (figure 6b), which divides some cells of
/// the patch further. Its Gauss points take the driving force from a plane fitted through those of the
/// patch's cell, and remember the largest (eqs. 51 and 52). The patch takes d at the nodes that both share
/// (eq. 48).
template <int dim> class CrackMesh {
public:
  /// `patch`, its cells and its state may have no hanging nodes. Their changes take effect in `cover`.
  CrackMesh(const mesh::Patch<dim> &patch, const Discretization<dim> &patch_cells,
            const StateStore<dim> &patch_state, const SolverSettings &settings, int refinements);
  ~CrackMesh();

  /// Divides these cells of the patch. Those that it has not had before take their d from the patch.
  void cover(const std::vector<int> &cells);
  /// Answers like PhaseFieldProblem::solve, with the state and the d of the patch.
  bool solve(const typename PhaseFieldProblem<dim>::Step &step, Vector &d);
  /// The fracture energy of this rank's cells.
  double energy() const;
  /// The nodes that this rank owns and that the patch does not have.
  int n_added_unknowns() const;

  void accept();
  void roll_back();
  void save(State &saved) const;
  /// Restores the accepted state. The saved cells must be covered already.
  void restore(const State &saved);

private:
  struct Level;

  /// Each divided cell has a record with the driving force and the d of all its parts.
  std::size_t record_length() const { return std::size_t{2} << (dim * (refinements + 1)); }

  const mesh::Patch<dim> &patch;
  const Discretization<dim> &patch_cells;
  const StateStore<dim> &patch_state;
  const SolverSettings &settings;
  int refinements;
  std::unique_ptr<Level> level;
  parallel::Records accepted;
};

} // namespace glofrac
