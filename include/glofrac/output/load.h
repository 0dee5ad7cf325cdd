#pragma once

#include <glofrac/output/summary.h>

namespace glofrac::output {

/// The quantity that says best how hard the part is loaded. That is the force on the measured place. Where
/// this is rounding noise or does none of the work, it is a moment or a pressure, and at last the load factor
/// t.
struct Load {
  /// The history has at least one row.
  static Load of(const Outcome &outcome);

  bool is_force() const { return kind == "force"; }
  bool is_load_factor() const { return kind == "load factor"; }

  /// This is "force", "reaction", "moment", "pressure", "generalized force" or "load factor".
  std::string kind;
  std::string name;           ///< This labels an axis.
  std::vector<double> values; ///< There is one for each row.
  std::string origin{};       ///< This sentence says how the values were found, if they are derived.

  /// The largest magnitude, which for a force may lie between two rows, with its t and the row nearest to it.
  double peak = 0, peak_t = 0;
  std::size_t peak_row = 0;
  /// Whether the load has since fallen for another reason than unloading.
  bool has_passed_peak = false;
};

/// Whether the force on the measured place is more than the errors of rounding and of the solvers.
bool carries_force(const History &history);

/// The columns of the force on the measured place that are neither noise nor tiny beside the largest.
std::vector<std::string> force_components(const History &history);

/// The column that shows best how far a run has come: "cycles" if it has any, and otherwise the given one.
std::string progress_column(const History &history, const std::string &otherwise);

} // namespace glofrac::output
