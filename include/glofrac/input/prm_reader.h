#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace glofrac::input {

/// A "set" or "subsection" line of a .prm file.
struct Statement {
  std::string location;         ///< "file:line"
  std::filesystem::path folder; ///< what a path in the value is relative to
  std::string subsection;       ///< empty at the top level
  std::string name;             ///< empty for the line that opens the subsection
  std::string value;
};

/// A text file that a user wrote, decoded. `origin` prefixes errors, and says who named the file.
std::string read_text(const std::filesystem::path &file, const std::string &origin);

/// Reads ParameterHandler's syntax, following includes. ParameterHandler's own reader forgets the line that
/// a value came from, which later errors must name, and looks for included files in the working directory.
std::vector<Statement> read_prm(const std::filesystem::path &file);

} // namespace glofrac::input
