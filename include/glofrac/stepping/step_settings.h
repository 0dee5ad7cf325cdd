#pragma once

namespace glofrac::stepping {

/// How the steps of a case are taken.
struct StepSettings {
  /// A step that fails may be halved so many times.
  int step_cuts = 0;
  /// The fraction by which a step may hide a force above the peak that is reported. 0: any.
  double peak_tolerance = 0;

  /// Whether there are other loads than prescribed displacements, which can make the body collapse.
  bool applies_forces = false;
  /// The diagonal of the body's bounding box.
  double body_size = 0;
  /// Solver/Tolerance, to which a controlled quantity is met too.
  double sweep_tolerance = 0;
};

} // namespace glofrac::stepping
