#include <glofrac/input/text.h>
#include <glofrac/output/directory.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/ledger.h>
#include <glofrac/output/page.h>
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
/// The members that are not pending, by index. A row has the cells of `fixed_columns`, and then the name and
/// the value of each reading.
using KeptRows = std::map<std::size_t, Cells>;

const Cells fixed_columns = {"status",  "steps",  "peak_force", "fracture_energy",
                             "seconds", "reason", "warnings"};
constexpr std::size_t status_cell = 0;
constexpr std::size_t steps_cell = 1;
constexpr std::size_t reason_cell = 5;
constexpr std::size_t warnings_cell = 6;

/// The report shows no more than this, so that it stays readable and quick to write.
constexpr std::size_t most_curves = 100;
constexpr std::size_t most_report_rows = 1000;

Cells kept_row(const MemberResult &result) {
  Cells row = {result.status,
               result.steps,
               result.peak_force,
               result.fracture_energy,
               result.seconds,
               result.reason,
               fmt::format("{}", fmt::join(result.warnings, " "))};
  for (const auto &[column, value] : result.readings)
    row.insert(row.end(), {column, value});
  for (std::string &cell : row)
    std::replace_if(
        cell.begin(), cell.end(), [](char letter) { return letter == '\t' || letter == '\n'; }, ' ');
  return row;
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
std::optional<KeptRows> read_kept_rows(const Path &file, const std::string &digest, std::size_t members) {
  const Cells lines = input::split(read_file(file), '\n');
  if (lines.size() < 2 || lines.front() != digest || lines.back() != digest)
    return std::nullopt;
  KeptRows rows;
  for (auto line = lines.begin() + 1; line + 1 != lines.end(); ++line) {
    Cells cells = input::split(*line, '\t');
    const auto index = to_index(cells.back(), members);
    cells.pop_back();
    if (!index || cells.size() < fixed_columns.size())
      return std::nullopt;
    rows.emplace_hint(rows.end(), *index, std::move(cells));
  }
  return rows;
}

void write_kept_rows(const Path &file, const std::string &digest, const KeptRows &rows) {
  std::string text = digest + '\n';
  for (const auto &[index, cells] : rows)
    fmt::format_to(std::back_inserter(text), "{}\t{}\n", fmt::join(cells, "\t"), index);
  Draft(
      file, [&](File &target) { target.write(text + digest); }, Draft::Writers::several)
      .publish();
}

/// The table as users see it.
class Layout {
public:
  Layout(const input::SweepPlan &plan, const KeptRows &rows) : plan(plan), rows(rows) {
    for (const auto &[index, cells] : rows)
      for (std::size_t k = fixed_columns.size(); k + 1 < cells.size(); k += 2)
        if (positions.try_emplace(cells[k], readings.size()).second)
          readings.push_back(cells[k]);
  }

  Cells header() const {
    Cells cells = {"index"};
    for (const Cells *part : {&plan.paths, &fixed_columns, &readings})
      cells.insert(cells.end(), part->begin(), part->end());
    return cells;
  }

  Cells row(std::size_t index) const {
    Cells cells = plan.member(index);
    cells.insert(cells.begin(), std::to_string(index));
    const std::size_t start = cells.size();
    cells.resize(start + fixed_columns.size() + readings.size());
    const auto found = rows.find(index);
    if (found == rows.end()) {
      cells[start + status_cell] = "pending";
      return cells;
    }
    const Cells &kept = found->second;
    for (std::size_t k = 0; k < fixed_columns.size(); ++k)
      cells[start + k] = kept[k];
    for (std::size_t k = fixed_columns.size(); k + 1 < kept.size(); k += 2)
      cells[start + fixed_columns.size() + positions.at(kept[k])] = kept[k + 1];
    return cells;
  }

  const input::SweepPlan &plan;
  const KeptRows &rows;

private:
  Cells readings = {"displacement_at_peak"};
  std::map<std::string, std::size_t> positions = {{readings.front(), 0}};
};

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

std::string sweep_csv(const Layout &layout) {
  std::string text;
  append_csv_row(text, layout.header());
  for (std::size_t index = 0; index < layout.plan.size(); ++index)
    append_csv_row(text, layout.row(index));
  return text;
}

std::string sweep_curves(const Path &directory, const KeptRows &rows, const MeasuredCurve &measured) {
  std::map<std::size_t, History> histories;
  std::vector<std::pair<std::string, const History *>> runs;
  for (const auto &[index, cells] : rows) {
    if (cells[steps_cell].empty())
      continue;
    if (runs.size() == most_curves)
      return force_chart(runs, measured) +
             fmt::format("<p>Only the first {} curves are drawn.</p>\n", most_curves);
    const Path folder = member_folder(directory, index);
    if (const History &history = histories[index] = History::read(folder / "history.csv"); history.size() > 0)
      runs.emplace_back(folder.filename(), &history);
  }
  return runs.empty() ? "" : force_chart(runs, measured);
}

/// Results are rounded, and a member's reason and warnings get a line of their own, so that the table stays
/// narrow.
std::string html_member_row(const Layout &layout, const Cells &cells, bool is_header) {
  const std::size_t first_result = 1 + layout.plan.paths.size();
  std::string html = "<tr>";
  std::string remarks;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const auto number = k >= first_result ? input::to_number(cells[k]) : std::nullopt;
    if (k == first_result + reason_cell || k == first_result + warnings_cell)
      remarks += cells[k] + ' ';
    else if (is_header)
      html += "<th>" + boost::replace_all_copy(escape(cells[k]), "_", "_<wbr>") + "</th>";
    else
      html += "<td>" + (number ? fmt::format("{:.6g}", *number) : escape(cells[k])) + "</td>";
  }
  if (!is_header && !input::trim(remarks).empty())
    html += fmt::format(R"(</tr><tr><td></td><td colspan="{}" class="warning">{}</td>)", cells.size() - 3,
                        escape(input::trim(remarks)));
  return html + "</tr>\n";
}

