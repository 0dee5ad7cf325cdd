#pragma once

#include <glofrac/problems/solid.h>

namespace glofrac::problems {

/// The homogeneous damage of elastic coarse cells. It enters the global problem as the load that makes intact
/// cells deform like damaged ones, so K_G stays as it is.
template <int dim> class ComplementDamage {
public:
  explicit ComplementDamage(const Discretization<dim> &cells) : body(cells, false) {}

  /// Computes the damage at a displacement, and the load that stands in for it there. Returns the work that
  /// the change of that load does, in magnitude cell by cell, which bounds what it changes in the work of the
  /// supports. With some `slack`, cells whose strain has changed by less than that share keep their damage;
  /// the other arguments must then be those of the last call.
  double update(const Vector &u, const std::vector<Lanes<dim>> &history, const std::vector<bool> &fictitious,
                double slack = 0);

  Solid<dim> body; ///< with the degradation of the last update
  Vector load;
  std::vector<double> levels; ///< the mean d of each cell

private:
  double update_cells(int first, int end, const Vector &u, const std::vector<Lanes<dim>> &history,
                      const std::vector<bool> &fictitious, double slack);

  std::vector<Voigt<dim>> strains, lost_stress; ///< at each cell's last update
};

/// Twice the energy by which the cells that are not `fictitious` are too stiff, for each cell. It is the
/// distance of their stress from its nodal averages (Zienkiewicz and Zhu), in the norm of the intact
/// compliance.
template <int dim>
Vector discretization_errors(const Solid<dim> &solid, const Vector &u, const std::vector<bool> &fictitious);

} // namespace glofrac::problems
