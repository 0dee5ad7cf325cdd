#pragma once

#include <glofrac/input/parameters.h>

namespace glofrac::growth {

/// The cycles that repeat: one of constant amplitude, or those of a spectrum. Loads are multiples of the last
/// t.
struct LoadBlock {
  struct Swing {
    double low, high;
    double count = 1;
  };

  /// Reads Loading/Spectrum, or else Loading/Load ratio.
  LoadBlock(const input::Parameters &parameters, std::vector<std::string> &notes);

  double n_cycles() const { return static_cast<double>(swings.size()); }

  /// In the order of their peaks.
  std::vector<Swing> swings;
  /// The same, with equal ones counted together.
  std::vector<Swing> distinct;
  double lowest = 0;
  double highest = 0;
};

/// The closed cycles of a sequence that repeats for ever (ASTM E1049, 5.4.5), in the order of their peaks.
std::vector<LoadBlock::Swing> rainflow(const std::vector<double> &sequence);

} // namespace glofrac::growth
