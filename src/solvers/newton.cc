#include <glofrac/solvers/newton.h>

#include <algorithm>
#include <cmath>

namespace glofrac::solvers {
namespace {

constexpr int max_newton_iterations = 200;
constexpr int max_line_search_trials = 40;

double evaluate_finite(Energy &energy, const Vector &x, Vector &gradient) {
  const double value = energy.evaluate(x, gradient);
  if (!std::isfinite(value + energy.layout().norm(gradient)))
    throw NotConverged("the energy or the stress is not finite");
  return value;
}

/// Moves x along the step to where the energy is lower and its slope no longer steeply upwards, and leaves
/// `value`, `gradient` and the `slope` along the step there. Returns the fraction of the step taken.
double line_search(Energy &energy, const Vector &step, Vector &x, double &value, Vector &gradient,
                   double &slope) {
  const double first_slope = slope;
  const double first_value = value;
  Vector start(x.size());
  double low = 0;
  double low_slope = first_slope;
  double high = 1;
  double high_slope = 0;
  double length = 1;
  for (int trial = 0;; ++trial) {
    energy.layout().portions.for_each(x.size(), [&](auto part) {
      if (trial == 0)
        start(part) = x(part);
      x(part) = start(part) + length * step(part);
    });
    value = evaluate_finite(energy, x, gradient);
    slope = energy.layout().dot(gradient, step);
    // By convexity a falling slope proves a lower energy even where rounding hides the difference.
    const bool lower = slope <= 0 || value <= first_value + 1e-13 * std::abs(first_value);
    const bool flat = std::abs(slope) <= -0.5 * first_slope;
    if ((lower && flat) || (trial == 0 && slope <= 1e-3 * -first_slope) || trial == max_line_search_trials)
      return length;
    (slope > 0 ? high : low) = length;
    (slope > 0 ? high_slope : low_slope) = slope;
    length = low + (high - low) * std::clamp(low_slope / (low_slope - high_slope), 0.1, 0.9);
  }
}

} // namespace

NewtonResult minimize(Energy &energy, LinearSolver &linear_solver, Vector &x, double reduction) {
  Vector gradient;
  Vector force;
  Vector step;
  double value = evaluate_finite(energy, x, gradient);
  double first_decrement = 0;
  double forcing = reduction > 0 ? reduction : 1e-2;
  for (int iteration = 1; iteration <= max_newton_iterations; ++iteration) {
    energy.layout().portions.assign(force, -gradient);
    const double linear_error =
        linear_solver.solve(energy, force, step, forcing, 0.1 * energy.negligible_error());
    energy.distribute(step);
    // Newton's decrement: the squared distance to the minimum, in the energy norm.
    const double decrement = -energy.layout().dot(gradient, step);
    if (decrement <= 0)
      return {iteration, true};
    if (decrement <= energy.negligible_error()) {
      energy.layout().portions.assign(x, x + step);
      evaluate_finite(energy, x, gradient);
      return {iteration, true};
    }
    if (iteration == 1)
      first_decrement = decrement;

    double slope = -decrement;
    const double length = line_search(energy, step, x, value, gradient, slope);
    // The slope that is left along the step measures how far the energy is from quadratic.
    const double error = length < 1 ? decrement : linear_error + std::abs(slope);
    if (error <= 2 * reduction * reduction * first_decrement || error <= energy.negligible_error())
      return {iteration, error <= energy.negligible_error()};
    // A forcing term proportional to the error keeps the convergence quadratic.
    if (reduction == 0)
      forcing = std::clamp(std::sqrt(error / first_decrement), 1e-8, 1e-2);
  }
  throw NotConverged("Newton's method did not converge");
}

} // namespace glofrac::solvers
