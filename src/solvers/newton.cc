#include <glofrac/solvers/newton.h>

#include <cmath>

namespace glofrac::solvers {
namespace {

constexpr int max_newton_iterations = 200;
constexpr int max_line_search_trials = 40;

/// Evaluates the energy, but returns NaN if its gradient is not finite.
double evaluate_finite(Energy &energy, const Vector &x, Vector &gradient) {
  const double value = energy.evaluate(x, gradient);
  return value + 0 * energy.layout().norm(gradient);
}

/// Moves x along the step to where the energy is lower and its slope no longer steeply upwards, and leaves
/// `value`, `gradient` and the `slope` along the step there. Returns the fraction of the step taken.
double line_search(Energy &energy, const Vector &step, Vector &x, double &value, Vector &gradient,
                   double &slope) {
  GLOFRAC_ASSERT(!(slope > 0), "a line search starts downhill");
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
    if (!std::isfinite(value))
      return length;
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
    if (!std::isfinite(value))
      return {Status::not_finite, iteration};
    energy.layout().portions.assign(force, -gradient);
    const LinearResult linear =
        linear_solver.solve(energy, force, step, forcing, 0.1 * energy.negligible_error());
    if (!made_progress(linear.status))
      return {linear.status, iteration};
    energy.distribute(step);
    // Newton's decrement is the squared distance to the minimum, in the energy norm.
    const double decrement = -energy.layout().dot(gradient, step);
    if (std::abs(decrement) <= energy.negligible_error()) {
      energy.layout().portions.assign(x, x + step);
      if (!std::isfinite(evaluate_finite(energy, x, gradient)))
        return {Status::not_finite, iteration};
      // A short step proves nothing if the linear solve has left a larger error behind.
      const bool exact = linear.status == Status::converged || linear.error <= energy.negligible_error();
      return {exact ? Status::converged : Status::stalled, iteration, exact};
    }
    if (decrement < 0)
      return {Status::broke_down, iteration};
    if (iteration == 1)
      first_decrement = decrement;

    double slope = -decrement;
    const double length = line_search(energy, step, x, value, gradient, slope);
    if (!std::isfinite(value))
      return {Status::not_finite, iteration};
    // The slope that is left along the step measures how far the energy is from quadratic.
    const double error = length < 1 ? decrement : linear.error + std::abs(slope);
    if (error <= 2 * reduction * reduction * first_decrement || error <= energy.negligible_error())
      return {Status::converged, iteration, error <= energy.negligible_error()};
    // A forcing term proportional to the error keeps the convergence quadratic.
    if (reduction == 0)
      forcing = std::clamp(std::sqrt(error / first_decrement), 1e-8, 1e-2);
  }
  return {Status::out_of_iterations, max_newton_iterations};
}

} // namespace glofrac::solvers
