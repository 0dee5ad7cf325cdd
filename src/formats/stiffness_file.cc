#include "line_reader.h"
#include <glofrac/formats/stiffness_file.h>

#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace glofrac::mesh {
namespace {

using MatrixEntries = std::vector<Eigen::Triplet<double>>;
using MatrixRow = ExportedStiffness::Row;

constexpr const char *matrix_separators = " \t,;";
/// Abaqus holds a supported unknown by a diagonal entry of 1e36.
constexpr double penalty_of_support = 1e35;

/// Moves to the next line that is neither a comment nor only separators.
bool next_matrix_line(LineReader &reader) {
  while (reader.next("%"))
    if (reader.line().front() != '#' && reader.line().substr(0, 2) != "**" &&
        reader.line().find_first_not_of(matrix_separators) != std::string_view::npos)
      return true;
  return false;
}

double read_matrix_value(const LineReader &reader, std::string_view word) {
  try {
    return reader.number(word);
  } catch (const FormatError &) {
    reader.fail(fmt::format("has \"{}\" where a finite stiffness belongs. CalculiX exports NaN for an *MPC "
                            "of type BEAM or PLANE, so "
                            "write that as an *Equation or a *Rigid Body. Then export the matrix again.",
                            input::shortened(word, 40)));
  }
}

MatrixRow read_row_name(const LineReader &reader, std::string_view node, std::string_view direction) {
  const auto is_whole = [](std::string_view word, std::size_t most_digits) {
    return !word.empty() && word.size() <= most_digits &&
           word.find_first_not_of("0123456789") == std::string_view::npos;
  };
  const bool is_internal = node.front() == '-';
  const std::string_view digits = node.substr(is_internal ? 1 : 0);
  if (!is_whole(digits, 15) || !is_whole(direction, 2) || reader.integer(direction) == 0)
    reader.fail(fmt::format(R"(has "{}" and "{}" where a node's label and a direction from 1 belong.)",
                            input::shortened(node, 40), input::shortened(direction, 40)));
  return {(is_internal ? -1 : 1) * reader.integer(digits), static_cast<int>(reader.integer(direction))};
}

std::vector<MatrixRow> read_row_list(const std::filesystem::path &file) {
  const std::string name = input::shortened(file.string());
  if (std::error_code error; !std::filesystem::is_regular_file(file, error))
    throw FormatError(fmt::format(
        "numbers its rows, but their list \"{}\" is missing. It has one \"NODE.DIRECTION\" a row; see "
        "Global problem/Row list. From Abaqus, export with FORMAT=MATRIX INPUT, which needs none.",
        name));
  try {
    const std::string text = input::decode(read_mesh_bytes(file));
    std::vector<MatrixRow> rows;
    bool first = true;
    for (LineReader reader(text); next_matrix_line(reader); first = false) {
      if (first && reader.line().find_first_of("0123456789") == std::string_view::npos)
        continue; // It is a heading.
      const auto words = reader.words(" \t,;.");
      if (words.size() != 2)
        reader.fail(R"(should read "NODE.DIRECTION" or "NODE, DIRECTION".)");
      rows.push_back(read_row_name(reader, words[0], words[1]));
      reader.check_room(rows.size());
    }
    return rows;
  } catch (const FormatError &error) {
    throw FormatError(fmt::format("has its rows in \"{}\", whose {}", name, error.what()));
  }
}

/// Reads "ROW COLUMN VALUE" from the current line to the end.
MatrixEntries read_numbered_entries(LineReader &reader, std::size_t n_rows) {
  MatrixEntries entries;
  do {
    const auto words = reader.words(matrix_separators);
    if (words.size() != 3)
      reader.fail("should read \"ROW COLUMN VALUE\". Export the matrix again.");
    const auto index = [&](std::string_view word) {
      const long long number = reader.integer(word);
      if (number < 1 || number > static_cast<long long>(n_rows))
        reader.fail(fmt::format(
            "has the row {}, but the list of rows runs from 1 to {}. Export both together.", number, n_rows));
      return static_cast<int>(number - 1);
    };
    entries.emplace_back(index(words[0]), index(words[1]), read_matrix_value(reader, words[2]));
  } while (next_matrix_line(reader));
  return entries;
}

/// Reads "NODE, DIRECTION, NODE, DIRECTION, VALUE" from the current line to the end.
MatrixEntries read_named_entries(LineReader &reader, std::vector<MatrixRow> &rows) {
  MatrixEntries entries;
  std::unordered_map<long long, int> numbers;
  do {
    const auto words = reader.words(matrix_separators);
    if (words.size() != 5)
      reader.fail("should read \"NODE, DIRECTION, NODE, DIRECTION, VALUE\". Export the matrix again.");
    const auto index = [&](std::size_t first) {
      const MatrixRow row = read_row_name(reader, words[first], words[first + 1]);
      const auto [found, is_new] = numbers.try_emplace(100 * row.label + row.direction, rows.size());
      if (is_new)
        rows.push_back(row);
      return found->second;
    };
    const int row = index(0);
    entries.emplace_back(row, index(2), read_matrix_value(reader, words[4]));
    reader.check_room(rows.size());
  } while (next_matrix_line(reader));
  return entries;
}

/// The reader stands at the line with the sizes.
MatrixEntries read_matrix_market(LineReader &reader, const std::string &banner, std::size_t n_rows) {
  for (const char *word : {"array", "complex", "pattern", "skew", "hermitian"})
    if (banner.find(word) != std::string::npos)
      throw FormatError(
          fmt::format("is a Matrix Market file of the kind \"{}\". Write it as \"coordinate real "
                      "symmetric\" or \"coordinate real general\".",
                      word));
  const auto sizes = reader.words(matrix_separators);
  if (sizes.size() != 3)
    reader.fail("should give the numbers of rows, columns and entries.");
  if (const auto n = static_cast<long long>(n_rows);
      reader.integer(sizes[0]) != n || reader.integer(sizes[1]) != n)
    reader.fail(fmt::format("gives a matrix of {} by {}, but the list has {} rows. Export both together.",
                            sizes[0], sizes[1], n));
  const auto count = static_cast<std::size_t>(reader.integer(sizes[2]));
  MatrixEntries entries = next_matrix_line(reader) ? read_numbered_entries(reader, n_rows) : MatrixEntries();
  if (entries.size() != count)
    throw FormatError(
        fmt::format("has {} entries, but promises {}. Export the matrix again.", entries.size(), count));
  return entries;
}

/// The entries may fill either triangle, or both.
Eigen::SparseMatrix<double> symmetric_matrix(const MatrixEntries &entries,
                                             const std::vector<MatrixRow> &rows) {
  const auto n = static_cast<Eigen::Index>(rows.size());
  Eigen::SparseMatrix<double> given(n, n);
  given.setFromTriplets(entries.begin(), entries.end());
  given.prune(0.0);
  const Eigen::VectorXd diagonal = given.diagonal();
  for (int row = 0; row < n; ++row)
    if (diagonal[row] < 0 || diagonal[row] > penalty_of_support)
      throw FormatError(fmt::format("has the stiffness {:g} at the node {} in direction {}. {}",
                                    diagonal[row], rows[row].label, rows[row].direction,
                                    diagonal[row] < 0
                                        ? "It must not be negative, so hybrid elements do not work."
                                        : "That is a support; export the matrix without *Boundary."));
  const Eigen::SparseMatrix<double> mirrored = given.transpose();
  Eigen::SparseMatrix<double> sum = given + mirrored;
  const bool is_triangle = sum.nonZeros() == 2 * given.nonZeros() - (diagonal.array() != 0).count();
  for (int j = 0; j < n; ++j)
    for (Eigen::SparseMatrix<double>::InnerIterator entry(sum, j); entry; ++entry) {
      const auto i = static_cast<int>(entry.row());
      if (diagonal[j] == 0 && std::abs(entry.value()) > 1e-12 * diagonal[i])
        throw FormatError(
            fmt::format("has a row without a diagonal at the node {} in direction {}. That is a Lagrange "
                        "multiplier, as of a "
                        "connector or a hybrid element. Replace that by an *Equation or a stiff spring.",
                        rows[j].label, rows[j].direction));
      if (!is_triangle &&
          std::abs(entry.value() - 2 * given.coeff(i, j)) > 1e-7 * std::sqrt(diagonal[i] * diagonal[j]))
        throw FormatError(
            fmt::format("is not symmetric between the node {} in direction {} and the node {} in "
                        "direction {}. Give one triangle of a symmetric stiffness, or all of it.",
                        rows[j].label, rows[j].direction, rows[i].label, rows[i].direction));
      if (!is_triangle || i == j)
        entry.valueRef() /= 2;
    }
  return sum;
}

} // namespace

