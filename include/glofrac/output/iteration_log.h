#pragma once

#include <glofrac/output/step_table.h>

#include <utility>

namespace glofrac::output {

/// iterations.csv: one row for each sweep and each coupling iteration.
class IterationLog {
public:
  /// Keeps the file's rows up to the given step.
  IterationLog(const Path &path, int steps_done) {
    const std::string first_columns = "step,t,loop,iteration,indicator,newton_iterations";
    const std::string header = first_columns + ",displacement_gap,traction_gap\n";
    // The log of a release that had no gaps goes on, with zeros in their place.
    if (std::filesystem::is_regular_file(path) &&
        read_file(path, first_columns.size() + 1) == first_columns + '\n') {
      const std::vector<std::string> lines = input::split(read_file(path), '\n');
      std::string text = header;
      for (std::size_t k = 1; k + 1 < lines.size(); ++k)
        text += lines[k] + ",0,0\n";
      write_file(path, text);
    }
    continue_table(file, path, header, steps_done);
  }

  void add(int step, const Iteration &iteration) {
    if (std::exchange(last_step, step) != step)
      counts.clear();
    file->write(fmt::format("{},{:.14g},{},{},{:.10g},{},{:.10g},{:.10g}\n", step, iteration.t,
                            iteration.loop, ++counts[iteration.loop], iteration.indicator,
                            iteration.newton_iterations, iteration.gaps[0], iteration.gaps[1]));
  }
  void close() { file->close(); }

private:
  std::optional<File> file;
  int last_step = 0;
  std::map<std::string, int> counts; ///< These are the iterations of each loop in that step.
};

} // namespace glofrac::output
