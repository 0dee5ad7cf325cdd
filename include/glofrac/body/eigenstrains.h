#pragma once

#include <glofrac/body/load_sampling.h>
#include <glofrac/input/parameters.h>

namespace glofrac {

/// The strain that the body has without stress: that of Loading/Temperature, less the elastic strain of
/// Loading/Initial stress. A stress that is given in this way comes to equilibrium as any eigenstrain does,
/// and the integrals at a front know it.
template <int dim> class Eigenstrains {
public:
  Eigenstrains(const input::Parameters &parameters, const input::Tables &tables);

  bool exist() const { return !sources.empty(); }
  /// The expression of the temperature, or null.
  const input::Expression *temperature() const {
    return exist() && components.front() < 0 ? sources.data() : nullptr;
  }

  /// The eigenstrain of a material, where `value_of(k)` gives source k at some points.
  material::Strain<dim> of(const material::Material<dim> &law,
                           const std::function<Lanes<dim>(std::size_t source)> &value_of) const;
  /// That at the Gauss points of a cell with these corners.
  material::Strain<dim> in_cell(const material::Material<dim> &law,
                                const typename LoadSampler<dim, dim>::Corners &corners, double t) const {
    return of(law, [&](std::size_t k) { return LoadSampler<dim, dim>(sources[k], 0, 1).values(corners, t); });
  }
  /// That in each cell of a patch. It is empty if there are no sources.
  std::vector<material::Strain<dim>> in_cells(const Discretization<dim> &cells, double t) const;

  /// The temperature, and then the components of the initial stress.
  std::vector<input::Expression> sources;

private:
  void read_initial_stress(const input::Entry &entry, const input::Tables &tables);

  /// The row in Material::Compliance of each source. The temperature has -1.
  std::vector<int> components;
  /// The material that was last asked for, with its compliance.
  mutable const material::Material<dim> *known_law = nullptr;
  mutable typename material::Material<dim>::Compliance compliance;
};

} // namespace glofrac
