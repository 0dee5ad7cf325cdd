#include <glofrac/solvers/accelerator.h>

namespace glofrac::solvers {
namespace {

/// Aitken's delta-squared method: scales each update by a secant estimate of the best relaxation.
class Aitken final : public Accelerator {
public:
  explicit Aitken(const AcceleratorSettings &settings) : layout(*settings.layout) {}

  void update(const Vector &residual, Vector &step) override {
    double relaxation = 1;
    if (last_residual) {
      const Vector fall = *last_residual - residual;
      if (const double along_step = layout.dot(step, fall); along_step > 0)
        relaxation = along_step / layout.dot(fall, fall);
    }
    last_residual = residual;
    step = relaxation * residual;
  }

  void restart() override { last_residual.reset(); }

private:
  const parallel::Layout &layout;
  std::optional<Vector> last_residual;
};

const bool aitken_registered = AcceleratorPlugin::add<Aitken>("aitken");

} // namespace
} // namespace glofrac::solvers
