#pragma once

#include <chrono>
#include <iosfwd>
#include <string>

namespace glofrac::app {

/// Messages for the user. On a terminal the progress line is rewritten in place; in a log each step has a
/// line.
class Console {
public:
  Console(std::ostream &stream, bool quiet, bool terminal)
      : stream(stream), quiet(quiet), terminal(terminal) {}

  void note(const std::string &text);
  /// Shown even when quiet.
  void warning(const std::string &text) { line("warning: " + text); }
  void line(const std::string &text);
  void progress(const std::string &text);
  /// Adds to the progress line on a terminal, a few times a second at most.
  void activity(const std::string &text);

private:
  std::ostream &stream;
  bool quiet, terminal;
  std::string open_line;
  std::chrono::steady_clock::time_point last_shown;
};

} // namespace glofrac::app
