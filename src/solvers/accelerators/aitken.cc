#include <glofrac/solvers/accelerator.h>

namespace glofrac::solvers {
namespace {

/// Aitken's delta-squared method: scales each update by a secant estimate of the best relaxation.
class Aitken final : public Accelerator {
public:
  explicit Aitken(const AcceleratorSettings & /*settings*/) {}

  void update(const Vector &residual, Vector &step) override {
    double relaxation = 1;
    if (last_residual.size() > 0) {
      const Vector fall = last_residual - residual;
      if (const double along_step = step.dot(fall); along_step > 0)
        relaxation = along_step / fall.squaredNorm();
    }
    last_residual = residual;
    step = relaxation * residual;
  }

  void restart() override { last_residual.resize(0); }

private:
  Vector last_residual;
};

const bool aitken_registered = register_accelerator<Aitken>("aitken");

} // namespace
} // namespace glofrac::solvers
