#pragma once

#include <glofrac/input/entry.h>
#include <glofrac/material/material.h>
#include <glofrac/solvers/accelerator.h>

namespace glofrac::coupling {

/// The subsection Local domain.
struct LocalDomainSettings {
  static void declare(input::Parameters &parameters);
  explicit LocalDomainSettings(const input::Parameters &parameters);

  input::Entry initial, mesh_file;
  bool adaptive;
  double growth_threshold, nucleation_fraction, plastic_threshold;
  int levels;
};

/// The subsection Coupling.
struct CouplingSettings {
  enum class Condition { robin, dirichlet_neumann };

  static void declare(input::Parameters &parameters);
  explicit CouplingSettings(const input::Parameters &parameters);

  Condition condition;
  bool exact_stiffness;
  solvers::AcceleratorSettings acceleration;
  double tolerance;
  int max_iterations;
  bool averaged_material;
  material::Mean mean;
  enum class Complement { automatic, damaged, intact } complement;
  double damage_tolerance;
};

} // namespace glofrac::coupling
