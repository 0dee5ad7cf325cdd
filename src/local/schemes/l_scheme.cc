#include <glofrac/local/scheme.h>

namespace glofrac {
namespace {

/// Brun et al. 2020 hold each field back towards its last iterate, which makes the sweeps a contraction.
template <int dim> class LScheme final : public Scheme<dim> {
public:
  explicit LScheme(const input::Parameters &parameters)
      : stabilization{parameters["Solver/L displacement"].number(),
                      parameters["Solver/L phase field"].number()} {}

  bool solve(FractureProblem<dim> &problem, Work &work, const SweepHooks<dim> &hooks) const override {
    return alternate(problem, stabilization, work, hooks);
  }

private:
  Stabilization stabilization;
};

const bool l_scheme_registered = SchemePlugin::add<LScheme>(
    "l-scheme", "l-scheme alternates too, but holds each field back towards its last iterate.",
    {{"Solver/L displacement", "1e-6", input::Pattern::non_negative(),
      "The L-scheme adds L (u - last u) to the equilibrium equation. Unit: stress / length^2."},
     {"Solver/L phase field", "1e-6", input::Pattern::non_negative(),
      "The L-scheme adds L (d - last d) to the crack equation. Unit: stress."}});

} // namespace
} // namespace glofrac
