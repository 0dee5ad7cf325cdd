#include <glofrac/input/error.h>
#include <glofrac/solvers/status.h>
#include <glofrac/stepping/path_follower.h>

#include <fmt/format.h>

#include <utility>

namespace glofrac::stepping {
namespace {

/// The search starts from this change of t, and lets its steps grow by at most this factor.
constexpr double first_change = 1e-12;
constexpr double largest_growth = 50;
/// One search reduces the miss by this factor, since the next sweep moves the target anyway.
constexpr double reduction = 0.01;
/// Below the strength the fracture energy may not move at all. So t rises by at most this factor in a search,
/// after which the local domain can start or grow.
constexpr double largest_rise = 1.25;
/// A displacement of so many times the body's size shows that only rounding moves the quantity.
constexpr double absurd_displacement = 100;
/// If both t and the displacement grow by this factor while the quantity stays as it is, a crack is running
/// that the quantity does not see. Following it would only take the load up without bound.
constexpr double unseen_growth = 2;
constexpr double largest_scaling = 1.5;
constexpr int most_trials = 80;
constexpr int most_rounds = 200;

} // namespace

PathFollower::PathFollower(StepTarget wanted, LoadResponse &response, const StepSettings &settings,
                           Work &work)
    : target(std::move(wanted)), body(&response), work(work), body_size(settings.body_size),
      accuracy(response.accuracy()), small_miss(0.1 * settings.sweep_tolerance * std::abs(target.increment) +
                                                accuracy * std::abs(target.value)),
      t(target.t) {}

LoadResponse::Reading PathFollower::move_to(double next) {
  body->solve_frozen(t = next, is_fracture_energy(target.quantity), work);
  const LoadResponse::Reading reading = body->read(target.quantity);
  check(reading);
  return reading;
}

void PathFollower::check(const LoadResponse::Reading &reading) const {
  const bool runs_away = first_met &&
                         std::abs(t) > unseen_growth * std::max(std::abs(first_met->t), std::abs(target.t)) &&
                         reading.largest_displacement > unseen_growth * first_met->displacement &&
                         !is_fracture_energy(target.quantity) && target.value != 0;
  if (reading.largest_displacement < absurd_displacement * body_size && std::abs(t) < 1e30 && !runs_away)
    return;
  if (target.t == 0 && !first_met)
    throw input::Error(
        fmt::format("Loading/Control is {0}, which the load cannot move: at t = {1:.3g} it is {2:.3g}, and "
                    "not {3:g}. Let a "
                    "load depend on t, and choose a quantity that no support or symmetry holds still.",
                    target.quantity, t, reading.value, target.value));
  throw solvers::NotConverged(fmt::format(
      "the load no longer moves {}, as when the body has broken or a crack runs that it does not measure; "
      "Loading/Stop when can end the run before",
      target.quantity));
}

void PathFollower::find_scale() {
  const double at_rest = move_to(0).elastic_energy;
  double next = first_change;
  while (std::abs(move_to(next).elastic_energy - at_rest) < 0.01 * target.increment)
    next *= 10;
}

bool PathFollower::scale() {
  LoadResponse::Reading reading = body->estimate(target.quantity, work);
  const double factor = target.value / reading.value;
  if (!(factor > 1 / largest_scaling && factor < largest_scaling))
    return false;
  if (std::abs(reading.value - target.value) <= small_miss)
    return true;
  is_proportional = body->scale_to(factor * t);
  if (!is_proportional)
    return false;
  t *= factor;
  reading.largest_displacement *= factor;
  check(reading);
  return true;
}

void PathFollower::adjust() {
  // Where the sweeps have ended beside the target, only exact solves are sure to meet it.
  if (!std::exchange(has_missed, false) && first_met && is_proportional &&
      !is_fracture_energy(target.quantity) && scale())
    return;
  search();
  if (!first_met)
    first_met = {t, body->read(target.quantity).largest_displacement};
}

void PathFollower::search() {
  const bool energy = is_fracture_energy(target.quantity);
  if (energy && t == 0)
    find_scale();
  double miss = move_to(t).value - target.value;
  const double goal = std::max(small_miss, reduction * std::abs(miss));
  const double ceiling = largest_rise * t;
  // These are the last load factors at which the quantity was too small, and too large.
  std::optional<double> under;
  std::optional<double> over;
  double change = 0;
  bool flat = slope == 0;
  for (int trial = 0; std::abs(miss) > goal; ++trial) {
    if (trial == most_trials)
      throw solvers::NotConverged(
          fmt::format("no load factor gives {} = {:g}", target.quantity, target.value));
    (miss < 0 ? under : over) = t;
    const double least = std::max(first_change, 0.01 * std::abs(t));
    if (flat) {
      const double direction = energy ? -miss : slope != 0 ? -miss / slope : 1;
      change = std::copysign(std::max(least, (energy ? 3 : largest_growth) * std::abs(change)), direction);
    } else {
      const double longest = largest_growth * std::max(std::abs(change), 2 * least);
      change = std::clamp(-miss / slope, -longest, longest);
    }
    double next = energy ? std::clamp(t + change, t / 2, ceiling) : t + change;
    if (under && over && (next - *under) * (next - *over) >= 0)
      next = (*under + *over) / 2;
    change = next - t;
    if (std::abs(change) <= 0.01 * accuracy * std::abs(t))
      return;
    const double rise = move_to(next).value - target.value - miss;
    miss += rise;
    const bool clear =
        std::abs(rise) > 3 * accuracy * std::abs(target.value + miss) && (!energy || rise / change > 0);
    if (clear)
      slope = rise / change;
    flat = !clear && (slope == 0 || std::abs(rise) < 0.1 * std::abs(miss));
  }
}

bool PathFollower::has_arrived() {
  if (std::abs(body->read(target.quantity).value - target.value) <= 10 * small_miss)
    return true;
  has_missed = true;
  if (++rounds == most_rounds)
    throw solvers::NotConverged(fmt::format("{} did not settle at {:g}", target.quantity, target.value));
  return false;
}

double reach(Method &method, const StepTarget &target, const StepSettings &settings, Work &work) {
  if (StepControl fixed_load; !target.follows_path())
    return method.reach(target, fixed_load, work);
  PathFollower follower(target, method, settings, work);
  return method.reach(target, follower, work);
}

} // namespace glofrac::stepping
