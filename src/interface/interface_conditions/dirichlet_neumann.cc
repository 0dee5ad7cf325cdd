#include <glofrac/interface/interface_condition.h>

namespace glofrac {
namespace {

/// The patch is held at the global displacement, and hands its reaction back (Gerasimov et al. 2018).
template <int dim> class DirichletNeumann final : public InterfaceCondition<dim> {
public:
  explicit DirichletNeumann(const input::Parameters & /*parameters*/) {}

  ComplementStiffness stiffness() const override { return ComplementStiffness::unused; }
  bool holds_frame() const override { return true; }
  Vector local_reaction(FractureProblem<dim> &local, const GlobalModel<dim> &global,
                        const FrameState & /*frame*/) const override {
    Vector reaction = local.frame_reaction();

    for (int dof = 0; dof < reaction.size(); ++dof)
      if (global.problem.is_held[global.frame().dofs[dof]])
        reaction[dof] = 0;
    return reaction;
  }
};

const bool dirichlet_neumann_registered = InterfacePlugin::add<DirichletNeumann>(
    "dirichlet-neumann", "With dirichlet-neumann it is held at the global displacement.");

} // namespace
} // namespace glofrac
