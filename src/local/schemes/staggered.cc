#include <glofrac/local/scheme.h>

namespace glofrac {
namespace {

/// Alternate minimization: the displacement at a frozen d, and then d at that displacement.
template <int dim> class Staggered final : public Scheme<dim> {
public:
  /// The papers that give the other ways to grow sweep over the whole patch.
  explicit Staggered(const input::Parameters &parameters)
      : windows(parameters["Solver/Windows"].boolean() &&
                parameters["Local domain/Growth"].text() == "look-ahead") {}

  bool solve(FractureProblem<dim> &problem, Work &work, const SweepHooks<dim> &hooks) const override {
    // These criteria count or measure sweeps over everything.
    const SolverSettings &settings = problem.settings();
    const bool plain_criterion =
        settings.truncate_after == 0 && settings.residual_tolerance + settings.relative_residual_tolerance +
                                                settings.increment_tolerance +
                                                settings.relative_increment_tolerance ==
                                            0;
    return alternate(problem, {}, work, hooks, windows && plain_criterion);
  }

private:
  bool windows;
};

const bool staggered_registered = SchemePlugin::add<Staggered>(
    "staggered", "staggered alternates between the displacement and the phase field.",
    {{"Solver/Windows", "true", input::Pattern::flag(),
      "If this is true, staggered sweeps only the cells around running tips while that is cheaper, with the "
      "rest condensed. A step still ends with a sweep over everything."}});

} // namespace
} // namespace glofrac
