#pragma once

#include <glofrac/local/window_problem.h>
#include <glofrac/solvers/condensation.h>

namespace glofrac {

/// A part of a fracture problem around running tips, as a problem of its own. The rest keeps its d, is
/// linearized, and is condensed onto the seam between the two, where the window feels it as a Robin
/// condition.
template <int dim> class Window {
public:
  /// The outline must be complete. Factorizes the rest with its tangent at the iterate. Throws NotConverged
  /// if that is singular.
  Window(FractureProblem<dim> &whole, WindowOutline<dim> outline);
  Window(const Window &) = delete;
  Window &operator=(const Window &) = delete;

  /// Gives the window the present state of the whole problem, with the forces that are out of balance in the
  /// rest.
  WindowProblem<dim> &enter();
  /// Hands the iterate and G(d) to the whole problem.
  void show_phase_field();
  /// Copies the solution to the whole problem, at that one's load factor, and moves the rest along with the
  /// seam.
  void leave();
  /// After leaving, how far the rest is from its equilibrium, in the energy norm and relative to the whole
  /// solution.
  double error_of_linearization();
  /// Gives the whole problem back the fields that it had on entering.
  void abandon();

  /// A linear function of the whole displacement, as the window would leave that: offset + slope . v, summed
  /// over the ranks, with the window's own displacement v.
  struct Functional {
    double offset;
    Vector slope;
  };
  /// Condenses the function that has this `value` on entering, and changes by weights . u. Both hold at the
  /// load factor of the whole problem.
  Functional condense(Vector weights, double value) const;

  /// Whether d has risen near the rim since the window was made.
  bool tip_reached_rim() const;
  /// The largest change of d in the whole problem at the nodes that the window solves for, and at the others.
  std::pair<double, double> split(const Vector &change) const;

private:
  void condense_rest();
  /// The unbalanced forces of the whole problem at the unknowns of the rest and the seam.
  Vector unbalanced_outside();

  FractureProblem<dim> &whole;
  const WindowOutline<dim> outline;
  const mesh::Patch<dim> patch;
  WindowProblem<dim> part;
  solvers::SchurComplement complement;
  std::unique_ptr<solvers::Preconditioner> rest;
  /// The unbalanced forces in the rest on entering, and their condensed form on the seam.
  Vector unbalanced, condensed;
  struct {
    Vector displacement, phase_field, seam;
  } on_entering;
  /// For each node of the whole problem, this is 1 if the window solves for its d.
  Vector solved_nodes;
  /// The window's nodes next to the rim, with the d that they had at first.
  std::vector<std::pair<int, double>> sentinels;
};

} // namespace glofrac
