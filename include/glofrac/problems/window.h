#pragma once

#include <glofrac/problems/fracture_problem.h>
#include <glofrac/solvers/condensation.h>

namespace glofrac::problems {

/// The cells of a window, and how they meet the rest of their problem.
struct WindowOutline {
  template <int dim> WindowOutline(const FractureProblem<dim> &whole, std::vector<bool> chosen_cells);

  std::vector<bool> inside;
  /// This rank's cells, and their nodes with all that those hang on.
  std::vector<int> cells, nodes;
  /// For each unknown of the displacement, this is 1 if only the window's cells feel it.
  Vector own_unknowns;
  /// The seam has the nodes that both sides feel. These are its numbers over all ranks, in ascending order.
  std::vector<int> seam;
  /// The place of each node in the seam, or -1.
  std::vector<int> places;
};

/// A part of a fracture problem as a problem of its own. The rest keeps its d, is linearized, and is
/// condensed onto the seam, where the window feels it as a patch feels its complement.
template <int dim> class Window {
public:
  /// Factorizes the rest with its tangent at the iterate. Throws NotConverged if that is singular.
  Window(FractureProblem<dim> &whole, WindowOutline outline);
  Window(const Window &) = delete;
  Window &operator=(const Window &) = delete;

  /// Takes over the present state of the whole problem, with the forces that are out of balance in the rest.
  FractureProblem<dim> &enter();
  /// Hands the iterate and G(d) to the whole problem.
  void show_phase_field();
  /// Hands all to the whole problem, and moves the rest along with the seam.
  void leave();
  /// After leaving, how far the rest is from its equilibrium, in the energy norm and relative to the whole
  /// solution.
  double error_of_linearization();
  /// Gives the whole problem back the fields that it had on entering.
  void abandon();

  /// Whether d has risen near the rim since the window was made.
  bool is_spent() const;
  /// The largest change of d in the whole problem at the nodes that the window solves for, and at the others.
  std::pair<double, double> split(const Vector &change) const;

private:
  void build_displacement_problem();
  void build_phase_field_problem();
  void linearize_whole();
  void condense_rest();
  /// The entries of a whole vector at the seam, on every rank.
  Vector on_seam(const Vector &values) const;

  FractureProblem<dim> &whole;
  const WindowOutline outline;
  const mesh::Patch<dim> patch;
  FractureProblem<dim> part;
  solvers::SchurComplement complement;
  std::unique_ptr<solvers::Preconditioner> rest;
  /// The unbalanced forces in the rest on entering, and their condensed form on the seam.
  Vector unbalanced, condensed;
  struct {
    Vector displacement, phase_field;
  } on_entering;
  /// For each node of the whole problem, this is 1 if the window solves for its d.
  Vector solved_nodes;
  /// The window's nodes next to the rim, with the d that they had at first.
  std::vector<std::pair<int, double>> sentinels;
};

} // namespace glofrac::problems
