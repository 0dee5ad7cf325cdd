#pragma once

#include <glofrac/body/loading.h>
#include <glofrac/fields/solver_settings.h>
#include <glofrac/material/catalogue.h>

namespace glofrac {

/// What a case says about the body, whichever method solves it.
template <int dim> struct Model {
  explicit Model(const input::Parameters &parameters);
  Model(const Model &) = delete;
  Model &operator=(const Model &) = delete;

  /// The material of the fine cell that a point of a global cell has, or would have once that is refined.
  const material::Material<dim> &material_at(const mesh::Point<dim> &point, int global_cell) const;
  const material::Material<dim> &material_of(const mesh::Patch<dim> &patch, int cell) const;
  /// The material outside all regions. If regions alone give the constants, it is that at the cell's centre.
  const material::Material<dim> &base_material(int global_cell) const;
  /// The materials at the centres of a lattice of n^dim equal parts of a global cell.
  std::vector<const material::Material<dim> *> sample_materials(int global_cell, int n) const;
  bool fractures() const { return materials.fractures(); }
  bool has_friction() const { return materials.have_friction() || loading.fixtures.friction > 0; }

  /// The global cells that cannot do without fine ones: at slits, at holes, at the lips of a crack in the
  /// mesh if it is under pressure, and where a place in use falls between global nodes.
  std::vector<bool> fine_cells() const;

  SolverSettings solver;
  mesh::Specimen<dim> specimen;
  material::Catalogue<dim> materials;
  Loading<dim> loading;
  /// The regions that have constants of their own, but hold the centre of no fine cell.
  std::vector<std::string> empty_regions;

private:
  /// The width of the broken core of a crack through such cells, for the mesh correction.
  double core_width(const mesh::Mesh<dim> &mesh, const mesh::Cell<dim> &cell) const;
  double fine_core(int global_cell) const {
    return std::ldexp(core_width(specimen.mesh, specimen.mesh.cells[global_cell]),
                      -specimen.refinements_of(global_cell));
  }
  material::Site site(const mesh::Point<dim> &point, int global_cell, double cell_size) const;
  /// Settles automatic refinements, which places need before they can find their fine nodes.
  const mesh::Specimen<dim> &refined_specimen();
  void survey_materials();

  bool has_base_material = true;
};

} // namespace glofrac
