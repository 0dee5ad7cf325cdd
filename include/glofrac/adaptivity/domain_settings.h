#pragma once

#include <glofrac/input/parameters.h>

namespace glofrac {

/// The subsection Local domain.
struct LocalDomainSettings {
  static void declare(input::Parameters &parameters);
  explicit LocalDomainSettings(const input::Parameters &parameters);

  input::Entry initial, mesh_file, crack_refinements;
  bool adaptive;
  double growth_threshold, nucleation_fraction, plastic_threshold, error_tolerance, k_tolerance;
  int levels;
  enum class Growth { look_ahead, predictor_corrector, predictor } growth;
  /// Whether the domain grows as the papers print it, without the product's own criteria and shortcuts.
  bool grows_as_published() const { return growth != Growth::look_ahead; }
  /// Local domain/Graded. It is `never` too if anything else in this subsection rules a graded patch out.
  enum class Graded { automatic, always, never } graded;
  /// Whether the fracture energy sets the load, so that even that of diffuse damage must be right.
  bool energy_sets_load = false;
};

} // namespace glofrac
