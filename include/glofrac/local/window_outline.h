#pragma once

#include <glofrac/local/fracture_problem.h>

namespace glofrac {

/// A part of a problem's cells, as a problem of its own. The nodes that it has in common with the rest form
/// its frame.
struct Restriction {
  /// The cells and the nodes, as the whole problem numbers them. All else is in the part's own numbering.
  std::vector<int> cells, nodes;
  std::vector<mesh::Tie> ties{};
  /// The unknowns of the displacement that are held, and the nodes at which d is.
  std::vector<int> fixed_dofs{}, rim{};
  /// The frame's nodes, as columns.
  solvers::DenseMatrix frame_positions{};
};

/// The cells of a window, and how they meet the rest of their problem.
template <int dim> class WindowOutline {
public:
  WindowOutline(const FractureProblem<dim> &whole, std::vector<bool> chosen_cells);

  /// Adds the constraints of both fields to `restriction`. That is worth doing once the window is known to
  /// pay.
  void complete(const FractureProblem<dim> &whole);
  /// The entries at the seam of a vector on the whole problem's unknowns, on every rank.
  Vector on_seam(const FractureProblem<dim> &whole, const Vector &values) const;

  std::vector<bool> inside;
  /// This rank's cells in the window, and their nodes with all that those hang on.
  Restriction restriction;
  /// For each unknown of the displacement, this is 1 if only the window's cells feel it.
  Vector own_unknowns;
  /// The seam has the nodes that both sides feel. These are its numbers over all ranks, in ascending order.
  std::vector<int> seam;
  /// The place of each node in the seam, or -1.
  std::vector<int> places;
  /// For each node, this is 1 if cells of the rest feel its d, which the window must then leave as it is.
  Vector rim;

private:
  void constrain_displacement(const FractureProblem<dim> &whole);
};

} // namespace glofrac
