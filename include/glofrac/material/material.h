#pragma once

#include <glofrac/material/crack_model.h>
#include <glofrac/material/plasticity.h>

#include <optional>
#include <vector>

namespace glofrac::material {

template <int dim> struct Material {
  Elasticity<dim> elasticity;
  std::optional<Plasticity> plasticity;
  CrackModel<dim> crack;
  /// The strength of a homogeneous bar (Noii et al. 2020, eq. 72); infinite where nothing may break.
  double critical_stress = 0;
};

/// One material for a coarse cell, from samples of equal volume: Hill's mean of the bulk and shear moduli,
/// the mean fibers and hardening, and the strength and crack model of the weakest sample.
template <int dim> Material<dim> average(const std::vector<const Material<dim> *> &samples);

} // namespace glofrac::material
