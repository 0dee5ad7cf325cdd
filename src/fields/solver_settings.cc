#include <glofrac/fields/solver_settings.h>
#include <glofrac/input/parameters.h>
#include <glofrac/solvers/factorization.h>

namespace glofrac {

void SolverSettings::declare(input::Parameters &parameters) {
  using input::Pattern;
  parameters.declare_choice(
      "Fracture/Irreversibility", {"history", "augmented-lagrangian"},
      "Either the largest past driving energy drives the crack, or d itself may not fall.");
  solvers::AcceleratorSettings::declare(parameters, "Solver", "switching");
  parameters.declare("Solver/Tolerance", "1e-4", Pattern::between(1e-14, 1),
                     "A step has converged when one more plain sweep would change d by less than this.");
  parameters.declare("Solver/Residual tolerance", "0", Pattern::non_negative(),
                     "If this is positive, the norm of the unbalanced forces after a sweep must be below it "
                     "too. Unit: force.");
  parameters.declare(
      "Solver/Relative residual tolerance", "0", Pattern::non_negative(),
      "This bounds the same norm, divided by its value when the step's loads are first applied.");
  parameters.declare(
      "Solver/Increment tolerance", "0", Pattern::non_negative(),
      "If this is positive, the L2 norms of a sweep's changes of u and d must sum to less than it too. "
      "It has the units of those norms.");
  parameters.declare("Solver/Relative increment tolerance", "0", Pattern::non_negative(),
                     "This bounds the same sum, with each change divided by the L2 norm of its field.");
  parameters.declare("Solver/Max iterations", "5000", Pattern::whole(1, 1'000'000'000),
                     "A solve has failed after so many sweeps.");
  parameters.declare(
      "Solver/Truncate after", "0", Pattern::whole(0, 1'000'000'000),
      "If this is positive, a step is accepted after so many sweeps, converged or not, and marked in the "
      "column truncated.");
  parameters.declare("Solver/Step cuts", "5", Pattern::whole(0, 30),
                     "A failed step is halved so many times before the run stops with status 3.");
  parameters.declare("Solver/Peak tolerance", "0.02", Pattern::between(0, 1),
                     "The peak is searched for within a step if the force there may exceed all that were "
                     "seen by more than this "
                     "fraction. That changes no row. With 0, peak_force is only the largest of the rows.");
  parameters.declare_choice("Solver/Linear solver",
                            {"automatic", "cholmod", "umfpack", "amg", "multifrontal", "multigrid"},
                            "The fine problem is solved by one of three sparse factorizations, by algebraic "
                            "multigrid, or by multigrid on the levels of its refinement. automatic takes the "
                            "last for large solids, and otherwise multifrontal, or amg for the largest.");
  parameters.declare_choice(
      "Solver/Global solver", {"automatic", "direct", "multigrid"},
      "The global problem is factorized once, or solved by multigrid, which is slower but takes "
      "less memory. "
      "automatic factorizes unless the factor does not fit, or the ranks share too many unknowns.");
  parameters.declare("Solver/Threads", "1", Pattern::whole(1, 1024),
                     "Each rank uses so many threads. More than there are free cores make a run slower.");
  parameters.declare(
      "Solver/Penalty", "1e3", Pattern::between(1, 1e10),
      "The penalty of the augmented Lagrangian that bounds d, as a multiple of the matrix diagonal.");
  parameters.declare("Solver/Bound tolerance", "1e-6", Pattern::between(1e-14, 0.1),
                     "The multipliers of that method are updated until d passes no bound by more than this.");
}

SolverSettings::SolverSettings(const input::Parameters &parameters)
    : acceleration(solvers::AcceleratorSettings::read(parameters, "Solver")),
      tolerance(parameters["Solver/Tolerance"].number()),
      residual_tolerance(parameters["Solver/Residual tolerance"].number()),
      relative_residual_tolerance(parameters["Solver/Relative residual tolerance"].number()),
      increment_tolerance(parameters["Solver/Increment tolerance"].number()),
      relative_increment_tolerance(parameters["Solver/Relative increment tolerance"].number()),
      max_iterations(parameters.whole("Solver/Max iterations")),
      truncate_after(parameters.whole("Solver/Truncate after")),
      step_cuts(parameters.whole("Solver/Step cuts")),
      backend(parameters.choice<solvers::Backend>("Solver/Linear solver")),
      global_solver(parameters.choice<GlobalSolver>("Solver/Global solver")),
      augmented_lagrangian(parameters["Fracture/Irreversibility"].text() == "augmented-lagrangian"),
      penalty(parameters["Solver/Penalty"].number()),
      bound_tolerance(parameters["Solver/Bound tolerance"].number()),
      threads(parameters.whole("Solver/Threads")) {}

solvers::Backend SolverSettings::newton_backend() const {
  if (global_solver == GlobalSolver::multigrid)
    return solvers::Backend::amg;
  return backend == solvers::Backend::umfpack ? backend : solvers::Backend::cholmod;
}

} // namespace glofrac
