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

/// The harmonic mean is the softest that any mixture can be. Hill's is half-way from it to the stiffest.
enum class Mean { hill, harmonic };

/// One material for a coarse cell, from samples of equal volume: a mean of the bulk and shear moduli,
/// the mean fibers and hardening, and the strength and crack model of the weakest sample.
template <int dim>
Material<dim> average(const std::vector<const Material<dim> *> &samples, Mean kind = Mean::hill);

} // namespace glofrac::material
