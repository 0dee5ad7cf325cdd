#include <glofrac/input/error.h>
#include <glofrac/input/text.h>
#include <glofrac/output/directory.h>
#include <glofrac/output/ledger.h>

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <regex>

namespace glofrac::output {
namespace {

namespace fs = std::filesystem;

constexpr const char *parameter_file = "parameters.prm";

/// These files are entered in the ledger as they are written. All others are entered at the end of the run.
const std::vector<std::string> written_at_once = {parameter_file, "summary.json", "report.html"};

std::string first_line(const Path &file) {
  const std::string start = read_file(file, 1 << 16);
  return start.substr(0, start.find('\n'));
}

} // namespace

void create_output_folder(const Path &folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error || access(folder.c_str(), W_OK | X_OK) != 0)
    throw input::Error(
        fmt::format("cannot write to the output folder \"{}\": {}. Choose another with --output.",
                    folder.string(), error ? error.message() : std::strerror(errno)));
}

Directory::Directory(Path path) : folder(std::move(path)) {
  create_output_folder(folder);
  lock.emplace(private_folder(folder) / "run.lock");
  if (!lock->try_lock())
    throw input::Error(fmt::format("another run is writing to \"{}\". Choose another folder with --output.",
                                   folder.string()));
}

std::vector<std::string> Directory::result_files() const {
  static const std::regex ours(
      R"(((history|iterations|tips)\.csv|summary\.json|parameters\.prm|solution\.pvd|report\.html|)"
      R"((local|global)-[0-9]{5,}(\.[0-9]+)?\.p?vtu|checkpoint-[0-9]{8}(\.[0-9]+)?\.bin)(\.partial)?)");
  std::vector<std::string> names;
  for (const auto &entry : fs::directory_iterator(folder))
    if (entry.is_regular_file() && std::regex_match(entry.path().filename().string(), ours))
      names.push_back(entry.path().filename());
  return names;
}

std::optional<Path> Directory::clear(const std::string &parameters, const Fingerprint &fingerprint) const {
  Ledger ledger(folder, Ledger::Job::run);
  const std::vector<std::string> names = result_files();
  // The ledger shows that parameters.prm is unedited, and so is the case that gave these results.
  if (!finished_on_mesh(folder, fingerprint) || read_file(folder / parameter_file) != parameters ||
      !std::all_of(names.begin(), names.end(), [&](const std::string &name) { return ledger.has(name); }))
    return set_results_aside();
  // Without its summary, what an interruption leaves here no longer counts as finished.
  fs::remove(folder / "summary.json");
  for (const std::string &name : names)
    fs::remove(folder / name);
  ledger.clear();
  return std::nullopt;
}

std::optional<Path> Directory::set_results_aside() const {
  const std::vector<std::string> names = result_files();
  if (names.empty())
    return std::nullopt;
  const Path earlier = set_aside(folder, names);
  const Path copy = private_folder(folder) / parameter_file;
  if (fs::exists(copy) && fs::exists(earlier / "history.csv") &&
      read_file(copy) != read_file(earlier / parameter_file)) {
    if (fs::exists(earlier / parameter_file))
      fs::rename(earlier / parameter_file, earlier / "parameters.edited.prm");
    fs::rename(copy, earlier / parameter_file);
  }
  fs::remove(copy);
  Ledger(folder, Ledger::Job::run).clear();
  return earlier;
}

std::vector<std::string> Directory::reopen(const History::Row &columns) const {
  std::vector<std::string> warnings;
  if (const auto moved = Ledger(folder, Ledger::Job::run).make_room(written_at_once))
    warnings.push_back(*moved);
  fs::remove(folder / "summary.json");

  const auto is_written = [&](const std::string &name) {
    return std::any_of(columns.begin(), columns.end(),
                       [&](const auto &column) { return column.first == name; });
  };
  const std::vector<std::string> present =
      input::split(input::decode(first_line(folder / "history.csv")), ',');
  if (!std::all_of(present.begin(), present.end(), is_written)) {
    const Path earlier = set_aside(folder, {});
    fs::copy_file(folder / "history.csv", earlier / "history.csv");
    warnings.push_back(fmt::format(
        R"(history.csv has columns that this run does not write. A copy is in "{}".)", earlier.string()));
  }
  return warnings;
}

void Directory::write_parameters(const std::string &parameters) const {
  write_file(private_folder(folder) / parameter_file, parameters);
  Ledger(folder, Ledger::Job::run).write(parameter_file, parameters);
}

void Directory::seal() const {
  std::vector<std::string> names = result_files();
  for (const std::string &name : written_at_once)
    names.erase(std::remove(names.begin(), names.end(), name), names.end());
  Ledger(folder, Ledger::Job::run).enter(names);
}

} // namespace glofrac::output
