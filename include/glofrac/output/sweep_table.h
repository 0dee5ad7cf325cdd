#pragma once

#include <glofrac/input/sweep_plan.h>
#include <glofrac/output/files.h>

#include <functional>

namespace glofrac::output {

inline Path member_folder(const Path &directory, std::size_t index) {
  return directory / ("run-" + std::to_string(index));
}

/// The file in a member's folder that says why it could not start.
inline constexpr const char *member_error_file = "error.txt";

/// Writes sweep.csv and report.html from what the members' folders hold now. `is_current` says whether a
/// folder has results of the member's present parameters. Any number of processes may call this at once.
void write_sweep_table(const Path &directory, const std::string &name, const input::SweepPlan &plan,
                       const std::function<bool(std::size_t)> &is_current);

} // namespace glofrac::output
