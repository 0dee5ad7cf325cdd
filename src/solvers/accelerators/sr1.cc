#include <glofrac/solvers/quasi_newton.h>

namespace glofrac::solvers {
namespace {

/// The symmetric rank-one update.
class Sr1 final : public QuasiNewton {
public:
  using QuasiNewton::QuasiNewton;

private:
  Vector direction(const Vector & /*step*/, const Vector &defect) const override { return defect; }
};

const bool sr1_registered = AcceleratorPlugin::add<Sr1>("sr1", "", QuasiNewton::options());

} // namespace
} // namespace glofrac::solvers
