#include <glofrac/solvers/quasi_newton.h>

namespace glofrac::solvers {
namespace {

/// Broyden's first update, inverted by the Sherman-Morrison formula.
class Broyden final : public QuasiNewton {
public:
  using QuasiNewton::QuasiNewton;

private:
  Vector direction(const Vector &step, const Vector & /*defect*/) const override { return times(step, true); }
};

const bool broyden_registered = AcceleratorPlugin::add<Broyden>("broyden", "", QuasiNewton::options());

} // namespace
} // namespace glofrac::solvers
