#pragma once

#include <glofrac/output/files.h>

#include <optional>

namespace glofrac::output {

/// The folder of a run's results, which no other run may write to while this object lives.
class Directory {
public:
  enum class IfBusy { refuse, wait };

  /// Creates it if need be. Throws an input::Error if it cannot be written to.
  explicit Directory(Path path, IfBusy if_busy = IfBusy::refuse);
  Directory(const Directory &) = delete;
  Directory &operator=(const Directory &) = delete;
  ~Directory();

  const Path &path() const { return folder; }

  /// Makes room for a new run. Finished results of the very same case are removed. Any others are moved into
  /// a folder earlier-N, whose path is returned. Files that glofrac did not write stay where they are.
  std::optional<Path> clear(const std::string &parameters, double mesh_fingerprint) const;

private:
  Path folder;
  int lock;
};

} // namespace glofrac::output
