#include <glofrac/stepping/peak_search.h>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>

namespace glofrac::stepping {
namespace {

/// Once a search has begun, two more bisections narrow it to this fraction of the tolerance.
constexpr double search_fraction = 1.0 / 3;
/// A force that has fallen by this fraction of the peak within a step has jumped, and says nothing of the
/// tangent.
constexpr double sudden_fall = 0.04;
/// An attempt that takes more sweeps than this, and three times those of the last one, has set off a crack.
constexpr int many_sweeps = 40;
/// A first step has no tangent. It is shortened by this factor until the body stays below its strength.
constexpr double first_reduction = 8;

const std::string saved_array = "stepping/peak search";

double magnitude(const std::array<double, 3> &force) {
  return Eigen::Vector3d(force.data()).norm();
}

} // namespace

void PeakSearch::accept(const Sample &sample) {
  if (last && last->position != sample.position)
    before = *last;
  last = sample;
}

double PeakSearch::slope_towards(double position) const {
  const double change = last->position - before.position;
  const double force = last->force.at(axis());
  const double tangent = change == 0 ? 0 : (force - before.force.at(axis())) / change;
  const bool turns = change * (position - last->position) <= 0;
  const bool has_jumped =
      std::abs(before.force.at(axis())) - std::abs(force) > sudden_fall * history.peak_force();
  // After a turn or a jump the body answers elastically, along its secant.
  if ((turns || has_jumped) && last->position != 0) {
    const double secant = force / last->position;
    return tangent / secant > 1 ? tangent : secant;
  }
  return tangent;
}

double PeakSearch::allowed_force(double force, bool searching) const {
  return (1 + tolerance * (searching ? search_fraction : 1)) *
             std::max(history.peak_force(), std::abs(force)) +
         10 * history.force_noise(std::max(last->elastic_energy, history.largest("elastic_energy")));
}

double PeakSearch::exponent() const {
  const double ratio = last->force.at(axis()) / before.force.at(axis());
  // Damage is at least quadratic in the load.
  constexpr double largest = 0.5;
  return ratio > 0 && before.position > 0
             ? std::clamp(std::log(ratio) / std::log(last->position / before.position), 0.0, largest)
             : largest;
}

double PeakSearch::safe_length(double position, double force) const {
  const double present = last->force.at(axis());
  if (controls_energy)
    return last->position * (std::pow(force / std::abs(present), 1 / exponent()) - 1);
  const double slope = std::copysign(1.0, position - last->position) * slope_towards(position);
  return (force - std::copysign(1.0, slope) * present) / (std::abs(slope) + 1e-300);
}

bool PeakSearch::is_bounded(double position, double force, bool searching) const {
  return std::abs(position - last->position) <=
         (1 + 1e-6) * safe_length(position, allowed_force(force, searching));
}

std::optional<int> PeakSearch::patience(double position, const std::optional<Overshoot> &overshoot) const {
  if (tolerance == 0 || !last || is_bounded(position, 0, overshoot.has_value()))
    return std::nullopt;
  return std::max(many_sweeps, 3 * last->sweeps);
}

bool PeakSearch::may_hide_peak(const Sample &sample, const std::optional<Overshoot> &overshoot) const {
  const bool cracks = sample.nears_strength || sample.new_crack_size > (last ? last->new_crack_size : 0);
  if (tolerance == 0 || !cracks || sample.position == (last ? last->position : 0))
    return false;
  if (last)
    return sample.fracture_energy > last->fracture_energy &&
           !is_bounded(sample.position, sample.force.at(axis()), overshoot.has_value());
  // Where steady loads crack the body, a shorter step has the same force, or none.
  if (!overshoot || !overshoot->sample)
    return true;
  const double force = magnitude(sample.force);
  const double excess = force - magnitude(overshoot->sample->force);
  // The fracture energy moves only near the strength, so there it is enough that the force still rises.
  return (controls_energy ? excess : std::abs(excess)) >
         tolerance * force + history.force_noise(sample.elastic_energy);
}

double PeakSearch::next_position(const Overshoot &overshoot, double goal) const {
  if (!last)
    return overshoot.position / first_reduction;
  const double way = overshoot.position - last->position;
  if (overshoot.sample && is_bounded(overshoot.position, overshoot.sample->force.at(axis()), true))
    return overshoot.position;
  // The tangent allows this length whatever happens within it, so the halving ends there.
  const double length = safe_length(overshoot.position, allowed_force(0, true));
  if (length >= std::abs(goal - last->position))
    return goal;
  const bool needs_tangent = controls_energy && before.position == 0;
  return last->position + std::copysign(needs_tangent ? length : std::max(length, std::abs(way) / 2), way);
}

void PeakSearch::save(problems::State &state) const {
  if (!last)
    return;
  std::vector<double> &values = state[saved_array] = {
      last->elastic_energy, last->fracture_energy, last->new_crack_size, static_cast<double>(last->sweeps)};
  for (const Sample &sample : {before, *last}) {
    values.push_back(sample.position);
    values.insert(values.end(), sample.force.begin(), sample.force.end());
  }
}

void PeakSearch::restore(const problems::State &state, const output::History &past,
                         const std::string &quantity, double origin) {
  if (const auto saved = state.find(saved_array); saved != state.end()) {
    const auto at = [&](std::size_t k) { return saved->second.at(k); };
    before = {at(4), {at(5), at(6), at(7)}};
    last = {at(8), {at(9), at(10), at(11)}, at(0), at(1), at(2), false, static_cast<int>(at(3))};
    return;
  }
  for (std::size_t row = std::max<std::size_t>(past.size(), 2) - 2; row < past.size(); ++row) {
    const auto at = [&](const std::string &name) { return past.has(name) ? past[name][row] : 0; };
    accept({at(quantity) - origin,
            {at("force_x"), at("force_y"), at("force_z")},
            at("elastic_energy"),
            at("fracture_energy"),
            at("new_crack_size"),
            false,
            static_cast<int>(at("staggered_iterations"))});
  }
}

} // namespace glofrac::stepping
