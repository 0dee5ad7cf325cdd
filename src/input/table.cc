#include <glofrac/input/csv.h>
#include <glofrac/input/error.h>
#include <glofrac/input/expression.h>
#include <glofrac/input/table.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <regex>

namespace glofrac::input {

namespace {

/// The names that a header may give to the argument of a table, by the variables with which it is called.
std::vector<std::string> names_of_argument(const std::string &table, const std::string &expressions) {
  const std::string text = canonical(expressions);
  const std::regex call("\\b" + table + R"( ?\(((?:[^()]|\([^()]*\)){0,200}))");
  std::vector<std::string> names;
  for (auto found = std::sregex_iterator(text.begin(), text.end(), call); found != std::sregex_iterator();
       ++found)
    for (const std::string variable : {"x", "y", "z", "t"})
      if (std::regex_search(found->str(1), std::regex("\\b" + variable + "\\b")))
        names.push_back(variable);
  if (std::count(names.begin(), names.end(), "t") > 0)
    names.emplace_back("time");
  return names;
}

} // namespace

Table::Table(const Entry &file, NumberTable rows) {
  if (rows.x.size() < 2)
    file.fail(fmt::format("names {}, which has only one row of numbers. Give at least two.", file.text()));
  const bool falling = rows.x.back() < rows.x.front();
  for (std::size_t row = 1; row < rows.x.size(); ++row)
    if (falling ? rows.x[row] >= rows.x[row - 1] : rows.x[row] <= rows.x[row - 1])
      file.fail(fmt::format("names {}, whose line {} has the argument {:g} after {:g}. Sort the rows by the "
                            "first column, and give each argument once.",
                            file.text(), rows.lines[row], rows.x[row], rows.x[row - 1]));
  arguments = std::move(rows.x);
  values = std::move(rows.y);
  if (falling) {
    std::reverse(arguments.begin(), arguments.end());
    std::reverse(values.begin(), values.end());
  }
}

double Table::operator()(double argument) const {
  const auto next =
      std::upper_bound(arguments.begin() + 1, arguments.end() - 1, argument) - arguments.begin();
  const double fraction = (argument - arguments[next - 1]) / (arguments[next] - arguments[next - 1]);
  exceeded |= std::abs(fraction - 0.5) > 0.5 + 1e-6;
  return values[next - 1] + std::clamp(fraction, 0.0, 1.0) * (values[next] - values[next - 1]);
}

Tables read_tables(const Entry &list, const std::string &expressions, std::vector<std::string> &notes,
                   std::vector<std::string> &warnings) {
  Tables tables;
  for (const std::string &text : split_paths(list.text())) {
    const Entry item = list.piece(text);
    const auto [name, file] = item.named("NAME: FILE");
    if (!Expression::is_free_name(name))
      item.fail(fmt::format("has the name \"{}\", which expressions cannot use. Choose letters, digits and "
                            "\"_\", start with a letter, and avoid x, y, z, t and the built-in functions.",
                            name));
    NumberTable rows;
    try {
      rows = read_number_table(file.text(), "", names_of_argument(name, expressions));
    } catch (const Error &error) {
      file.fail(fmt::format("has a table that cannot be used. {}", error.what()));
    }
    notes.insert(notes.end(), rows.notes.begin(), rows.notes.end());
    warnings.insert(warnings.end(), rows.warnings.begin(), rows.warnings.end());
    if (!tables.emplace(name, std::make_shared<Table>(file, std::move(rows))).second)
      item.fail(fmt::format("defines the table \"{}\" twice. Rename one.", name));
  }
  return tables;
}

} // namespace glofrac::input
