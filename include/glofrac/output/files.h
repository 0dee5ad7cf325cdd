#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace glofrac::output {

using Path = std::filesystem::path;

/// A file open for writing. Every failure, a full disk too, throws an error that names the file.
class File {
public:
  File(Path path, bool append);
  File(const File &) = delete;
  File &operator=(const File &) = delete;
  ~File();

  void write(std::string_view bytes);
  /// Returns once the disk has all that was written.
  void sync();

private:
  [[noreturn]] void fail() const;

  Path path;
  int descriptor;
};

/// The content of a file, written under another name, so that the file itself is always whole. It is
/// removed unless it is published.
class Draft {
public:
  Draft(Path path, const std::function<void(File &)> &fill);
  Draft(const Draft &) = delete;
  Draft &operator=(const Draft &) = delete;
  ~Draft();

  void publish();

private:
  void discard() const;

  Path path;
  Path partial; ///< empty once published
};

/// Publishes a draft at once.
void write_file(const Path &path, std::string_view bytes, bool sync = false);

/// Empty if the file cannot be read.
std::string read_file(const Path &path);

} // namespace glofrac::output
