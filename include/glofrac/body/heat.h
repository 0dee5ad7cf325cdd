#pragma once

#include <glofrac/body/load_sampling.h>

namespace glofrac {

/// Loading/Temperature, and the eigenstrain that it causes.
template <int dim> struct Heat {
  /// The eigenstrain in each cell of a patch. It is empty without a temperature.
  std::vector<material::Strain<dim>> eigenstrains(const Discretization<dim> &cells, double t) const {
    if (!temperature)
      return {};
    const LoadSampler<dim, dim> sampler(*temperature, 0, cells.mesh.cells.size());
    std::vector<material::Strain<dim>> strains(cells.mesh.cells.size());
    for (int cell = 0; cell < cells.mesh.n_cells(); ++cell)
      strains[cell] = cells.materials[cell]->elasticity.thermal_strain(
          cells.shapes[cell]->at_own_points(sampler.values(cells.mesh.corners(cells.mesh.cells[cell]), t)));
    return strains;
  }

  std::optional<input::Expression> temperature;
};

} // namespace glofrac
