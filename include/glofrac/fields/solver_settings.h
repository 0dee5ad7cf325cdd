#pragma once

#include <glofrac/solvers/accelerator.h>

namespace glofrac::solvers {
enum class Backend;
}

namespace glofrac {

/// How a global cell treats the regions that divide it.
enum class GlobalMaterial { averaged, base, harmonic };

/// How the global problem is solved.
enum class GlobalSolver { automatic, direct, multigrid };

/// The subsection Solver, and how irreversibility is enforced.
struct SolverSettings {
  static void declare(input::Parameters &parameters);
  explicit SolverSettings(const input::Parameters &parameters);

  solvers::AcceleratorSettings acceleration;
  double tolerance;
  /// The stopping criteria of Storvik et al. 2021. Zero switches one off.
  double residual_tolerance, relative_residual_tolerance, increment_tolerance, relative_increment_tolerance;
  int max_iterations, truncate_after, step_cuts;
  solvers::Backend backend;
  /// The back end of Newton's method on the global mesh.
  solvers::Backend newton_backend() const;
  GlobalSolver global_solver;
  bool augmented_lagrangian;
  double penalty, bound_tolerance;
  int threads;
};

} // namespace glofrac
