#include <glofrac/input/parameters.h>
#include <glofrac/problems/solver_settings.h>
#include <glofrac/solvers/factorization.h>

namespace glofrac::problems {

void SolverSettings::declare(input::Parameters &parameters) {
  parameters.declare_choice("Fracture/Irreversibility", {"history", "augmented-lagrangian"},
                            "The largest past driving energy drives the crack, or d itself may not fall.");
  parameters.declare_choice("Solver/Scheme", {"staggered", "l-scheme"},
                            "Alternate between displacement and phase field, plainly or with stabilization.");
  parameters.declare("Solver/L displacement", "1e-6", "The L-scheme adds L (u - last u) to equilibrium.");
  parameters.declare("Solver/L phase field", "1e-6",
                     "The L-scheme adds L (d - last d) to the crack equation.");
  solvers::AcceleratorSettings::declare(parameters, "Solver", "switching");
  parameters.declare("Solver/Tolerance", "1e-4",
                     "The largest change of d that one more plain sweep may make.");
  parameters.declare("Solver/Residual tolerance", "0",
                     "If positive, the norm of the unbalanced forces after a sweep must be below this too.");
  parameters.declare("Solver/Relative residual tolerance", "0",
                     "The same, over that norm when the step's loads are first applied.");
  parameters.declare(
      "Solver/Increment tolerance", "0",
      "If positive, the L2 norms of a sweep's changes of u and d must sum to less than this too.");
  parameters.declare("Solver/Relative increment tolerance", "0",
                     "The same, with each change over the L2 norm of its field.");
  parameters.declare("Solver/Max iterations", "5000", "Sweeps after which a solve has failed.");
  parameters.declare(
      "Solver/Truncate after", "0",
      "If positive, a step is accepted after so many sweeps, converged or not, and marked in the "
      "column truncated.");
  parameters.declare("Solver/Step cuts", "5",
                     "Halvings of a failed step before the run stops with status 3.");
  parameters.declare_choice("Solver/Linear solver",
                            {"automatic", "cholmod", "umfpack", "amg", "multifrontal"},
                            "For the fine problem: one of three sparse factorizations, or algebraic "
                            "multigrid. automatic takes multifrontal while it is small, and amg beyond.");
  parameters.declare("Solver/Threads", "1",
                     "Of each rank. More than there are free cores make a run slower.");
  parameters.declare("Solver/Penalty", "1e3",
                     "Of the augmented Lagrangian that bounds d, as a multiple of the matrix diagonal.");
  parameters.declare("Solver/Bound tolerance", "1e-6",
                     "Its multipliers are updated until d passes no bound by more than this.");
}

SolverSettings::SolverSettings(const input::Parameters &parameters)
    : stabilization{parameters["Solver/L displacement"].non_negative(),
                    parameters["Solver/L phase field"].non_negative()},
      acceleration(solvers::AcceleratorSettings::read(parameters, "Solver")),
      tolerance(parameters["Solver/Tolerance"].between(1e-14, 1)),
      residual_tolerance(parameters["Solver/Residual tolerance"].non_negative()),
      relative_residual_tolerance(parameters["Solver/Relative residual tolerance"].non_negative()),
      increment_tolerance(parameters["Solver/Increment tolerance"].non_negative()),
      relative_increment_tolerance(parameters["Solver/Relative increment tolerance"].non_negative()),
      max_iterations(parameters["Solver/Max iterations"].integer(1, 1'000'000'000)),
      truncate_after(parameters["Solver/Truncate after"].integer(0, 1'000'000'000)),
      step_cuts(parameters["Solver/Step cuts"].integer(0, 30)),
      backend(parameters.choice<solvers::Backend>("Solver/Linear solver")),
      augmented_lagrangian(parameters["Fracture/Irreversibility"].text() == "augmented-lagrangian"),
      penalty(parameters["Solver/Penalty"].between(1, 1e10)),
      bound_tolerance(parameters["Solver/Bound tolerance"].between(1e-14, 0.1)),
      threads(parameters["Solver/Threads"].integer(1, 1024)) {
  if (parameters["Solver/Scheme"].text() == "staggered")
    stabilization = {};
}

solvers::Backend SolverSettings::direct_backend() const {
  return backend == solvers::Backend::umfpack ? backend : solvers::Backend::cholmod;
}

} // namespace glofrac::problems
