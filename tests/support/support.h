#pragma once

#include <glofrac/output/history.h>

#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <vector>

namespace glofrac::tests {

using Path = std::filesystem::path;
/// Assignments as for --set; one that starts with "--" is passed as it is.
using Settings = std::vector<std::string>;

inline Settings operator+(Settings first, const Settings &second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// What a run of the program left.
struct Result {
  int status;
  std::string printed, messages;
  Path folder;
  output::History history;

  const std::vector<double> &operator[](const std::string &column) const { return history[column]; }
  double last(const std::string &column) const { return history[column].at(history.size() - 1); }
  double total(const std::string &column) const { return history.total(column); }
  /// In the direction of the load.
  const std::vector<double> &force() const { return history["force_" + history.load_axis()]; }
  std::string file(const std::string &name) const { return output::read_file(folder / name); }
};

/// A path in the source tree.
Path source(const std::string &relative);
/// A new path in the current test's own folder.
Path scratch(const std::string &name);
Path write(const std::string &name, const std::string &content);

/// Runs the program in this process, into `folder` or else a new one.
Result execute(const Path &case_file, const Settings &settings = {}, const Path &folder = {});
/// The same, and throws unless the status is 0.
Result solve(const Path &case_file, const Settings &settings = {}, const Path &folder = {});

/// The command line of `execute`, without the program.
std::vector<std::string> arguments_for(const Path &case_file, const Settings &settings, const Path &folder);
/// `folder`, or a new one if that is empty.
Path folder_or_new(const Path &folder);
/// Waits up to a minute for another process to write so many rows of history.
void wait_for_rows(const Path &folder, std::size_t rows);

/// An intact elastic unit square of 4 x 4 cells with free sides, E = 210 and nu = 0.3, pulled by 1e-3.
Path square();
/// Its force in plane strain.
inline constexpr double square_force = 0.21 / 0.91;
/// A notched square that breaks in a fraction of a second, mostly in one step.
Path small_notch();

/// A small case in tests/cases/faults.
inline Path fault(const std::string &name) {
  return source("tests/cases/faults/" + name + ".prm");
}

/// A curve in tests/reference.
output::History reference(const std::string &name);

/// Whether the peak and the curve of the force are within the given relative differences.
testing::AssertionResult follows(const Result &run, const output::History &expected, double peak,
                                 double curve);
/// Whether the status is 2 and the message has all the fragments.
testing::AssertionResult refused(const Result &run, const std::vector<std::string> &fragments);
testing::AssertionResult mentions(const std::string &text, const std::string &fragment);

} // namespace glofrac::tests
