#include <glofrac/app/console.h>

#include <ostream>

namespace glofrac::app {
namespace {

constexpr const char *erase_line = "\r\033[K";

} // namespace

void Console::note(const std::string &text) {
  if (!quiet)
    line(text);
}

void Console::line(const std::string &text) {
  stream << (open_line.empty() ? "" : "\n") + text + '\n' << std::flush;
  open_line.clear();
}

void Console::progress(const std::string &text) {
  if (quiet || !terminal) {
    note(text);
    return;
  }
  open_line = text;
  last_shown = std::chrono::steady_clock::now();
  stream << erase_line + text << std::flush;
}

void Console::activity(const std::string &text) {
  const auto now = std::chrono::steady_clock::now();
  if (open_line.empty() || now - last_shown < std::chrono::milliseconds(300))
    return;
  last_shown = now;
  stream << erase_line + open_line + "  " + text << std::flush;
}

} // namespace glofrac::app
