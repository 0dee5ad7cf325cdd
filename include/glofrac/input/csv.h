#pragma once

#include <filesystem>
#include <functional>
#include <glofrac/input/entry.h>
#include <optional>
#include <string>
#include <vector>

namespace glofrac::input {

struct CsvRow {
  int line; ///< The row starts on this line of the file.
  /// They are trimmed and unquoted. The empty ones that end a row are dropped, so there is always a last one
  /// that has text.
  std::vector<std::string> cells;
};

/// A table as a spreadsheet has saved it, in any of the usual encodings and with any of the usual separators.
class CsvFile {
public:
  /// Says how well rows look like the table that the caller expects.
  using Fit = std::function<std::size_t(const std::vector<CsvRow> &)>;

  /// The separator is the one that a line "sep=" names, or else the one that gives the best fit. `origin`
  /// prefixes the error for a file that cannot be read, and says who named it.
  CsvFile(const std::filesystem::path &file, const std::string &origin, const Fit &fit);

  /// Throws an Error that names the file and the row's line.
  [[noreturn]] void fail(const CsvRow &row, const std::string &complaint) const;
  /// Adds a note that these rows were passed over as `what`, such as "a title".
  void pass_over(const CsvRow &first, const CsvRow &last, const std::string &what);

  std::string name;
  char separator = '\0';    ///< This is zero if each line is one cell.
  std::vector<CsvRow> rows; ///< Empty rows, and columns on the left that are empty throughout, are left out.
  std::vector<std::string> notes;
};

/// Reads the numbers of one file, which may have decimal commas and separators of thousands. Whether "1,250"
/// is more than a thousand follows from the file's other numbers, so all are shown to it before any is read.
class CsvNumbers {
public:
  explicit CsvNumbers(CsvFile &file) : file(file) {}

  /// Whether the cell is a number in some convention.
  static bool is_number(const std::string &cell);
  void learn_from(const std::string &cell);
  /// Returns the number as C writes it, or nothing if the cell is none. Throws an Error if it is ambiguous.
  std::optional<std::string> plain(const CsvRow &row, const std::string &cell);

private:
  CsvFile &file;
  bool decimal_points = false;
  bool decimal_commas = false;
  bool explained = false;
};

/// Whether a cell is a remark that starts with "#", "//" or "%".
bool is_remark(const std::string &cell);
/// Whether a cell labels a row of sums or means, which a spreadsheet adds below a table.
bool is_total(const std::string &cell);

/// A table of two columns of numbers, in the order of the file.
struct NumberTable {
  std::vector<double> x, y;
  std::vector<int> lines;         ///< Each row is on this line, for the caller's own errors.
  std::vector<std::string> notes; ///< They say what was passed over, apart from a plain header.
  std::vector<std::string> warnings;
};

/// Passes over a title, a header, units, an index column and remarks. Throws an Error that names file and
/// line for whatever else is not a pair of numbers. The table has at least one row. The first column is x,
/// unless only the second is headed by one of `names_of_x`. A capital T may be a temperature, and moves no
/// column.
NumberTable read_number_table(const std::filesystem::path &path, const std::string &origin = "",
                              const std::vector<std::string> &names_of_x = {"t", "time"});

/// A table of numbers with any count of columns, in the order of the file.
struct NumberColumns {
  /// The cells of the header above them. There are none if it has no header.
  std::vector<std::string> names;
  std::vector<std::vector<double>> rows;
  std::vector<int> lines;
  std::vector<std::string> notes;
};

/// Reads the file that a parameter names, which has at least so many columns. Passes over a title, units and
/// remarks, and refuses whatever else is no whole row of numbers. The table has at least one row.
NumberColumns read_number_columns(const Entry &file, std::size_t least_columns);

} // namespace glofrac::input
