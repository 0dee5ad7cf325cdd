#include <glofrac/input/error.h>
#include <glofrac/input/limits.h>
#include <glofrac/input/prm_reader.h>
#include <glofrac/input/sweep_plan.h>
#include <glofrac/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace glofrac::input {
namespace {

using Values = std::map<std::string, std::string>;
using Row = std::vector<std::string>;

/// One argument: its parameters, and the values that they take together.
struct Factor {
  Row paths;
  std::vector<Row> rows;
};

std::string known_path(const std::string &typed, const Values &values, const std::string &location) {
  std::vector<std::string> paths;
  for (const auto &[path, value] : values) {
    if (canonical(path) == canonical(typed) && path != "Output/Directory")
      return path;
    paths.push_back(path);
  }
  throw Error(fmt::format(R"({}: "{}" is not a parameter that can be swept. Write it as Subsection/Name.{})",
                          location, typed, suggestion(typed, paths)));
}

/// A single "|" parts the values; "||" belongs to an expression.
Factor read_list(const std::string &argument, const Values &values) {
  const std::size_t equals = argument.find('=');
  Factor factor{{known_path(argument.substr(0, equals), values, fmt::format("--sweep '{}'", argument))},
                {{""}}};
  for (std::size_t i = equals + 1; i < argument.size(); ++i) {
    if (argument[i] == '|' && argument[i - 1] != '|' && argument[i + 1] != '|')
      factor.rows.push_back({""});
    else
      factor.rows.back()[0] += argument[i];
  }
  for (Row &row : factor.rows)
    row[0] = trim(row[0]);
  return factor;
}

/// RFC 4180, with the line that each row starts on. Empty rows and the empty cells that end a row are
/// dropped.
std::vector<std::pair<int, Row>> parse_csv(const std::string &text, char separator, const std::string &file) {
  std::vector<std::pair<int, Row>> rows = {{1, {""}}};
  bool quoted = false;
  int line = 1;
  for (std::size_t i = 0; i < text.size(); ++i) {
    std::string &cell = rows.back().second.back();
    line += text[i] == '\n' ? 1 : 0;
    if (text[i] == '"' && quoted && text[i + 1] == '"')
      cell += text[i++];
    else if (text[i] == '"')
      quoted = !quoted;
    else if (quoted || (text[i] != separator && text[i] != '\n'))
      cell += text[i] == '\n' ? ' ' : text[i];
    else if (text[i] == separator)
      rows.back().second.emplace_back();
    else
      rows.push_back({line, {""}});
  }
  if (quoted)
    throw Error(fmt::format("{}:{}: a quotation mark is not closed.", file, rows.back().first));
  for (auto &[number, row] : rows) {
    std::transform(row.begin(), row.end(), row.begin(), trim);
    while (!row.empty() && row.back().empty())
      row.pop_back();
  }
  rows.erase(std::remove_if(rows.begin(), rows.end(), [](const auto &row) { return row.second.empty(); }),
             rows.end());
  return rows;
}

Factor read_table(const std::string &file, const Values &values) {
  std::string text = read_text(file, "--sweep: ");
  if (text.rfind("sep=", 0) == 0)
    text.erase(0, text.find('\n'));
  // No parameter's name has a separator in it, so the header shows which one is in use.
  const std::size_t header = std::min(text.find_first_not_of(" \n"), text.size());
  const std::size_t first = text.find_first_of(",;\t\n", header);
  const char separator = first == std::string::npos ? '\n' : text[first];
  const auto rows = parse_csv(text, separator == '\n' ? '\0' : separator, file);
  if (rows.size() < 2)
    throw Error(
        file +
        ": a sweep needs a row of parameters, such as Fracture/Toughness, and rows of values below it.");

  Factor factor;
  for (const std::string &name : rows.front().second)
    factor.paths.push_back(known_path(name, values, fmt::format("{}:{}", file, rows.front().first)));
  for (auto row = rows.begin() + 1; row != rows.end(); ++row) {
    if (row->second.size() > factor.paths.size())
      throw Error(fmt::format(
          "{}:{}: more values than parameters. Put quotation marks around a value that has \"{}\".", file,
          row->first, separator));
    Row &cells = factor.rows.emplace_back(row->second);
    cells.resize(factor.paths.size());
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const std::string &own = values.at(factor.paths[k]);
      std::string pointed = cells[k];
      std::replace(pointed.begin(), pointed.end(), ',', '.');
      // Where commas part nothing, one in a parameter that takes a single number is a decimal comma.
      if (separator != ',' && own.find(',') == std::string::npos && to_number(pointed))
        cells[k] = pointed;
      if (cells[k].empty())
        cells[k] = own;
    }
  }
  return factor;
}

} // namespace

SweepPlan::SweepPlan(const std::vector<std::string> &arguments, const Values &values) : members(1) {
  for (const std::string &argument : arguments) {
    const Factor factor =
        argument.find('=') == std::string::npos ? read_table(argument, values) : read_list(argument, values);
    for (const std::string &path : factor.paths) {
      if (std::count(paths.begin(), paths.end(), path) > 0)
        throw Error(fmt::format("--sweep: {} is swept twice. Put all its values in one list.", path));
      paths.push_back(path);
    }
    if (members.size() * factor.rows.size() > limits::sweep_members)
      throw Error(fmt::format("--sweep: more members than the limit of {}.", limits::sweep_members));
    std::vector<Row> combined;
    for (const Row &member : members)
      for (const Row &row : factor.rows) {
        Row &longer = combined.emplace_back(member);
        longer.insert(longer.end(), row.begin(), row.end());
      }
    members = std::move(combined);
  }
}

} // namespace glofrac::input
