#include <glofrac/solvers/accelerator.h>

namespace glofrac::solvers {
namespace {

/// The plain iteration.
class None final : public Accelerator {
public:
  explicit None(const AcceleratorSettings & /*settings*/) {}
  void update(const Vector &residual, Vector &step) override { step = residual; }
  void restart() override {}
};

const bool none_registered = AcceleratorPlugin::add<None>("none");

} // namespace
} // namespace glofrac::solvers
