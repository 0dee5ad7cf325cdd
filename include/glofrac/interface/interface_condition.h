#pragma once

#include <glofrac/interface/global_model.h>
#include <glofrac/local/fracture_problem.h>

namespace glofrac {

/// The boundary condition of the local problem on the frame. `stiffness` and `holds_frame` are asked whenever
/// the patch is built, and `local_reaction` after each local solve of the coupling.
template <int dim> class InterfaceCondition {
public:
  virtual ~InterfaceCondition() = default;

  /// The stiffness that the global model is to supply.
  virtual ComplementStiffness stiffness() const = 0;
  /// Whether the local problem holds the frame at the global displacement.
  virtual bool holds_frame() const = 0;
  /// The forces with which the solved patch resists on the frame. They are zero at supported unknowns.
  virtual Vector local_reaction(FractureProblem<dim> &local, const GlobalModel<dim> &global,
                                const FrameState &frame) const = 0;
};

using InterfacePlugin = input::SpatialPlugin<InterfaceCondition, input::Parameters>;

} // namespace glofrac