std::string sweep_page(const Path &directory, const std::string &name, const Layout &layout,
                       const MeasuredCurve &measured) {
  // Members that need attention have the first claim to a row.
  std::set<std::size_t> shown;
  for (const auto &[index, cells] : layout.rows)
    if ((cells[status_cell] != "done" || !cells[warnings_cell].empty()) && shown.size() < most_report_rows)
      shown.insert(index);
  for (std::size_t index = 0; index < layout.plan.size() && shown.size() < most_report_rows; ++index)
    shown.insert(index);

  std::string body =
      html_paragraphs(layout.plan.notes, "note") + sweep_curves(directory, layout.rows, measured);
  body += "<table class=\"members\">" + html_member_row(layout, layout.header(), true);
  for (const std::size_t index : shown)
    body += html_member_row(layout, layout.row(index), false);
  body += "</table>\n";
  if (shown.size() < layout.plan.size())
    body += fmt::format("<p>These are {} of the {} members. sweep.csv has all.</p>\n", shown.size(),
                        layout.plan.size());
  return html_page(name + ": sweep", body);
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
  digest = fmt::format("sweep {} {:08x}", text.size(), libdeflate_crc32(0, text.data(), text.size()));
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
  KeptRows rows = kept ? std::move(*kept) : KeptRows();

  std::vector<std::size_t> settled;
  for (const std::size_t index : stale) {
    const bool locked = Lock::is_held(member_lock_file(member_folder(directory, index)));
    rows[index] = kept_row(read(index));
    if (!locked && marked.count(index) > 0 && rows[index][status_cell] != "running")
      settled.push_back(index);
  }
  write_kept_rows(store, digest, rows);
  for (const std::size_t index : settled)
    fs::remove(marks() / std::to_string(index));

  const Layout layout(plan, rows);
  return write_sweep_files(directory, {{"sweep.csv", sweep_csv(layout)},
                                       {"report.html", sweep_page(directory, name, layout, measured)}});
}

std::vector<std::string> SweepTable::write_beside(const std::string &file, const std::string &text) const {
  const Lock lock(private_folder(directory) / "table.lock");
  lock.lock();
  return write_sweep_files(directory, {{file, text}});
}

} // namespace glofrac::output
