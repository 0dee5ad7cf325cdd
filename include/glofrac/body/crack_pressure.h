#pragma once

#include <glofrac/body/loading.h>
#include <glofrac/fields/solid.h>

namespace glofrac {

/// The pressure p of a fluid in all cracks of a patch: in those that d describes, in slits, and in cracks
/// that are part of the mesh. The fluid fills the fraction d of the material, so its work is
///   - integral of p u . grad d  -  integral over the lips of (1 - d) p u . n
///   + integral over the rest of the patch's boundary of d p u . n.
/// The last term keeps the forces in balance where damage reaches a surface.
///
/// The solid then has the effective stress -p (1 - d) / g, which has no bound. So where it can yield, the
/// fluid fills the fraction 1 - g = d (2 - d), and the solid feels just p.
template <int dim> class CrackPressure {
public:
  CrackPressure(const Loading<dim> &loading, const mesh::Patch<dim> &patch, const Discretization<dim> &cells)
      : loading(loading), patch(patch), cells(cells) {}

  /// Adds this rank's contribution to the nodal forces, if the case has such a pressure.
  void add_forces(const Vector &d, double t, Vector &forces) const;
  /// The forces of a unit pressure on this rank's cells, among so many unknowns. Their work is the volume
  /// that the fluid fills.
  Vector unit_forces(const Vector &d, Eigen::Index size) const;
  /// The part of that work which is only the eigenstrain of damaged material, and opens no crack.
  double swelling(const Vector &d) const;
  /// For each cell, what the pressure adds to the energy that drives d. It is empty if there is no pressure.
  std::vector<Lanes<dim>> driving_energies(const Solid<dim> &solid, const Vector &u, const Vector &d,
                                           double t) const;

private:
  bool yields(int cell) const { return !cells.materials[cell]->bulk->is_linear(); }
  /// The fraction of a cell's material that the fluid fills.
  template <class Values> Values filled(const Values &d, int cell) const {
    return yields(cell) ? Values(d.array() * (2 - d.array())) : d;
  }
  FaceValues<dim> balanced_fraction(const FaceValues<dim> &d, int cell) const;
  void add_forces_in_cracks(const input::Expression &pressure, const Vector &d, double t,
                            Vector &forces) const;
  void relieve_wet_surfaces(const Vector &d, double t, Vector &forces) const;

  const Loading<dim> &loading;

  const mesh::Patch<dim> &patch;
  const Discretization<dim> &cells;
};

} // namespace glofrac