ExportedStiffness read_stiffness(const std::filesystem::path &file, std::filesystem::path row_list) {
  const std::string text = input::decode(read_mesh_bytes(file));
  LineReader reader(text);
  const std::string banner = reader.next("") ? input::canonical(reader.line().substr(0, 200)) : "";
  const bool is_market = banner.rfind("%%matrixmarket", 0) == 0;
  reader = LineReader(text);
  if (!next_matrix_line(reader))
    throw FormatError("is empty. Export the matrix again; CalculiX needs a *DENSITY for that.");

  ExportedStiffness result;
  MatrixEntries entries;
  const std::size_t n_words = reader.words(matrix_separators).size();
  if (!is_market && n_words == 5) {
    if (!row_list.empty())
      throw FormatError("names its rows itself. Remove Global problem/Row list.");
    entries = read_named_entries(reader, result.rows);
  } else if (is_market || n_words == 3) {
    if (row_list.empty())
      (row_list = file).replace_extension(".dof");
    result.rows = read_row_list(row_list);
    entries = is_market ? read_matrix_market(reader, banner, result.rows.size())
                        : read_numbered_entries(reader, result.rows.size());
    result.lists_all_rows = !is_market;
    const auto is_last = [last = static_cast<int>(result.rows.size()) - 1](const auto &entry) {
      return entry.row() == last && entry.col() == last;
    };
    if (!is_market && std::none_of(entries.begin(), entries.end(), is_last))
      throw FormatError(
          fmt::format("ends before the last row of its list, that of the node {}. Export both again.",
                      result.rows.back().label));
  } else {
    reader.fail("is in no known format. Give the .sti file of CalculiX, an .mtx file that Abaqus has written "
                "with FORMAT=MATRIX INPUT, or Matrix Market.");
  }
  result.matrix = symmetric_matrix(entries, result.rows);
  return result;
}

} // namespace glofrac::mesh
