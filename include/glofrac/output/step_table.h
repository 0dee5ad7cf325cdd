#pragma once

#include <glofrac/input/text.h>
#include <glofrac/output/history.h>
#include <glofrac/output/ledger.h>

#include <fmt/format.h>

namespace glofrac::output {

/// Opens a CSV file whose first column is the step, to add to it. Its rows up to `steps_done` are kept, and a
/// file with another header is set aside.
inline void continue_table(std::optional<File> &file, const Path &path, const std::string &header,
                           int steps_done) {
  std::string kept = header;
  // A file with another header is a user's.
  if (std::filesystem::is_regular_file(path) && read_file(path, kept.size()) != kept)
    set_aside(path.parent_path(), {path.filename()});
  std::vector<std::string> lines = input::split(read_file(path), '\n');
  // The last piece is empty, or a line that was cut short.
  lines.pop_back();
  for (const std::string &line : lines)
    if (const auto step = input::to_number(line.substr(0, line.find(','))); step && *step <= steps_done)
      kept += line + '\n';
  write_file(path, kept);
  file.emplace(path, true);
}

/// A table such as tips.csv, to which each step adds any number of rows.
class StepTable {
public:
  /// The columns are `step` and those of the layout.
  StepTable(const Path &path, const History::Row &layout, int steps_done) {
    continue_table(file, path, "step," + History::header(layout), steps_done);
  }

  /// The first row is the layout, and is not written.
  void add(int step, const Rows &rows) {
    std::string text;
    for (std::size_t row = 1; row < rows.size(); ++row) {
      text += std::to_string(step);
      for (const auto &[name, value] : rows[row])
        text += fmt::format(",{:.10g}", value);
      text += '\n';
    }
    file->write(text);
  }
  void close() { file->close(); }

private:
  std::optional<File> file;
};

} // namespace glofrac::output
