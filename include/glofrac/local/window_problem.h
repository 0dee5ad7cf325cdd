#pragma once

#include <glofrac/local/window_outline.h>

namespace glofrac {

/// The fracture problem on the cells of a window, with the laws and loads of the step that is under way in
/// the whole problem.
template <int dim> class WindowProblem final : public FractureProblem<dim> {
public:
  /// `own_patch` has the cells of `restriction`. All arguments must outlive it.
  WindowProblem(const FractureProblem<dim> &whole, const mesh::Patch<dim> &own_patch,
                const Restriction &restriction);

  /// Takes the present state of the whole problem, with this displacement of the frame, and a Robin force
  /// that leaves `unbalanced` forces there.
  void take_state(const Vector &frame, const Vector &unbalanced);
  /// Multiplies the displacement and all loads, so that they have the load factor t.
  void scale_to(double t);

private:
  using Base = FractureProblem<dim>;
  using Base::discretization, Base::state, Base::solid, Base::loads, Base::robin, Base::mechanics;

  const FractureProblem<dim> &whole;
  const Restriction &restriction;
};

} // namespace glofrac
