#include <glofrac/input/text.h>
#include <glofrac/output/directory.h>
#include <glofrac/output/ledger.h>
#include <glofrac/output/sweep_page.h>
#include <glofrac/output/sweep_table.h>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <libdeflate.h>

#include <algorithm>
#include <charconv>

namespace glofrac::output {
namespace {

namespace fs = std::filesystem;

using Cells = std::vector<std::string>;

/// The texts of a member, in the order in which its kept row has them. Then come whether its answer is a
/// lower bound, its warnings, and the name and the value of each reading.
template <class Result> auto kept_texts(Result &result) {
  return std::array{&result.status,          &result.steps,   &result.peak_force, &result.peak_reached,
                    &result.fracture_energy, &result.seconds, &result.reason,     &result.quantity,
                    &result.value,           &result.ending,  &result.curve[0],   &result.curve[1]};
}

Cells kept_row(const MemberResult &result) {
  Cells row;
  for (const std::string *text : kept_texts(result))
    row.push_back(*text);
  row.insert(row.end(),
             {result.is_lower_bound ? "bound" : "", fmt::format("{}", fmt::join(result.warnings, " "))});
  for (const auto &[column, value] : result.readings)
    row.insert(row.end(), {column, value});
  for (std::string &cell : row)
    std::replace_if(
        cell.begin(), cell.end(), [](char letter) { return letter == '\t' || letter == '\n'; }, ' ');
  return row;
}

/// Returns nothing if the row is too short.
std::optional<MemberResult> result_of_row(const Cells &row) {
  MemberResult result;
  if (row.size() < kept_texts(result).size() + 2)
    return std::nullopt;
  auto cell = row.begin();
  for (std::string *text : kept_texts(result))
    *text = *cell++;
  result.is_lower_bound = !cell[0].empty();
  if (!cell[1].empty())
    result.warnings = {cell[1]};
  for (cell += 2; row.end() - cell > 1; cell += 2)
    result.readings.emplace_back(cell[0], cell[1]);
  return result;
}

std::optional<std::size_t> to_index(std::string_view text, std::size_t members) {
  std::size_t index = members;
  const auto *const end = text.data() + text.size();
  const bool whole = std::from_chars(text.data(), end, index).ptr == end;
  return whole && index < members ? std::optional(index) : std::nullopt;
}

/// The members that have an entry in a folder, named by the prefix and their index.
std::set<std::size_t> members_in(const Path &folder, const std::string &prefix, std::size_t members) {
  std::set<std::size_t> found;
  for (const auto &entry : fs::directory_iterator(folder))
    if (const std::string name = entry.path().filename(); name.rfind(prefix, 0) == 0)
      if (const auto index = to_index(name.substr(prefix.size()), members))
        found.insert(*index);
  return found;
}

/// The file has the digest in its first and its last line, and a member in each line between them.
std::optional<MemberResults> read_kept_rows(const Path &file, const std::string &digest,
                                            std::size_t members) {
  const Cells lines = input::split(read_file(file), '\n');
  if (lines.size() < 2 || lines.front() != digest || lines.back() != digest)
    return std::nullopt;
  MemberResults rows;
  for (auto line = lines.begin() + 1; line + 1 != lines.end(); ++line) {
    Cells cells = input::split(*line, '\t');
    const auto index = to_index(cells.back(), members);
    cells.pop_back();
    std::optional<MemberResult> result = result_of_row(cells);
    if (!index || !result)
      return std::nullopt;
    rows.emplace_hint(rows.end(), *index, std::move(*result));
  }
  return rows;
}

void write_kept_rows(const Path &file, const std::string &digest, const MemberResults &rows) {
  std::string text = digest + '\n';
  for (const auto &[index, result] : rows)
    fmt::format_to(std::back_inserter(text), "{}\t{}\n", fmt::join(kept_row(result), "\t"), index);
  Draft(
      file, [&](File &target) { target.write(text + digest); }, Draft::Writers::several)
      .publish();
}

void append_csv_row(std::string &text, const Cells &cells) {
  for (const std::string &cell : cells) {
    // A spreadsheet would run a cell that starts like a formula, so it gets the apostrophe that marks text.
    const char *mark = cell.find_first_of("=+-@") == 0 && !input::to_number(cell) ? "'" : "";
    if (cell.find_first_of(",;\"\n") == std::string::npos)
      text.append(mark).append(cell);
    else
      text += fmt::format("\"{}{}\"", mark, boost::replace_all_copy(cell, "\"", "\"\""));
    text += ',';
  }
  text.back() = '\n';
}

std::string sweep_csv(const input::SweepPlan &plan, const MemberResults &results) {
  const Cells readings = reading_columns(results);
  Cells header = {"index"};
  header.insert(header.end(), plan.paths.begin(), plan.paths.end());
  header.insert(header.end(),
                {"status", "steps", "peak_force", "fracture_energy", "seconds", "reason", "warnings"});
  header.insert(header.end(), readings.begin(), readings.end());
  header.emplace_back("peak_reached");
  std::string text;
  append_csv_row(text, header);
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const MemberResult &result = result_of_member(results, index);
    Cells cells = plan.member(index);
    cells.insert(cells.begin(), std::to_string(index));
    cells.insert(cells.end(),
                 {result.status, result.steps, result.peak_force, result.fracture_energy, result.seconds,
                  result.reason, fmt::format("{}", fmt::join(result.warnings, " "))});
    const Cells values = result.readings_in(readings);
    cells.insert(cells.end(), values.begin(), values.end());
    cells.push_back(result.peak_reached);
    append_csv_row(text, cells);
  }
  return text;
}

/// The caller holds the table's lock.
Cells write_sweep_files(const Path &directory, const std::map<std::string, std::string> &files) {
  Ledger ledger(directory, Ledger::Job::sweep);
  Cells names;
  for (const auto &[name, text] : files)
    names.push_back(name);
  const auto moved = ledger.make_room(names);
  for (const auto &[name, text] : files) {
    ledger.write(name, text);
    ledger.forget_all_but(name, text);
  }
  return moved ? Cells{*moved} : Cells();
}

} // namespace

