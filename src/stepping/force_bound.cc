#include <glofrac/stepping/force_bound.h>

#include <algorithm>
#include <cmath>

namespace glofrac::stepping {
namespace {

/// A force that has fallen by this fraction of the peak within a step has jumped, and says nothing of the
/// tangent.
constexpr double sudden_fall = 0.04;

const std::string saved_array = "stepping/force bound";

} // namespace

void ForceBound::accept(const Sample &sample, bool has_jumped) {
  if (last && last->position != sample.position)
    before = *last;
  last = sample;
  jumped = has_jumped;
}

void ForceBound::extend(const Sample &sample) {
  if (!last || jumped || (last->position - before.position) * (sample.position - last->position) <= 0)
    accept(sample);
  else
    last = sample;
}

double ForceBound::slope_towards(double position) const {
  const double change = last->position - before.position;
  const double force = force_of(*last);
  const double tangent = change == 0 ? 0 : (force - force_of(before)) / change;
  const bool turns = change * (position - last->position) <= 0;
  const bool has_fallen =
      jumped || std::abs(force_of(before)) - std::abs(force) > sudden_fall * history->peak_force();
  // After a turn or a jump the body may answer elastically, along its secant.
  if ((turns || has_fallen) && last->position != 0) {
    const double secant = force / last->position;
    return tangent / secant > 1 ? tangent : secant;
  }
  return tangent;
}

double ForceBound::exponent() const {
  // Damage is at least quadratic in the load.
  constexpr double largest = 0.5;
  const double ratio = force_of(*last) / force_of(before);
  return ratio > 0 && before.position > 0
             ? std::clamp(std::log(ratio) / std::log(last->position / before.position), 1e-9, largest)
             : largest;
}

bool ForceBound::cracks_before(const Sample &sample) const {
  const Sample from = last.value_or(Sample());
  return sample.position != from.position && sample.fracture_energy > from.fracture_energy &&
         (sample.nears_strength || sample.new_crack_size > from.new_crack_size);
}

double ForceBound::safe_length(double position, double tolerance, const Sample *sample) const {
  if (!last)
    return 0;
  const double seen = std::max(history->peak_force(), sample != nullptr ? std::abs(force_of(*sample)) : 0);
  const double noise =
      10 * history->force_noise(std::max(last->elastic_energy, history->largest("elastic_energy")));
  const double allowed = (1 + tolerance) * seen + noise;
  if (controls_energy)
    return last->position * (std::pow(allowed / (std::abs(force_of(*last)) + 1e-300), 1 / exponent()) - 1);
  const double slope = std::copysign(1.0, position - last->position) * slope_towards(position);
  return (allowed - std::copysign(1.0, slope) * force_of(*last)) / (std::abs(slope) + 1e-300);
}

bool ForceBound::is_safe(double position, double tolerance, const Sample *sample) const {
  return last && std::abs(position - last->position) <= (1 + 1e-6) * safe_length(position, tolerance, sample);
}

void ForceBound::save(State &state) const {
  if (!last)
    return;
  std::vector<double> &values = state[saved_array] = {last->elastic_energy, last->fracture_energy,
                                                      last->new_crack_size, jumped ? 1.0 : 0.0};
  for (const Sample &sample : {before, *last}) {
    values.push_back(sample.position);
    values.insert(values.end(), sample.force.begin(), sample.force.end());
  }
}

void ForceBound::restore(const State &state) {
  if (const auto saved = state.find(saved_array); saved != state.end()) {
    const auto at = [&](std::size_t k) { return saved->second.at(k); };
    before = {at(4), {at(5), at(6), at(7)}};
    last = {at(8), {at(9), at(10), at(11)}, at(0), at(1), at(2)};
    jumped = at(3) != 0;
  }
}

} // namespace glofrac::stepping
