#pragma once

#include <glofrac/input/parameters.h>
#include <glofrac/material/constant.h>
#include <glofrac/material/material.h>

namespace glofrac::material {

void declare_material(input::Parameters &parameters);

/// The materials of a case: the subsections Material and Fracture, for each combination of regions.
template <int dim> class Catalogue {
public:
  Catalogue(const input::Parameters &parameters, const std::vector<std::string> &regions);

  /// The reference stays valid as long as the catalogue.
  const Material<dim> &in(const Membership &membership) const;
  /// The material outside all regions.
  const Material<dim> &base() const { return in(Membership(n_regions)); }

  Model model() const { return crack_model; }
  bool any_plastic() const { return plastic; }
  /// Whether all regions are of the base material.
  bool uniform() const { return !regional; }

private:
  const input::Entry &value(const std::string &name, const Membership &membership) const;
  Elasticity<dim> make_elasticity(const Membership &membership) const;
  std::optional<Plasticity> make_plasticity(const Membership &membership) const;
  CrackModel<dim> make_crack_model(const Membership &membership) const;
  double fiber_angle(const Membership &membership) const;

  std::size_t n_regions;
  Model crack_model;
  Split split;
  input::Entry split_entry, plane_entry;
  bool plastic = false;
  bool regional = false;
  std::map<std::string, Constant> constants;
  mutable std::map<Membership, Material<dim>> materials;
};

} // namespace glofrac::material
