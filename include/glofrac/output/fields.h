#pragma once

#include <glofrac/fields/results.h>
#include <glofrac/output/files.h>

#include <optional>

namespace glofrac::output {

/// The ParaView files of a run: local-STEP.vtu, global-STEP.vtu if there is a global mesh, and solution.pvd,
/// which lists them all. On several ranks, local-STEP.pvtu names a piece of each.
///
/// The folder is read once and the list only grows at its end, so a step costs the same however many came
/// before it.
class FieldSeries {
public:
  /// Keeps the files up to the given step, and removes those of later ones.
  FieldSeries(Path folder, int steps_done);

  /// All ranks call this. The last step may be written again, and no earlier one.
  void write(int step, const Snapshot &snapshot);
  void close();

private:
  void list(const std::string &entries);

  Path directory;
  std::optional<File> index;   ///< The root holds solution.pvd open.
  std::string earlier_entries; ///< These are the lines of the list for the steps before `last_step`.
  std::string last_entries;
  int last_step;
  std::vector<Path> last_files;
};

} // namespace glofrac::output
