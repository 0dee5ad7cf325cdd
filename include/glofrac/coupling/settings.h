#pragma once

#include <glofrac/input/entry.h>
#include <glofrac/problems/solver_settings.h>

namespace glofrac::coupling {

/// The subsection Local domain.
struct LocalDomainSettings {
  static void declare(input::Parameters &parameters);
  explicit LocalDomainSettings(const input::Parameters &parameters);

  input::Entry initial, mesh_file, crack_refinements;
  bool adaptive;
  double growth_threshold, nucleation_fraction, plastic_threshold, error_tolerance;
  int levels;
  enum class Growth { look_ahead, predictor_corrector, predictor } growth;
  /// Whether the domain grows as the papers print it, without the product's own criteria and shortcuts.
  bool grows_as_published() const { return growth != Growth::look_ahead; }
  /// It is `never` too if anything else in this subsection rules a graded patch out.
  enum class Graded { automatic, always, never } graded;
  /// Whether the fracture energy sets the load, so that even that of diffuse damage must be right.
  bool energy_sets_load = false;
};

/// The subsection Coupling.
struct CouplingSettings {
  static void declare(input::Parameters &parameters);
  CouplingSettings(const input::Parameters &parameters, const LocalDomainSettings &domain);

  solvers::AcceleratorSettings acceleration;
  double tolerance;
  int max_iterations;
  problems::GlobalMaterial global_material;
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

} // namespace glofrac::coupling
