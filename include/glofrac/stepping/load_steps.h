#pragma once

#include <glofrac/input/parameters.h>

namespace glofrac::stepping {

/// The load factors t that Loading/Steps asks for, and the load cycles that follow them.
struct LoadSteps {
  static void declare(input::Parameters &parameters);
  explicit LoadSteps(const input::Parameters &parameters);

  /// The value of t at the end of each step. Adaptive steps have only their last one here.
  std::vector<double> factors;
  bool adaptive;
  /// The lowest t of a cycle over its highest. It is 1 if there are no cycles.
  double load_ratio;
};

} // namespace glofrac::stepping
