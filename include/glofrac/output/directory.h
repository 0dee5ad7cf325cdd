#pragma once

#include <glofrac/output/lock.h>
#include <glofrac/output/summary.h>

namespace glofrac::output {

/// Creates an output folder if need be. Throws an input::Error if it cannot be written to.
void create_output_folder(const Path &folder);

/// The folder of a run's results, which no other run may write to while this object lives.
class Directory {
public:
  /// Throws an input::Error if the folder cannot be written to, or is in use.
  explicit Directory(Path path);
  Directory(const Directory &) = delete;
  Directory &operator=(const Directory &) = delete;

  const Path &path() const { return folder; }

  /// Makes room for a new run. Finished results of the very same case are removed, if nobody has touched
  /// them. Any others are set aside, and their new folder is returned. Files with other names stay.
  std::optional<Path> clear(const std::string &parameters, const Fingerprint &fingerprint) const;
  /// Moves all results into a new folder earlier-N, and returns it unless there were none.
  std::optional<Path> set_results_aside() const;
  /// Makes room for a run that goes on, and will write these columns. Returns a warning for each thing that
  /// had to be set aside.
  std::vector<std::string> reopen(const History::Row &columns) const;

  /// Writes parameters.prm, and a private copy that still describes the results once a user has edited it.
  void write_parameters(const std::string &parameters) const;
  /// Enters the files that have grown step by step in the ledger, so that the same case may replace them.
  void seal() const;

private:
  std::vector<std::string> result_files() const;

  Path folder;
  std::optional<Lock> lock;
};

} // namespace glofrac::output