SweepTable::SweepTable(Path directory, std::string name, const input::SweepPlan &plan,
                       const std::string &parameters)
    : directory(std::move(directory)), name(std::move(name)), plan(plan) {
  std::string text = parameters;
  for (const input::SweepFactor &factor : plan.factors) {
    append_csv_row(text, factor.paths);
    for (const Cells &row : factor.rows)
      append_csv_row(text, row);
  }
  // The first word is that of the layout of the kept rows.
  digest = fmt::format("answers {} {:08x}", text.size(), libdeflate_crc32(0, text.data(), text.size()));
}

Path SweepTable::marks() const {
  Path folder = private_folder(directory) / "started";
  fs::create_directory(folder);
  return folder;
}

void SweepTable::mark(std::size_t index) const {
  File(marks() / std::to_string(index), true).close();
}

std::vector<std::string> SweepTable::update(Scope scope, const Reader &read) const {
  // Whoever writes last has also read last, and so has seen every member that finished before.
  const Lock lock(private_folder(directory) / "table.lock");
  lock.lock();
  const Path store = private_folder(directory) / "sweep.rows";
  const std::set<std::size_t> marked = members_in(marks(), "", plan.size());
  auto kept = scope == Scope::all_members ? std::nullopt : read_kept_rows(store, digest, plan.size());
  const std::set<std::size_t> stale = kept ? marked : members_in(directory, "run-", plan.size());
  MemberResults rows = kept ? std::move(*kept) : MemberResults();

  std::vector<std::size_t> settled;
  for (const std::size_t index : stale) {
    const bool locked = Lock::is_held(member_lock_file(member_folder(directory, index)));
    // A fresh row goes through its kept form, so that the files are the same whoever writes them.
    rows[index] = *result_of_row(kept_row(read(index)));
    if (!locked && marked.count(index) > 0 && rows[index].status != "running")
      settled.push_back(index);
  }
  write_kept_rows(store, digest, rows);
  for (const std::size_t index : settled)
    fs::remove(marks() / std::to_string(index));

  return write_sweep_files(directory, {{"sweep.csv", sweep_csv(plan, rows)},
                                       {"report.html", sweep_page(directory, name, plan, rows, measured)}});
}

std::vector<std::string> SweepTable::write_beside(const std::string &file, const std::string &text) const {
  const Lock lock(private_folder(directory) / "table.lock");
  lock.lock();
  return write_sweep_files(directory, {{file, text}});
}

} // namespace glofrac::output
