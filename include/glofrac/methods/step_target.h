#pragma once

#include <string>

namespace glofrac {

/// Whether a controlled column is the fracture energy. That follows from G(d), and all others from the
/// displacement.
inline bool is_fracture_energy(const std::string &quantity) {
  return quantity == "fracture_energy";
}

/// Where a step is to end.
struct StepTarget {
  /// The load factor. If another quantity is controlled, this is only a guess, or 0 for none.
  double t = 0;
  /// The column of the history that is controlled in place of t. It is empty if there is none.
  std::string quantity{};
  /// The value that this column is to reach, and how far that is from its accepted value.
  double value = 0;
  double increment = 0;
  /// The number of load cycles that the step stands for. It is 0 for a step that is just itself.
  double cycles = 0;
  /// For a part of a load cycle, how many times its change of the load happens.
  double repeats = 1;
  /// Under a growth law, the fraction that the step takes of the longest advance that the cracks allow. It is
  /// 0 for any other step.
  double advance = 0;

  bool follows_path() const { return !quantity.empty(); }
  /// The value that the controlled quantity is to reach, whether that is t or another.
  double end() const { return follows_path() ? value : t; }
};

} // namespace glofrac
