#pragma once

#include <glofrac/output/files.h>

#include <array>
#include <map>
#include <vector>

namespace glofrac::output {

inline Path member_folder(const Path &directory, std::size_t index) {
  return directory / ("run-" + std::to_string(index));
}

/// The file in a member's folder that says why it has no summary.
inline constexpr const char *member_error_file = "error.txt";

/// Whoever works on a member holds a lock on this file.
inline Path member_lock_file(const Path &folder) {
  return folder / ".glofrac" / "member.lock";
}

/// Whether a sweep has made this folder for one of its members, and is still beside it.
bool is_member_folder(const Path &folder);

/// What a member's folder says of it. Numbers are kept as the table shows them.
struct MemberResult {
  /// `current` says whether the folder was last started with the member's present parameters, and `probes`
  /// are the names in its Output/Probes.
  static MemberResult read(const Path &folder, bool current, const std::vector<std::string> &probes);

  /// The readings of these names, of which a missing one is empty.
  std::vector<std::string> readings_in(const std::vector<std::string> &columns) const;
  /// Whether the member has ended with what it was run for, which a limit load is in spite of its status.
  bool is_result() const {
    return status == "done" || (status == "failed" && !ending.empty() && ending != status);
  }

  std::string status = "pending"; ///< The others are "running", "stopped", "failed" and "done".
  std::string steps, peak_force, peak_reached, fracture_energy, seconds, reason;
  std::vector<std::string> warnings;
  /// These are those of the member's Answer. The value is empty if there is none, and "inf" for an unlimited
  /// life.
  std::string quantity, value, ending;
  bool is_lower_bound = false;
  std::array<std::string, 2> curve;
  /// These are the displacement at the peak and the probes, by the names of their columns.
  std::vector<std::pair<std::string, std::string>> readings;
};

/// The members that are not pending, by index.
using MemberResults = std::map<std::size_t, MemberResult>;

/// A member that is not among them is pending.
const MemberResult &result_of_member(const MemberResults &results, std::size_t index);
/// The names of all readings, in the order in which they first occur.
std::vector<std::string> reading_columns(const MemberResults &results);

} // namespace glofrac::output
