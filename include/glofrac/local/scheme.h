#pragma once

#include <glofrac/local/fracture_problem.h>
#include <glofrac/local/step_control.h>

namespace glofrac {

/// Within a sweep, each field's error need only fall by this factor: the next sweep moves the target anyway.
/// A fifth saves a tenth of the work, but can let a crack run past the place where it should arrest.
inline constexpr double sweep_reduction = 0.1;

/// What a window needs to follow a controlled quantity. The response must be proportional to t.
template <int dim> struct Gauge {
  const StepControl &control;
  const LoadResponse &body;
  /// What some cells add to the quantity is the sum over the ranks of weights . u. Without weights it is the
  /// fracture energy.
  std::function<Vector(const FinePart<dim> &)> weights{};
};

/// What the owner of a problem does between its sweeps.
template <int dim> struct SweepHooks {
  /// Asked after each sweep. If it returns true, the scheme returns at once, as when the patch must grow.
  std::function<bool()> interrupt{};
  /// Called where another sweep follows. It may change the load or the condition on the frame.
  std::function<void()> adjust{};
  /// It is set if `adjust` chooses the load. If it returns nothing, no window can follow that.
  std::function<std::optional<Gauge<dim>>()> gauge{};
  /// The name of the sweeps in the log of iterations.
  const char *loop = "staggered";
};

/// A way to find the displacement and the phase field of one load step.
template <int dim> class Scheme {
public:
  virtual ~Scheme() = default;

  /// Iterates until one more plain sweep would change d by less than the tolerance, or the step is truncated.
  /// The iterate is then left where it is, so that solving again under the same conditions changes nothing.
  /// Returns false if it was interrupted. Throws NotConverged.
  virtual bool solve(FractureProblem<dim> &problem, Work &work, const SweepHooks<dim> &hooks) const = 0;
  /// A scheme that is as its paper prints it starts each step from the accepted state, and takes no shortcut.
  virtual bool is_published() const { return false; }
};

using SchemePlugin = input::SpatialPlugin<Scheme, input::Parameters>;

void declare_schemes(input::Parameters &parameters);

/// Accelerated sweeps that alternate between the two fields, for the schemes that are built on them. With
/// `windows`, most of them may visit only the cells around running tips.
template <int dim>
bool alternate(FractureProblem<dim> &problem, const Stabilization &stabilization, Work &work,
               const SweepHooks<dim> &hooks, bool windows = false);

} // namespace glofrac
