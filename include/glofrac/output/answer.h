#pragma once

#include <glofrac/output/load.h>
#include <glofrac/output/page.h>
#include <glofrac/output/tip_table.h>

namespace glofrac::output {

/// What a run was made for: the load at which the part breaks, K of its flaws, or their life.
struct Answer {
  enum class Kind { none, load, intensity, life };

  /// `directory` has the tips.csv of the run.
  static Answer of(const Path &directory, const Outcome &outcome);

  Kind kind = Kind::none;
  /// The one number that a sweep plots, such as "peak force", "K_max" or "life". It is NaN if there is none.
  std::string quantity;
  double value = NAN;
  /// Whether the run has ended before the peak or the end of the life.
  bool is_lower_bound = false;
  /// This is "done", "limit load", "end of life", "stopped" or "failed". Only the last two are no result.
  std::string ending;

  std::string sentence;
  LabelledValues details;
  /// The abscissa and the ordinate that show the response best, as columns of the history.
  std::array<std::string, 2> curve;

  /// The row of the history that gives the answer, the tips there or last before it, and the load. There is
  /// no load if there is no row.
  std::size_t row = 0;
  StepTips tips;
  std::optional<Load> load;
};

/// Why a run is unfinished, for a reader. It is empty if the run is done, or has ended at a limit load.
std::string failure_in_words(const Outcome &outcome);

} // namespace glofrac::output
