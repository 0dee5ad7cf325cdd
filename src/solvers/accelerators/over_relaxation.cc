#include <glofrac/solvers/accelerator.h>

namespace glofrac::solvers {
namespace {

/// Over-relaxation of both halves of an alternating iteration (Storvik et al. 2021, algorithm 2).
/// Eliminating the first half's unknown from the linearized scheme leaves a recurrence in the second alone,
///   step = omega^2 f + (omega - 1)^2 (previous step),
/// which follows a slow drift, such as a running crack, omega / (2 - omega) times as fast as plain sweeps.
class OverRelaxation final : public Accelerator {
public:
  explicit OverRelaxation(const AcceleratorSettings &settings)
      : layout(*settings.layout), omega(settings.options.at("Omega")) {}

  void update(const Vector &residual, Vector &step) override {
    if (started)
      layout.portions.assign(step, omega * omega * residual + (omega - 1) * (omega - 1) * step);
    if (!started || layout.dot(step, residual) <= 0)
      layout.portions.assign(step, omega * residual);
    started = true;
  }

  void restart() override { started = false; }

private:
  const parallel::Layout &layout;
  double omega;
  bool started = false;
};

const bool over_relaxation_registered =
    AcceleratorPlugin::add<OverRelaxation>("over-relaxation", "",
                                           {{"Omega", "1.6", input::Pattern::between(0.01, 1.99),
                                             "The relaxation factor of over-relaxation and switching."}});

} // namespace
} // namespace glofrac::solvers
