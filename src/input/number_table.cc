#include <glofrac/input/csv.h>
#include <glofrac/input/error.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace glofrac::input {
namespace {

using Rows = std::vector<CsvRow>;

std::size_t count_numbers(const CsvRow &row) {
  return is_remark(row.cells.front())
             ? 0
             : std::count_if(row.cells.begin(), row.cells.end(), CsvNumbers::is_number);
}

bool has_pair(const CsvRow &row) {
  return count_numbers(row) >= 2 && !is_total(row.cells.front());
}

/// A row that is nothing but a pair counts for more, so that "0,5 1,5" is not cut at its commas.
std::size_t fit_of_pairs(const Rows &rows) {
  std::size_t fit = 0;
  for (const CsvRow &row : rows)
    if (has_pair(row))
      fit += count_numbers(row) == row.cells.size() ? 2 : 1;
  return fit;
}

bool starts_like_number(const std::string &cell) {
  return cell.find_first_of("0123456789") == 0 || CsvNumbers::is_number(cell);
}

/// Programs write an index under no name, or under one of these. Its values alone would not tell it from t.
bool is_index_name(const std::string &cell) {
  constexpr std::array names = {"", "#", "index", "idx", "id", "no", "no.", "nr", "nr.", "row", "unnamed: 0"};
  return std::find(names.begin(), names.end(), canonical(cell)) != names.end();
}

/// The two columns that hold the numbers of the first row.
std::array<std::size_t, 2> choose_columns(CsvFile &file, Rows::const_iterator first) {
  std::vector<std::size_t> columns;
  for (std::size_t k = 0; k < first->cells.size(); ++k)
    if (CsvNumbers::is_number(first->cells[k]))
      columns.push_back(k);
  const auto names_index = [&](const CsvRow &row) {
    return row.cells.size() > columns.back() && is_index_name(row.cells[columns.front()]);
  };
  if (columns.size() == 3 && std::any_of(file.rows.cbegin(), first, names_index)) {
    file.notes.push_back(file.name + ": the first column of numbers was passed over as an index.");
    columns.erase(columns.begin());
  }
  return {columns[0], columns[1]};
}

} // namespace

NumberTable read_number_table(const std::filesystem::path &path, const std::string &origin,
                              const std::vector<std::string> &names_of_x) {
  CsvFile file(path, origin, fit_of_pairs);
  const Rows &rows = file.rows;
  const auto first = std::find_if(rows.begin(), rows.end(), has_pair);
  if (first == rows.end())
    throw Error(file.name +
                ": no row has two numbers. Give two columns, parted by commas, semicolons or tabs.");
  const std::array<std::size_t, 2> columns = choose_columns(file, first);
  const auto cell = [](const CsvRow &row, std::size_t k) { return k < row.cells.size() ? row.cells[k] : ""; };

  // A damaged first or last row must not pass for a header or a footer.
  const auto is_data = [&](const CsvRow &row) {
    const bool pair =
        has_pair(row) || CsvNumbers::is_number(cell(row, columns[0])) ||
        (starts_like_number(cell(row, columns[0])) && starts_like_number(cell(row, columns[1])));
    const bool half = CsvNumbers::is_number(cell(row, columns[1]));
    return (pair || half) && !is_remark(row.cells.front()) && !is_total(row.cells.front());
  };
  auto begin = first;
  while (begin != rows.begin() && is_data(begin[-1]))
    --begin;
  const auto end = std::find_if(rows.rbegin(), rows.rend(), is_data).base();
  if (begin - rows.begin() > 1)
    file.pass_over(rows.front(), begin[-1], "a title, names or units");
  if (end != rows.end())
    file.pass_over(*end, rows.back(), "a footer");

  CsvNumbers numbers(file);
  for (auto row = begin; row != end; ++row)
    for (const std::size_t column : columns)
      numbers.learn_from(cell(*row, column));
  NumberTable table;
  bool remarks = false;
  for (auto row = begin; row != end; ++row) {
    if (is_remark(row->cells.front()) ||
        std::any_of(rows.begin(), begin, [&](const CsvRow &header) { return header.cells == row->cells; })) {
      remarks = true;
      continue;
    }
    for (std::size_t k = columns[0] + 1; k < row->cells.size(); ++k)
      if (k != columns[1] && CsvNumbers::is_number(row->cells[k]))
        file.fail(*row, "the row has more than two numbers. Keep two columns, and put quotation marks around "
                        "a number that has a comma.");
    remarks = remarks || row->cells.size() > columns[1] + 1;
    for (const std::size_t column : columns) {
      const auto plain = numbers.plain(*row, cell(*row, column));
      if (!plain)
        file.fail(*row,
                  fmt::format("\"{:.60}\" is not a number. Give two numbers in each row, without units.",
                              cell(*row, column)));
      (column == columns[0] ? table.x : table.y).push_back(*to_number(*plain));
    }
    table.lines.push_back(row->line);
  }
  if (remarks)
    file.notes.push_back(file.name + ": remarks beside or between the rows were passed over.");
  const auto is_headed = [&](std::size_t column, const std::vector<std::string> &names,
                             bool in_any_case = true) {
    return std::any_of(rows.begin(), begin, [&](const CsvRow &row) {
      const std::string name = in_any_case ? canonical(cell(row, column)) : trim(cell(row, column));
      const std::string word = name.substr(0, name.find_first_of(" _([/"));
      return row.cells.size() > columns[1] && std::count(names.begin(), names.end(), word) > 0;
    });
  };
  if (is_headed(columns[1], names_of_x) && !is_headed(columns[0], names_of_x)) {
    if (is_headed(columns[1], {"T"}, false)) {
      table.warnings.push_back(file.name +
                               ": the first column is taken for the argument, and T for the value. If T is "
                               "the time, call it t.");
    } else {
      std::swap(table.x, table.y);
      file.notes.push_back(file.name + ": the two columns were exchanged, as their names ask.");
    }
  }
  table.notes = file.notes;
  return table;
}

} // namespace glofrac::input
