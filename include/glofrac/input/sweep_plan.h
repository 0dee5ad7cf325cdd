#pragma once

#include <map>
#include <string>
#include <vector>

namespace glofrac::input {

/// The members of a parameter sweep.
struct SweepPlan {
  /// Each argument is "Subsection/Name=a|b|c", or a CSV file with parameters as columns and members as rows.
  /// The members are all their combinations, with the last argument changing fastest. `values` are the case's
  /// own.
  SweepPlan(const std::vector<std::string> &arguments, const std::map<std::string, std::string> &values);

  std::vector<std::string> paths;
  std::vector<std::vector<std::string>> members; ///< one value for each path
};

} // namespace glofrac::input
