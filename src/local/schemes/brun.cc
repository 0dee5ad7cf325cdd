#include <glofrac/local/published_scheme.h>

namespace glofrac {
namespace {

/// Algorithm 1 of Brun et al. 2020: one loop for the L-scheme and the augmented Lagrangian, whose multipliers
/// start from zero and are updated once after each sweep.
template <int dim> class Brun final : public PublishedScheme<dim> {
public:
  explicit Brun(const input::Parameters &parameters)
      : choice(parameters["Solver/Scheme"]), stabilization{parameters["Solver/L displacement"].number(),
                                                           parameters["Solver/L phase field"].number()} {
    if (parameters["Fracture/Irreversibility"].text() != "augmented-lagrangian" ||
        parameters["Solver/Acceleration"].text() != "none" ||
        parameters["Solver/Residual tolerance"].number() == 0)
      choice.fail(
          "is brun, which needs Fracture/Irreversibility = augmented-lagrangian, Solver/Acceleration = none "
          "and a positive Solver/Residual tolerance. prm/parts/brun_solver.prm sets them.");
  }

  bool solve(FractureProblem<dim> &problem, Work &work, const SweepHooks<dim> &hooks) const override {
    const auto &materials = problem.cells().materials;
    const auto is_unsuited = [](const auto *law) { return law->crack->breakable && !law->crack->quadratic; };
    if (problem.layout().any(std::any_of(materials.begin(), materials.end(), is_unsuited)))
      choice.fail(
          "is brun, which needs a crack energy that is quadratic in d. Use l-scheme with this model.");
    Multipliers multipliers;
    return this->repeat(problem, work, hooks, [&]() -> typename Brun::Outcome {
      auto cost = problem.solve_displacement(0, stabilization);
      cost.solved_phase_field = problem.solve_phase_field(Brun::exact, stabilization, &multipliers);
      const Vector change = problem.phase_field() - problem.iterate();
      const double unbalanced = problem.set_fields(problem.displacement(), problem.phase_field());
      // The stopping criterion is their equation 4.1.
      return {cost, change, std::max(unbalanced, multipliers.residual)};
    });
  }

private:
  input::Entry choice;
  Stabilization stabilization;
};

const bool brun_registered = SchemePlugin::add<Brun>(
    "brun",
    "brun is the L-scheme as Brun et al. print it, with one update of the multipliers in each sweep.");

} // namespace
} // namespace glofrac
