#pragma once

#include <glofrac/output/history.h>

namespace glofrac::stepping {

/// Bounds the force within the next step.
///
/// Damage and yielding only soften a body, so the force stays below the tangent of the last step. If that is
/// within a tolerance of a force that has been seen, the step hides no peak. Fine steps always pass this
/// test.
class ForceBound {
public:
  /// A solved state.
  struct Sample {
    /// The controlled quantity, counted from its value at t = 0.
    double position = 0;
    std::array<double, 3> force{};
    double elastic_energy = 0;
    double fracture_energy = 0;
    double new_crack_size = 0;
    bool nears_strength = false;
  };

  /// `history` knows the largest force so far. `controls_energy` says whether the position is the fracture
  /// energy.
  ForceBound(const output::History &history, bool controls_energy)
      : history(&history), controls_energy(controls_energy) {}

  /// Takes note of a state that has been accepted. `has_jumped` says that the force has fallen on the way
  /// there, if the two ends may not show it.
  void accept(const Sample &sample, bool has_jumped = false);
  /// Acts like `accept`, but the tangent is that of this step and the last one together, if they go the same
  /// way.
  void extend(const Sample &sample);
  /// The accepted state. There is none before the first step.
  const std::optional<Sample> &start() const { return last; }
  /// Whether the tangent is known well enough to be worth following.
  bool has_tangent() const { return last && !(controls_energy && before.position == 0); }

  /// Whether the body cracks on the way to a state. Otherwise its force has no peak there.
  bool cracks_before(const Sample &sample) const;
  /// How far towards a position the force stays within a tolerance of the largest one, or of that of
  /// `sample`.
  double safe_length(double position, double tolerance, const Sample *sample = nullptr) const;
  /// Whether the safe length reaches the position.
  bool is_safe(double position, double tolerance, const Sample *sample = nullptr) const;

  void save(State &state) const;
  void restore(const State &state);

private:
  double force_of(const Sample &sample) const { return sample.force.at(history->load_axis().front() - 'x'); }
  /// The steepest that the force can be on the way from the accepted state to a position.
  double slope_towards(double position) const;
  /// The force rises like a small power of the fracture energy, so with that for the position the tangent is
  /// taken in logarithmic scales. This is its exponent.
  double exponent() const;

  const output::History *history;
  bool controls_energy;
  /// The accepted state, and the one before it.
  std::optional<Sample> last;
  Sample before;
  bool jumped = false;
};

} // namespace glofrac::stepping
