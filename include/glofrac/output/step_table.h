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
  std::vector<std::string> lines = input::split(read_file(path), '\n');
  // An earlier release had fewer columns, and its rows have no values in the others. A file with another
  // header is a user's.
  const bool is_ours =
      lines.front() + '\n' == header || (steps_done > 0 && header.rfind(lines.front() + ',', 0) == 0);
  std::string padding;
  for (auto missing = std::count(header.begin(), header.end(), ',') -
                      std::count(lines.front().begin(), lines.front().end(), ',');
       missing > 0; --missing)
    padding += ",nan";
  if (std::filesystem::is_regular_file(path) && !is_ours)
    set_aside(path.parent_path(), {path.filename()});
  // The last piece is empty, or a line that was cut short.
  lines.resize(is_ours ? lines.size() - 1 : 0);
  for (const std::string &line : lines)
    if (const auto step = input::to_number(line.substr(0, line.find(','))); step && *step <= steps_done)
      kept += line + padding + '\n';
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
