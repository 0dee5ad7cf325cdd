#pragma once

#include <glofrac/local/patch_measurement.h>

namespace glofrac {

/// The four stopping criteria of Storvik et al. 2021, eqs. 21 to 24; those that are set must all hold.
template <int dim> class ExtraCriteria {
public:
  ExtraCriteria(FractureProblem<dim> &problem, const SolverSettings &settings)
      : problem(problem), settings(settings) {
    if (settings.relative_residual_tolerance > 0) {
      Vector start = problem.fields().displacement.accepted;
      problem.equilibrium().impose(problem.prescribed(), start);
      initial_residual = unbalanced_norm(problem, start, problem.fields().phase_field.accepted);
    }
    if (watches_increments())
      mass = problem.cells().lumped_mass();
  }

  void before_sweep() {
    if (!watches_increments())
      return;
    last_displacement = problem.displacement();
    last_phase_field = problem.iterate();
  }

  bool hold() {
    const bool watches_residual = settings.residual_tolerance > 0 || settings.relative_residual_tolerance > 0;
    return increments_small() &&
           (!watches_residual ||
            is_small(unbalanced_norm(problem, problem.displacement(), problem.phase_field())));
  }
  /// The same for a scheme that knows the norm of the unbalanced forces already.
  bool hold(double residual) const { return is_small(residual) && increments_small(); }

private:
  bool watches_increments() const {
    return settings.increment_tolerance > 0 || settings.relative_increment_tolerance > 0;
  }

  static bool meets(double value, double tolerance, double scale = 1) {
    return tolerance == 0 || value <= tolerance * scale;
  }

  double norm(const Vector &field, int components) const {
    const auto nodal = field.head(components * mass.size()).reshaped(components, mass.size());
    return std::sqrt(problem.layout().sum(nodal.colwise().squaredNorm().dot(mass.transpose())));
  }

  bool increments_small() const {
    if (!watches_increments())
      return true;
    const double u_change = norm(problem.displacement() - last_displacement, dim);
    const double d_change = norm(problem.phase_field() - last_phase_field, 1);
    const double relative = u_change / (norm(problem.displacement(), dim) + 1e-300) +
                            d_change / (norm(problem.phase_field(), 1) + 1e-300);
    return meets(u_change + d_change, settings.increment_tolerance) &&
           meets(relative, settings.relative_increment_tolerance);
  }

  bool is_small(double residual) const {
    return meets(residual, settings.residual_tolerance) &&
           meets(residual, settings.relative_residual_tolerance, initial_residual);
  }

  FractureProblem<dim> &problem;
  const SolverSettings &settings;
  double initial_residual = 0;
  Vector mass, last_displacement, last_phase_field;
};

/// Where a law loses its stiffness at a small d, a change counts in proportion to that d. A crack that is
/// just starting would otherwise pass for converged before it has localized.
template <int dim> double size_of_change(const FractureProblem<dim> &problem, const Vector &change) {
  const double scale = problem.damage_scale();
  if (scale == 1)
    return problem.layout().largest_magnitude(change);
  return problem.layout().largest_magnitude(
      (change.array() / (problem.phase_field().array() + scale).min(1)).matrix());
}

} // namespace glofrac
