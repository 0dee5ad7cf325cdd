#pragma once

#include <glofrac/global/coarse_error.h>

namespace glofrac {

/// What the global cells outside the patch tell the growth criteria. All ranks call each function together.
template <int dim> class Complement {
public:
  explicit Complement(const GlobalProblem<dim> &problem) : problem(problem) {}

  const material::Material<dim> &material(int cell) const {
    return problem.elements.material(problem.space.element_of(cell));
  }
  bool carries_damage(int cell) const { return problem.damage.is_carried_by(problem.space.element_of(cell)); }
  /// The mean d that a cell carries.
  double damage(int cell) const { return problem.damage.level(problem.space.element_of(cell)); }
  /// For each cell, the largest inelastic strain and the most that this step has added to it.
  Eigen::Array2Xd inelastic_strains() const;
  /// For each node, the largest ratio of stress to strength that an element has there.
  Vector stress_ratios() const;
  /// The nodes where a support that is a mere point carries a force.
  std::vector<int> loaded_points() const;
  const Vector &nodal_displacement() const { return problem.state.displacement().trial; }
  /// What the cells get wrong. The estimate is kept until `forget_errors`.
  const CoarseErrors &errors() const {
    if (!known_errors)
      known_errors = estimate_errors(problem);
    return *known_errors;
  }
  void forget_errors() { known_errors.reset(); }
  /// An energy that is too small to matter, beside those that the body has stored so far, and beside what
  /// the solvers leave in a body that moves or expands freely.
  double negligible_energy() const {
    return 1e-6 * problem.state.path.peak_energy + 1e-22 * parallel::max(problem.elements.nodal_stiffness) *
                                                       problem.state.displacement().trial.squaredNorm();
  }

private:
  const GlobalProblem<dim> &problem;
  mutable std::optional<CoarseErrors> known_errors;
};

} // namespace glofrac
