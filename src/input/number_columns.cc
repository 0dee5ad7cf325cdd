#include <glofrac/input/csv.h>
#include <glofrac/input/error.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <regex>

namespace glofrac::input {
namespace {

/// A header may have numbers too, but not in its first cell.
bool begins_with_number(const CsvRow &row) {
  return CsvNumbers::is_number(row.cells.front());
}

/// Whether a row starts with what a spreadsheet leaves of a missing or mistyped number. Such a row must not
/// pass for a header, a footer or a remark.
bool is_damaged(const CsvRow &row) {
  static const std::regex damaged(
      R"(([-+]?(nan|inf|infinity)|n/?a|null|#n/a|#\S+[!?]|[a-z]+\.? [-+]?[0-9][0-9.,e+-]*|\xEF\xBC[\s\S]*)?)");
  return row.cells.front().size() < 100 && std::regex_match(canonical(row.cells.front()), damaged);
}

NumberColumns read_columns_of(CsvFile file, std::size_t least_columns) {
  const std::vector<CsvRow> &rows = file.rows;
  auto begin = std::find_if(rows.begin(), rows.end(), begins_with_number);
  if (begin == rows.end())
    throw Error(file.name + ": no row begins with a number.");
  const auto end = std::find_if(rows.rbegin(), rows.rend(), [](const CsvRow &row) {
                     return row.cells.front().find_first_of("0123456789+-.") == 0 ||
                            (is_damaged(row) && !is_total(row.cells.front()));
                   }).base();
  const auto count = static_cast<std::size_t>(
      std::find_if_not(begin->cells.begin(), begin->cells.end(), CsvNumbers::is_number) -
      begin->cells.begin());
  if (count < least_columns)
    file.fail(*begin,
              fmt::format("the row has fewer than {} numbers. Part them by commas, semicolons or tabs.",
                          least_columns));

  if (begin - rows.begin() > 1 && is_damaged(begin[-1]))
    --begin;

  NumberColumns table;
  // A line of units may stand between the names and the numbers. Names that are numbers tell the most.
  for (auto row = rows.begin(); row != begin; ++row)
    if ((row->cells.size() == count || row->cells.size() == begin->cells.size()) &&
        (table.names.empty() || row->cells[count - 1].find_first_of("0123456789") != std::string::npos) &&
        (table.names.empty() || table.names.back().find_first_of("0123456789") == std::string::npos))
      table.names.assign(row->cells.begin(), row->cells.begin() + static_cast<std::ptrdiff_t>(count));
  if (begin - rows.begin() > 1)
    file.pass_over(rows.front(), begin[-1], "a title, names or units");
  if (end != rows.end())
    file.pass_over(*end, rows.back(), "a footer");

  CsvNumbers numbers(file);
  for (auto row = begin; row != end; ++row)
    for (const std::string &cell : row->cells)
      numbers.learn_from(cell);
  for (auto row = begin; row != end; ++row) {
    if (is_remark(row->cells.front()) && !is_damaged(*row))
      continue;
    if (row->cells.size() < count || (row->cells.size() > count && CsvNumbers::is_number(row->cells[count])))
      file.fail(*row, fmt::format("the row does not have {} numbers, as the first one has.", count));
    std::vector<double> &values = table.rows.emplace_back();
    for (std::size_t column = 0; column < count; ++column) {
      const auto plain = numbers.plain(*row, row->cells[column]);
      if (!plain)
        file.fail(*row,
                  fmt::format("\"{:.60}\" is not a number. Give numbers without units.", row->cells[column]));
      values.push_back(*to_number(*plain));
    }
    table.lines.push_back(row->line);
  }
  table.notes = file.notes;
  return table;
}

} // namespace

NumberColumns read_number_columns(const Entry &file, std::size_t least_columns) {
  // The separator is the one that leaves the most rows of nothing but numbers.
  const auto fit = [&](const std::vector<CsvRow> &rows) {
    std::size_t sum = 0;
    for (const CsvRow &row : rows)
      if (begins_with_number(row) && row.cells.size() >= least_columns &&
          CsvNumbers::is_number(row.cells[least_columns - 1]))
        sum += std::all_of(row.cells.begin(), row.cells.end(), CsvNumbers::is_number) ? 2 : 1;
    return sum;
  };
  try {
    return read_columns_of(CsvFile(file.text(), "", fit), least_columns);
  } catch (const Error &error) {
    file.fail(fmt::format("has a file that cannot be used. {}", error.what()));
  }
}

} // namespace glofrac::input
