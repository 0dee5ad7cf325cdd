#pragma once

#include <glofrac/stepping/load_control.h>

namespace glofrac::stepping {

/// The states between two rows that fatigue must see.
///
/// The fatigue history sums the rises of g psi+ from one solved state to the next. That measure is convex in
/// the load, so a change of the load hides a rise wherever it passes over a point's minimum. Under loads that
/// are proportional to t, all points of an elastic body have theirs at t = 0. With steady loads or plastic
/// strain each has its own, and the way is divided evenly.
class CyclePath {
public:
  explicit CyclePath(const ControlInput &input);

  /// The states that a step passes, as values of the controlled quantity. All are counted from its value at t
  /// = 0.
  std::vector<double> stations(double from, double to) const;

  /// The solves that make up a jump over cycles, in their order. One at the peak is enough if the rest of a
  /// cycle follows from it by scaling. Otherwise they go once round the cycle, and each stands for all its
  /// repeats.
  std::vector<StepTarget> legs(const StepTarget &jump) const;

private:
  /// Zero if it lies between the ends, and the multiples of a spacing that is not 0 if they are further
  /// apart.
  static std::vector<double> between(double from, double to, double spacing);

  bool has_fatigue;
  /// Whether the body is elastic, and all loads are proportional to t.
  bool scales = true;
  double load_ratio;
  /// The spacing of the stations within steps.
  double spacing = 0;
};

} // namespace glofrac::stepping
