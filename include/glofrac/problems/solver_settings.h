#pragma once

#include <glofrac/solvers/accelerator.h>

namespace glofrac::solvers {
enum class Backend;
}

namespace glofrac::problems {

/// The subsection Solver, and how irreversibility is enforced.
struct SolverSettings {
  static void declare(input::Parameters &parameters);
  explicit SolverSettings(const input::Parameters &parameters);

  /// The L-scheme's stabilizations; both are zero for the staggered scheme.
  struct Stabilization {
    double displacement = 0;
    double phase_field = 0;
    bool any() const { return displacement > 0 || phase_field > 0; }
  } stabilization;

  solvers::AcceleratorSettings acceleration;
  double tolerance;
  /// Storvik's criteria; zero switches one off.
  double residual_tolerance, relative_residual_tolerance, increment_tolerance, relative_increment_tolerance;
  int max_iterations, truncate_after, step_cuts;
  solvers::Backend backend;
  /// For the coarse mesh, where multigrid has no use.
  solvers::Backend direct_backend() const;
  bool augmented_lagrangian;
  double penalty, bound_tolerance;
  int threads;
};

} // namespace glofrac::problems
