#pragma once

#include <glofrac/fields/solver_settings.h>
#include <glofrac/input/parameters.h>

namespace glofrac {

/// The subsection Coupling.
struct CouplingSettings {
  static void declare(input::Parameters &parameters);
  /// The complement carries its damage by default if an adaptive domain looks ahead.
  CouplingSettings(const input::Parameters &parameters, bool domain_looks_ahead);

  solvers::AcceleratorSettings acceleration;
  double tolerance;
  int max_iterations;
  GlobalMaterial global_material;
  enum class Complement { automatic, damaged, intact } complement;
  bool damaged_complement;
  double damage_tolerance;
  bool absolute_gaps, plastic_fictitious_cells;
  /// Whether the user has left both the Robin stiffness and the acceleration to the program.
  bool automatic_acceleration;
  input::Entry scheme;
  /// Whether the accelerators are those of Gerasimov et al., and not the product's own.
  bool updates_as_published;
};

} // namespace glofrac
