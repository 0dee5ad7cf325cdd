#include <glofrac/solvers/fixed_point.h>

namespace glofrac::solvers {
namespace {

constexpr int watchdog_window = 16;
constexpr double largest_gain = 100;
constexpr double least_damping = 0.125;

} // namespace

void FixedPoint::restart() {
  accelerator->restart();
  watchdog = {};
}

void FixedPoint::advance(Vector &x, const Vector &residual, const Bounds *bounds) {
  const parallel::Portions &portions = layout.portions;
  if (watchdog.plain_steps_left > 0) {
    --watchdog.plain_steps_left;
    // Plain steps go round in circles too where the map overshoots, so each further spell of them is damped
    // more.
    const double damping = std::clamp(1.0 * watchdog_window / watchdog.last_plain_spell, least_damping, 1.0);
    portions.assign(x, x + damping * residual);
    return;
  }
  accelerator->update(residual, step);
  if (!layout.all_finite(step) || layout.dot(step, residual) <= 0) {
    // Starting afresh from this residual keeps one secant for the next iteration.
    accelerator->restart();
    accelerator->update(residual, step);
    portions.assign(step, residual);
  }

  const double plain_size = layout.largest_magnitude(residual);
  double allowed = largest_gain * plain_size;
  if (bounds != nullptr)
    allowed = std::max(plain_size, std::min(allowed, bounds->largest_step));
  if (const double size = layout.largest_magnitude(step); size > allowed)
    portions.assign(step, step * (allowed / size));
  if (bounds != nullptr)
    portions.assign(step, step.cwiseMax(residual.cwiseMin(bounds->lower - x))
                              .cwiseMin(residual.cwiseMax((bounds->upper - x.array()).matrix())));

  watch_progress(x, layout.norm(residual));
  portions.assign(x, x + step);
}

void FixedPoint::watch_progress(const Vector &x, double residual_size) {
  if (!std::exchange(watchdog.started, true))
    watchdog.smallest = watchdog.smallest_before = residual_size;
  if (watchdog.iterations == 0) {
    layout.portions.assign(watchdog.window_start, x);
    watchdog.plain_distance = 0;
  }
  watchdog.smallest = std::min(watchdog.smallest, residual_size);
  watchdog.plain_distance += residual_size;
  if (++watchdog.iterations < watchdog_window)
    return;

  // While a crack runs the residual does not fall, but the iterates cover ground.
  const bool converging = watchdog.smallest < 0.5 * watchdog.smallest_before;
  const bool travelling = layout.norm(x + step - watchdog.window_start) > 0.4 * watchdog.plain_distance;
  if (!converging && !travelling) {
    watchdog.last_plain_spell = std::max(watchdog_window / 4, 2 * watchdog.last_plain_spell);
    watchdog.plain_steps_left = watchdog.last_plain_spell;
    accelerator->restart();
  }
  watchdog.smallest_before = watchdog.smallest;
  watchdog.iterations = 0;
}

} // namespace glofrac::solvers
