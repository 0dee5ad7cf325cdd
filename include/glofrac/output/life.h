#pragma once

#include <glofrac/output/summary.h>

namespace glofrac::output {

/// The result of a run under a growth law.
struct Life {
  /// There is none unless the run has a law and is done.
  static std::optional<Life> of(const Outcome &outcome);

  /// A sentence that gives the life and why it has ended.
  std::string in_words() const;

  /// The cycles of the last row. They are no life if the cracks have stopped.
  double cycles, blocks;
  /// critical, severed, arrested, cycles or stopped.
  std::string end;
};

} // namespace glofrac::output
