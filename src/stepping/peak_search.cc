#include <glofrac/stepping/peak_search.h>

#include <Eigen/Core>

#include <cmath>

namespace glofrac::stepping {
namespace {

/// Once a search has begun, two more halvings narrow it to this fraction of the tolerance.
constexpr double search_fraction = 0.25;
/// A part that takes more sweeps than this, and three times those of the last one, has set off a crack.
constexpr int patient_sweeps = 20;
/// A first step has no tangent. It is shortened by this factor until the body stays below its strength.
constexpr double first_reduction = 8;
/// A part that must be taken and does not converge is lengthened by this factor.
constexpr double lengthening = 3;
constexpr int most_attempts = 200;
/// No part is shorter than this fraction of its step.
constexpr double shortest_part = 1e-9;

const std::string saved_sweeps = "stepping/search sweeps";

double magnitude(const ForceBound::Sample &sample) {
  return Eigen::Vector3d(sample.force.data()).norm();
}

/// A state beyond the parts that have been taken has a true force, but says nothing of when a crack started.
void tell_force(Attempts::Point point, const PeakSearch::Listener &listener) {
  point.measurement.crack_has_started = false;
  listener(point);
}

} // namespace

ForceBound::Sample PeakSearch::sample_of(const Attempts::Point &point) const {
  Sample sample;
  for (const auto &[name, value] : attempts.row_of(point, {}))
    if (name == "force_x" || name == "force_y" || name == "force_z")
      sample.force.at(name.back() - 'x') = value;
    else if (name == "elastic_energy")
      sample.elastic_energy = value;
    else if (name == "fracture_energy")
      sample.fracture_energy = value;
  sample.position = point.value - *origin;
  sample.new_crack_size = point.measurement.new_crack_size;
  sample.nears_strength = point.measurement.nears_strength;
  return sample;
}

void PeakSearch::search(const std::function<void(const Iteration &)> &observe, const Listener &listener) {
  const Sample end = sample_of(attempts.trial);
  if (tolerance == 0 || !bound.cracks_before(end) || bound.is_safe(end.position, tolerance, &end))
    return;
  Work work;
  work.observe = observe;
  tell_force(attempts.trial, listener);
  const bool ends_cracked = attempts.trial.measurement.crack_has_started;
  const double start = attempts.accepted.value;
  attempts.look_within_trial([&] {
    go_in_parts(end, work, listener);
    // A force that has begun to fall shows that the crack of the step's end has started.
    if (Attempts::Point last = attempts.accepted; ends_cracked && has_found_fall && last.value != start) {
      last.measurement.crack_has_started = true;
      listener(last);
    }
  });
  total_sweeps += work.staggered_iterations;
}

void PeakSearch::go_in_parts(const Sample &end, Work &work, const Listener &listener) {
  const double whole_way = end.position - (attempts.accepted.value - *origin);
  const auto way_to = [&](double position) {
    return (position - (attempts.accepted.value - *origin)) / whole_way;
  };
  ForceBound parts = bound;
  Overshoot overshoot{end.position, end};
  int usual_sweeps = 0;
  // A path follower does not move for a part that is below its accuracy, so the next must be longer.
  double least_way = 0;
  for (int count = 0; !has_found_peak(parts, overshoot, end) && way_to(end.position) > shortest_part;
       ++count) {
    if (count == most_attempts) {
      failed = true;
      return;
    }
    const double start = attempts.accepted.value - *origin;
    const double planned = next_position(parts, overshoot);
    const bool is_too_short = way_to(planned) < least_way;
    double position = is_too_short ? start + whole_way * std::min(least_way, way_to(end.position)) : planned;
    const bool must_pass =
        is_too_short || parts.is_safe(position, precision()) || way_to(position) < shortest_part;
    Attempts::Outcome outcome =
        attempts.attempt(attempts.part_to(*origin + position), work,
                         must_pass || (is_fracture_energy(quantity) && !parts.start())
                             ? std::nullopt
                             : std::optional(std::max(patient_sweeps, 3 * usual_sweeps)));
    // A local domain that grows may move the controlled quantity by more than a short part does.
    while (must_pass && outcome == Attempts::Outcome::failed &&
           way_to(position) < way_to(end.position) - shortest_part) {
      position = start + whole_way * std::min(lengthening * way_to(position), way_to(end.position));
      outcome = attempts.attempt(attempts.part_to(*origin + position), work);
    }
    if (outcome != Attempts::Outcome::solved && must_pass) {
      failed |= outcome == Attempts::Outcome::failed;
      return;
    }
    const auto sample =
        outcome == Attempts::Outcome::solved ? std::optional(sample_of(attempts.trial)) : std::nullopt;
    if (!must_pass && (!sample || may_hide_peak(parts, *sample, overshoot))) {
      if (sample)
        tell_force(attempts.trial, listener);
      overshoot = {position, sample};
      continue;
    }
    failed |=
        position != planned && parts.cracks_before(*sample) && !parts.is_safe(position, tolerance, &*sample);
    const double way = way_to(position);
    least_way = way_to(sample->position) < way / 2 ? lengthening * way : 0;
    attempts.accept();
    listener(attempts.accepted);
    // The local domain may have changed since the start of the step was solved. The small shift of the force
    // that comes of it must not pass for the slope of a short first part.
    if (usual_sweeps == 0)
      parts.extend(*sample);
    else
      parts.accept(*sample);
    usual_sweeps = std::max(1, attempts.accepted.sweeps);
    has_found_fall |= magnitude(*sample) > (1 + tolerance) * magnitude(end);
    if ((overshoot.position - position) / whole_way < shortest_part)
      overshoot = {end.position, end};
  }
}

double PeakSearch::precision() const {
  // While a crack grows steadily, each part is costly and the curve bends well below its tangent.
  const bool grows =
      attempts.accepted.sweeps > 2 * patient_sweeps && bound.start() && bound.start()->new_crack_size > 0;
  return grows ? tolerance : search_fraction * tolerance;
}

bool PeakSearch::has_found_peak(const ForceBound &parts, const Overshoot &overshoot,
                                const Sample &end) const {
  // A crack that has run just ahead need not be followed, if nothing much higher can come after it.
  const bool breaks_next = !overshoot.sample && parts.is_safe(overshoot.position, 2 * precision(), &end);
  return parts.is_safe(end.position, breaks_next ? tolerance : precision(), &end);
}

bool PeakSearch::may_hide_peak(const ForceBound &parts, const Sample &sample,
                               const Overshoot &overshoot) const {
  if (!parts.cracks_before(sample) || parts.is_safe(sample.position, precision(), &sample))
    return false;
  if (parts.start() || !overshoot.sample)
    return true;
  // Where steady loads crack the body, a shorter first step has the same force. The fracture energy moves
  // only near the strength, so with that for the control it is enough that the force still rises.
  const double excess = magnitude(sample) - magnitude(*overshoot.sample);
  return (is_fracture_energy(quantity) ? excess : std::abs(excess)) >
         tolerance * magnitude(sample) + history.force_noise(sample.elastic_energy);
}

double PeakSearch::next_position(const ForceBound &parts, const Overshoot &overshoot) const {
  if (!parts.start())
    return overshoot.position / first_reduction;
  if (parts.is_safe(overshoot.position, precision(), overshoot.sample ? &*overshoot.sample : nullptr))
    return overshoot.position;
  // The tangent allows this length whatever happens within it, so the halving ends there.
  const double length = parts.safe_length(overshoot.position, precision());
  const double way = overshoot.position - parts.start()->position;
  return parts.start()->position +
         std::copysign(parts.has_tangent() ? std::max(length, std::abs(way) / 2) : length, way);
}

void PeakSearch::accept() {
  bound.accept(sample_of(attempts.accepted), std::exchange(has_found_fall, false));
}

void PeakSearch::save(State &state) const {
  bound.save(state);
  state[saved_sweeps] = {static_cast<double>(total_sweeps),
                         static_cast<double>(attempts.saved_point().sweeps)};
}

void PeakSearch::restore(const State &state) {
  bound.restore(state);
  total_sweeps = static_cast<int>(state.at(saved_sweeps).at(0));
  attempts.accepted.sweeps = static_cast<int>(state.at(saved_sweeps).at(1));
}

} // namespace glofrac::stepping
