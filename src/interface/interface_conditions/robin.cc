#include <glofrac/interface/interface_condition.h>

namespace glofrac {
namespace {

/// The patch feels the complement as a spring A: r_L + r_C + A (v - u_G) = 0, where v is the frame's
/// displacement. With A = S_C this is static condensation, and exact at once.
template <int dim> class Robin final : public InterfaceCondition<dim> {
public:
  explicit Robin(const input::Parameters &parameters)
      : kind(std::array{ComplementStiffness::automatic, ComplementStiffness::exact,
                        ComplementStiffness::approximate}
                 .at(parameters.choice<std::size_t>("Coupling/Robin stiffness"))) {}

  ComplementStiffness stiffness() const override { return kind; }
  bool holds_frame() const override { return false; }
  Vector local_reaction(FractureProblem<dim> &local, const GlobalModel<dim> &global,
                        const FrameState &frame) const override {
    return -(frame.reaction + global.frame().stiffness * (local.frame_displacement() - frame.displacement));
  }

private:
  ComplementStiffness kind;
};

const bool robin_registered = InterfacePlugin::add<Robin>(
    "robin", "With robin it feels the stiffness of the complement.",
    {{"Coupling/Robin stiffness",
      "automatic",
      input::Pattern::text(),
      "That stiffness is the complement's dense Schur complement, or a sparse stand-in, which needs more "
      "iterations. With automatic it is the dense one while the interface is small.",
      {"automatic", "exact", "approximate"}}});

} // namespace
} // namespace glofrac
