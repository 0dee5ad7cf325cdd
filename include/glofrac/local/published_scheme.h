#pragma once

#include <glofrac/local/scheme.h>

namespace glofrac {

/// A scheme as its paper prints it. Both fields are solved exactly in each sweep, nothing guards the
/// iterates, and the iterate itself is the result.
template <int dim> class PublishedScheme : public Scheme<dim> {
public:
  bool is_published() const final { return true; }

protected:
  /// Each solve for d lowers its error by this factor.
  static constexpr double exact = 1e-6;

  /// What a sweep reports. It must have left its result in the problem by set_fields.
  struct Outcome {
    typename FractureProblem<dim>::Sweep cost;
    /// The plain change of d, and the norm of the unbalanced forces.
    Vector change;
    double residual;
  };

  /// Repeats a sweep until the stopping criteria hold. It answers like Scheme::solve.
  static bool repeat(FractureProblem<dim> &problem, Work &work, const SweepHooks<dim> &hooks,
                     const std::function<Outcome()> &sweep);
};

} // namespace glofrac
