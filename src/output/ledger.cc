#include <glofrac/output/ledger.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <libdeflate.h>

#include <algorithm>
#include <array>
#include <sstream>

namespace glofrac::output {
namespace {

namespace fs = std::filesystem;

constexpr std::array ledger_names = {"run.ledger", "comparison.ledger", "sweep.ledger"};

std::string entry_for(const std::string &name, std::string_view bytes) {
  return fmt::format("{} {} {:08x}", name, bytes.size(), libdeflate_crc32(0, bytes.data(), bytes.size()));
}

/// Fields and checkpoints are too large to read again, so their size stands for their content.
std::string entry_on_disk(const Path &file) {
  std::error_code error;
  if (file.extension() == ".vtu" || file.extension() == ".bin")
    return fmt::format("{} {}", file.filename().string(), fs::file_size(file, error));
  return entry_for(file.filename(), read_file(file));
}

/// The first release kept no ledger, so its files are known by what they contain.
bool is_of_first_release(Ledger::Job job, const std::string &name, const std::string &content) {
  const auto has = [&](const char *fragment) { return content.find(fragment) != std::string::npos; };
  const std::array report_marks = {"<h2>Parameters</h2>", "against single-scale</title>", ": sweep</title>"};
  if (name == "report.html")
    return has(report_marks.at(static_cast<int>(job))) && has("<p>glofrac 0.1.0</p></body></html>");
  if (name == "parameters.prm")
    return content.rfind("set Dimension ", 0) == 0 && has("  set Checkpoint interval ") && !has("#");
  if (name == "summary.json" || name == "comparison.json")
    return content.rfind("{\n  \"format_version\": 1,\n", 0) == 0 && has("\"local_dofs\"");
  if (name == "comparison.svg")
    return has("<title>glofrac</title>");
  if (name == "sweep.csv")
    return content.rfind("index,", 0) == 0 &&
           has(",status,steps,peak_force,fracture_energy,seconds,reason\n");
  return false;
}

} // namespace

Path private_folder(const Path &directory) {
  fs::create_directory(directory / ".glofrac");
  return directory / ".glofrac";
}

Path set_aside(const Path &directory, const std::vector<std::string> &names) {
  Path earlier;
  for (int number = 1;; ++number) {
    earlier = directory / fmt::format("earlier-{}", number);
    if (!fs::exists(fs::symlink_status(earlier)) && fs::create_directory(earlier))
      break;
  }
  for (const std::string &name : names)
    fs::rename(directory / name, earlier / name);
  return earlier;
}

Ledger::Ledger(Path folder, Job job)
    : directory(std::move(folder)), job(job),
      file(private_folder(directory) / ledger_names.at(static_cast<int>(job))) {
  std::istringstream lines(read_file(file));
  for (std::string line; std::getline(lines, line);)
    entries.insert(line);
}

bool Ledger::has(const std::string &name) const {
  return entries.count(entry_on_disk(directory / name)) > 0;
}

void Ledger::enter(const std::vector<std::string> &names) {
  std::vector<std::string> new_entries(names.size());
  std::transform(names.begin(), names.end(), new_entries.begin(),
                 [&](const std::string &name) { return entry_on_disk(directory / name); });
  append(new_entries);
}

void Ledger::clear() {
  fs::remove(file);
  entries.clear();
}

void Ledger::forget_all_but(const std::string &name, std::string_view bytes) {
  // The names in entries end with a space, and "!" is the next character.
  entries.erase(entries.lower_bound(name + ' '), entries.lower_bound(name + '!'));
  entries.insert(entry_for(name, bytes));
  const std::string lines = fmt::format("{}\n", fmt::join(entries, "\n"));
  Draft(
      file, [&](File &target) { target.write(lines); }, Draft::Writers::several)
      .publish();
}

void Ledger::append(const std::vector<std::string> &new_entries) {
  std::string lines;
  for (const std::string &entry : new_entries)
    if (entries.insert(entry).second)
      lines += entry + '\n';
  if (lines.empty())
    return;
  // An entry that is missing only makes a later run keep the file, so a full ledger must not cost a result.
  try {
    File ledger(file, true);
    ledger.write(lines);
    ledger.close();
  } catch (const std::system_error &) {
    return;
  }
}

bool Ledger::is_replaceable(const std::string &name) const {
  // Another process may have written the file since this ledger was read.
  const std::string content = read_file(directory / name);
  const std::set<std::string> known = Ledger(directory, job).entries;
  if (known.count(entry_for(name, content)) > 0)
    return true;
  const auto next = known.lower_bound(name + ' ');
  const bool ever_entered = next != known.end() && next->rfind(name + ' ', 0) == 0;
  return !ever_entered && is_of_first_release(job, name, content);
}

std::optional<std::string> Ledger::make_room(const std::vector<std::string> &names) const {
  std::vector<std::string> foreign;
  for (const std::string &name : names)
    if (fs::is_regular_file(directory / name) && !is_replaceable(name))
      foreign.push_back(name);
  if (foreign.empty())
    return std::nullopt;
  return fmt::format(R"(Files that this run would replace, but has not written, were moved to "{}": {}.)",
                     set_aside(directory, foreign).string(), fmt::join(foreign, ", "));
}

void Ledger::write(const std::string &name, std::string_view bytes) {
  Draft draft(
      directory / name, [&](File &target) { target.write(bytes); },
      job == Job::sweep ? Draft::Writers::several : Draft::Writers::one);
  make_room({name});
  // The entry comes first, so that a process that is killed in between leaves no file that seems foreign.
  append({entry_for(name, bytes)});
  draft.publish();
}

} // namespace glofrac::output
