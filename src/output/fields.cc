#include <glofrac/output/fields.h>
#include <glofrac/output/vtu.h>
#include <glofrac/parallel/ranks.h>
#include <glofrac/parallel/threads.h>

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <utility>

namespace glofrac::output {
namespace {

constexpr std::string_view index_head =
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
constexpr std::string_view index_tail = "</Collection>\n</VTKFile>\n";

/// The first two are the numbers of the parts in solution.pvd, which does not list the pieces of the ranks.
enum class Part { local, global, piece };
using FieldFiles = std::vector<std::pair<Part, Path>>;

/// In 2D the global mesh lies just behind the local one, so that a viewer shows the crack and not both.
FieldFiles write_global(const Path &directory, int step, const Fields &fields) {
  if (!parallel::is_root() || fields.n_cells() == 0)
    return {};
  const auto [low, high] = std::minmax_element(fields.corners.begin(), fields.corners.end());
  const Path file = directory / fmt::format("global-{:05}.vtu", step);
  write_vtu(file, fields, fields.dim == 2 ? 1e-3 * ((*low)[0] - (*high)[0]) : 0);
  return {{Part::global, file}};
}

/// Of several ranks each writes its piece, and the root writes a file that names them.
FieldFiles write_local(const Path &directory, int step, const Fields &fields) {
  if (!parallel::is_distributed()) {
    if (fields.n_cells() == 0)
      return {};
    const Path file = directory / fmt::format("local-{:05}.vtu", step);
    write_vtu(file, fields);
    return {{Part::local, file}};
  }
  const auto piece = [&](int rank) { return fmt::format("local-{:05}.{}.vtu", step, rank); };
  if (fields.n_cells() > 0)
    write_vtu(directory / piece(parallel::rank()), fields);
  FieldFiles files;
  std::vector<std::string> pieces;
  for (const int rank : parallel::join(std::vector(fields.n_cells() > 0 ? 1 : 0, parallel::rank()), true))
    files.emplace_back(Part::piece, directory / pieces.emplace_back(piece(rank)));
  if (!pieces.empty())
    write_pvtu(files.emplace_back(Part::local, directory / fmt::format("local-{:05}.pvtu", step)).second,
               fields, pieces);
  return files;
}

std::map<int, FieldFiles> field_files_by_step(const Path &directory) {
  static const std::regex pattern(R"((local|global)-([0-9]{5,8})(\.[0-9]+)?\.p?vtu)");
  std::map<int, FieldFiles> files;
  for (const auto &entry : std::filesystem::directory_iterator(directory)) {
    const std::string name = entry.path().filename();
    if (std::smatch match; std::regex_match(name, match, pattern)) {
      const Part whole = match[1] == "global" ? Part::global : Part::local;
      files[std::stoi(match[2])].emplace_back(match[3].matched ? Part::piece : whole, entry.path());
    }
  }
  return files;
}

/// The time of a data set is its step, because the load factor may go back and forth.
std::string index_entries(int step, FieldFiles files) {
  std::sort(files.begin(), files.end());
  std::string text;
  for (const auto &[part, path] : files)
    if (part != Part::piece)
      text += fmt::format("<DataSet timestep=\"{}\" part=\"{}\" name=\"{}\" file=\"{}\"/>\n", step,
                          static_cast<int>(part), part == Part::local ? "local" : "global",
                          path.filename().string());
  return text;
}

} // namespace

FieldSeries::FieldSeries(Path folder, int steps_done) : directory(std::move(folder)), last_step(steps_done) {
  if (!parallel::is_root())
    return;
  for (const auto &[step, files] : field_files_by_step(directory)) {
    if (step <= steps_done)
      (step < steps_done ? earlier_entries : last_entries) += index_entries(step, files);
    for (const auto &[part, path] : files)
      if (step > steps_done)
        std::filesystem::remove(path);
      else if (step == steps_done)
        last_files.push_back(path);
  }
  if (steps_done > 0)
    list(last_entries);
}

void FieldSeries::write(int step, const Snapshot &snapshot) {
  parallel::meet();
  FieldFiles files;
  FieldFiles global;
  parallel::both([&] { files = write_local(directory, step, snapshot.local); },
                 [&] { global = write_global(directory, step, snapshot.global); });
  if (!parallel::is_root())
    return;
  files.insert(files.end(), global.begin(), global.end());
  std::vector<Path> superseded = std::exchange(last_files, {});
  for (const auto &[part, path] : files) {
    last_files.push_back(path);
    superseded.erase(std::remove(superseded.begin(), superseded.end(), path), superseded.end());
  }
  if (std::exchange(last_step, step) == step) {
    // A run that stopped here may have left this step's files from another number of ranks.
    for (const Path &path : superseded)
      std::filesystem::remove(path);
    close();
  } else {
    earlier_entries += last_entries;
  }
  last_entries = index_entries(step, files);
  list(last_entries);
}

/// New entries overwrite the closing tags and bring them along, so the list is whole after each write.
void FieldSeries::list(const std::string &entries) {
  if (index) {
    index->step_back(index_tail.size());
    index->write(entries + std::string(index_tail));
    return;
  }
  index.emplace(directory / "solution.pvd", false);
  index->write(fmt::format("{}{}{}{}", index_head, earlier_entries, entries, index_tail));
}

void FieldSeries::close() {
  if (index)
    index->close();
  index.reset();
}

} // namespace glofrac::output
