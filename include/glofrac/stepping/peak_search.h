#pragma once

#include <glofrac/output/history.h>

#include <optional>

namespace glofrac::stepping {

/// Decides whether a step may have passed over the body's peak force, and chooses the parts in which it is
/// then taken.
///
/// Damage and yielding only soften a body, so within a step the force stays below the tangent of the last
/// one. If that bound is within a tolerance of a force that has been seen, the step hides nothing. Fine steps
/// always pass this test, and so cost no solve. Any other step in which the body cracks is bisected until its
/// parts pass.
class PeakSearch {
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
    /// The sweeps that it has taken.
    int sweeps = 0;
  };

  /// An attempt that may have passed the peak. It has no sample if it was given up.
  struct Overshoot {
    double position;
    std::optional<Sample> sample;
  };

  /// `history` knows the largest force so far. With a `tolerance` of 0 nothing is searched.
  PeakSearch(const output::History &history, double tolerance, bool controls_energy)
      : history(history), tolerance(tolerance), controls_energy(controls_energy) {}

  /// Takes note of a state that has been accepted.
  void accept(const Sample &sample);
  /// How many sweeps an attempt is worth that may pass the peak. One that takes more has set off a crack.
  std::optional<int> patience(double position, const std::optional<Overshoot> &overshoot) const;
  /// Whether the force may have had its peak between the accepted state and this one. `overshoot` is the
  /// nearest attempt of which that is known, if a search is under way.
  bool may_hide_peak(const Sample &sample, const std::optional<Overshoot> &overshoot) const;
  /// Where the next part should end, on the way to `goal`.
  double next_position(const Overshoot &overshoot, double goal) const;

  void save(problems::State &state) const;
  /// A checkpoint that has no such arrays leaves the tangent to the last two rows of `past`.
  void restore(const problems::State &state, const output::History &past, const std::string &quantity,
               double origin);

private:
  int axis() const { return history.load_axis().front() - 'x'; }
  /// The steepest that the force can be on the way from the accepted state to a position.
  double slope_towards(double position) const;
  /// The force rises like a small power of the fracture energy, so with that for the position the tangent is
  /// taken in logarithmic scales. This is its exponent.
  double exponent() const;
  /// How far from the accepted state the tangent stays below a force, on the way to a position.
  double safe_length(double position, double force) const;
  /// The largest force that may be left unseen, if a state with this one is accepted.
  double allowed_force(double force, bool searching) const;
  bool is_bounded(double position, double force, bool searching) const;

  const output::History &history;
  double tolerance;
  bool controls_energy;
  /// The accepted state, and the one before it.
  std::optional<Sample> last;
  Sample before;
};

} // namespace glofrac::stepping
