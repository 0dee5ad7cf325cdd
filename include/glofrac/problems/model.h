#pragma once

#include <glofrac/material/catalogue.h>
#include <glofrac/problems/loading.h>
#include <glofrac/problems/solver_settings.h>

namespace glofrac::problems {

/// What a case says about the body, whichever method solves it.
template <int dim> struct Model {
  explicit Model(const input::Parameters &parameters)
      : solver(parameters), specimen(parameters), materials(parameters, specimen.regions.names()),
        loading(parameters, specimen) {}
  Model(const Model &) = delete;
  Model &operator=(const Model &) = delete;

  const material::Material<dim> &material_at(const mesh::Point<dim> &point, int global_cell) const {
    return materials.uniform() ? materials.base()
                               : materials.in(specimen.regions.membership(point, global_cell));
  }
  const material::Material<dim> &material_of(const mesh::Patch<dim> &patch, int cell) const {
    return material_at(patch.mesh().centre(patch.mesh().cells[cell]), patch.keys()[cell].global_cell);
  }
  bool fractures() const { return materials.model() != material::Model::none; }

  /// The global cells that cannot do without fine ones: at slits, at holes, and where a place in use falls
  /// between global nodes.
  std::vector<bool> fine_cells() const {
    std::vector<bool> fine = specimen.flawed_cells();
    for (const auto &[name, place] : loading.places())
      for (const int cell : place.unresolved_cells())
        fine[cell] = true;
    return fine;
  }

  SolverSettings solver;
  mesh::Specimen<dim> specimen;
  material::Catalogue<dim> materials;
  Loading<dim> loading;
};

} // namespace glofrac::problems
