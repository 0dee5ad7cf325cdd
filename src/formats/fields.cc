// The files of Loading/Fields, and which of their arrays become variables.

#include "line_reader.h"
#include <glofrac/formats/fields.h>
#include <glofrac/formats/nodal_results.h>
#include <glofrac/input/csv.h>
#include <glofrac/input/expression.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <regex>

namespace glofrac::mesh {
namespace {

using Arrays = std::map<std::string, NodalResults::Array>;

/// What each component adds to the name of a field. Other arrays than scalars, vectors and tensors have none.
std::vector<std::string> suffixes_of(int components) {
  static const std::map<int, std::vector<std::string>> all = {
      {1, {""}},
      {2, {"_x", "_y"}},
      {3, {"_x", "_y", "_z"}},
      {4, {"_xx", "_xy", "_yx", "_yy"}},
      {6, {"_xx", "_yy", "_zz", "_xy", "_yz", "_xz"}},
      {9, {"_xx", "_xy", "_xz", "_yx", "_yy", "_yz", "_zx", "_zy", "_zz"}}};
  return all.count(components) > 0 ? all.at(components) : std::vector<std::string>();
}

/// A heading without its unit, in lower case.
std::string bare_name(const std::string &heading) {
  return input::canonical(heading.substr(0, heading.find_first_of("([/")));
}

/// The axis that a column's heading names, as "x", "X (mm)", "Y Location" or ParaView's "Points:2", or -1.
int axis_named(const std::string &heading) {
  static const std::regex axis(
      R"((?:(?:coord|coordinate|position|pos)s?[ _.:-]?)?([xyz])(?:[ _-]?(?:coord|coordinate|location|position))?|points[:_]([012]))");
  const std::string name = bare_name(heading).substr(0, 40);
  std::smatch match;
  if (!std::regex_match(name, match, axis))
    return -1;
  return match[1].matched ? match.str(1)[0] - 'x' : match.str(2)[0] - '0';
}

/// Gathers columns such as "xx", "sxx", "stress_xx", "S11" or "S:0" into tensors, and leaves the others as
/// scalars. A component without a column is zero.
Arrays arrays_of_columns(const input::NumberColumns &table) {
  static const std::regex component(R"((.*?)[ _.:]?([xyz]{2}|[123]{2})|(.*):([0-5]))");
  const std::vector<std::string> order = {"xx", "yy", "zz", "xy", "yz", "xz"};
  Arrays arrays;
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    static const std::regex label("(node|point)?[ _]?(id|number|label|no\\.?)?");
    const std::string name = bare_name(table.names[column]).substr(0, 100);
    if (axis_named(name) >= 0 || std::regex_match(name, label))
      continue;
    std::smatch match;
    std::size_t slot = 0;
    const bool is_tensor =
        std::regex_match(name, match, component) &&
        (match[2].matched ||
         std::count_if(table.names.begin(), table.names.end(), [&](const std::string &other) {
           return bare_name(other).rfind(match.str(3) + ":", 0) == 0;
         }) == 6);
    if (is_tensor && match[2].matched) {
      std::string axes = match.str(2);
      for (char &axis : axes)
        axis = axis < 'x' ? static_cast<char>(axis - '1' + 'x') : axis;
      std::sort(axes.begin(), axes.end());
      slot = std::find(order.begin(), order.end(), axes) - order.begin();
    } else if (is_tensor) {
      slot = match.str(4)[0] - '0';
    }
    const std::string owner =
        !is_tensor
            ? name
            : match.str(1) + match.str(3) +
                  (arrays.count(match.str(1)) > 0 && arrays[match.str(1)].components == 1 ? " tensor" : "");
    const int components = is_tensor ? 6 : 1;
    NodalResults::Array &array = arrays[owner];
    if (array.components != components)
      array = {components, std::vector<double>(components * table.rows.size())};
    for (std::size_t row = 0; row < table.rows.size(); ++row)
      array.values[components * row + slot] = table.rows[row][column];
  }
  return arrays;
}

struct Source {
  FieldSet::Interpolation weights_at;
  Arrays arrays;
};

/// A table does not depend on the coordinates for which it has no column.
Source read_table_of_points(const input::Entry &file, std::vector<std::string> &notes) {
  input::NumberColumns table = input::read_number_columns(file, 2);
  notes.insert(notes.end(), table.notes.begin(), table.notes.end());
  if (table.names.empty() && table.rows.front().size() == 4)
    table.names = {"x", "y", "z", "value"};
  std::array<bool, 3> axes{};
  std::vector<std::array<double, 3>> points(table.rows.size());
  for (std::size_t column = 0; column < table.names.size(); ++column)
    if (const int axis = axis_named(table.names[column]); axis >= 0 && !std::exchange(axes[axis], true))
      for (std::size_t row = 0; row < points.size(); ++row)
        points[row][axis] = table.rows[row][column];
  if (axes == std::array<bool, 3>{} || points.size() < 2)
    throw FormatError("is no .frd or .vtu file, and no table with a header such as \"x, y, z, temperature\" "
                      "and several rows.");
  return {between_points(points, axes), arrays_of_columns(table)};
}

Source read_source(const input::Entry &file, std::vector<std::string> &notes) {
  const std::string bytes = read_mesh_bytes(file.text());
  const std::string start = input::decode(bytes.substr(0, 2000));
  NodalResults results;
  if (is_vtu(bytes))
    results = read_vtu(bytes);
  else if (is_vtu(start))
    results = read_vtu(input::decode(bytes).substr(start.find("<VTKFile")));
  else if (input::trim(start).rfind("1C", 0) == 0)
    results = read_frd(input::decode(bytes));
  else
    return read_table_of_points(file, notes);
  std::vector<RawMesh::Element> cells;
  std::copy_if(results.mesh.elements.begin(), results.mesh.elements.end(), std::back_inserter(cells),
               [dimension = results.mesh.dimension()](const auto &element) {
                 return dimension_of(element.shape) == dimension;
               });
  for (const auto &node : results.mesh.nodes)
    if (!(Eigen::Array3d(node.data()).abs() < 1e30).all())
      throw FormatError("has a coordinate that is not finite or beyond 1e30. Export it again.");
  if (results.mesh.dimension() == 0)
    return {results.mesh.nodes.size() < 2 ? throw FormatError("has no cells.")
                                          : between_points(results.mesh.nodes, {true, true, true}),
            std::move(results.arrays)};
  return {on_elements({results.mesh.nodes, cells, mid_side_nodes(results.mesh)}, true),
          std::move(results.arrays)};
}

/// Without a name, each rank of tensor gives the array that is called as the field is, or else the
/// temperature, the displacement and the stress, or else its only one.
std::vector<std::string> chosen_arrays(const Arrays &arrays, const std::string &field,
                                       const std::string &wanted) {
  static const std::regex usual("ndtemp|nt11|t|temp|temperature|disp|u|displacement|s|stress");
  std::map<std::size_t, std::map<int, std::vector<std::string>>> candidates;
  for (const auto &[name, array] : arrays)
    if (const std::string own = input::canonical(name).substr(0, 100);
        !suffixes_of(array.components).empty() && (wanted.empty() ? own != "error" : own == wanted))
      candidates[suffixes_of(array.components).front().size()][own == field                   ? 0
                                                               : std::regex_match(own, usual) ? 1
                                                                                              : 2]
          .push_back(name);
  std::vector<std::string> chosen;
  for (const auto &[rank, by_preference] : candidates)
    if (by_preference.begin()->second.size() == 1)
      chosen.push_back(by_preference.begin()->second.front());
  if (!chosen.empty())
    return chosen;
  std::vector<std::string> names;
  for (const auto &[name, array] : arrays)
    names.push_back(name);
  throw FormatError(names.empty()
                        ? "has no values at its nodes. Export them as nodal results, or as point data."
                        : fmt::format(R"(has the arrays {}. Pick one, as in "{}: FILE, {}".)",
                                      input::shortened(fmt::format("{}", fmt::join(names, ", ")), 600), field,
                                      names.front()));
}

} // namespace

FieldSet read_fields(const input::Entry &list, std::vector<std::string> &notes) {
  FieldSet fields;
  std::set<std::string> names;
  for (const std::string &text : input::split_paths(list.text())) {
    const auto [name, rest] = list.piece(text).named("NAME: FILE");
    if (!input::Expression::is_free_name(name) || !names.insert(name).second)
      list.fail(fmt::format(
          R"(has the name "{}". Give each field a word of its own that is no function, and not x, y, z or t in either case.)",
          name));
    // The name of a file may have a comma too.
    std::error_code ignored;
    const std::size_t comma = std::filesystem::exists(rest.text(), ignored)
                                  ? std::string::npos
                                  : rest.text().find(',', rest.text().rfind('/'));
    const input::Entry file = rest.piece(rest.text().substr(0, comma));
    try {
      const Source source = read_source(file, notes);
      const std::string wanted =
          comma == std::string::npos ? "" : input::canonical(rest.text().substr(comma + 1));
      for (const std::string &chosen : chosen_arrays(source.arrays, name, wanted)) {
        const NodalResults::Array &array = source.arrays.at(chosen);
        const std::vector<std::string> suffixes = suffixes_of(array.components);
        for (std::size_t component = 0; component < suffixes.size(); ++component) {
          std::vector<double> values(array.values.size() / suffixes.size());
          for (std::size_t node = 0; node < values.size(); ++node)
            values[node] = array.values[suffixes.size() * node + component];
          fields.add(name + suffixes[component], source.weights_at, std::move(values), list);
        }
        notes.push_back(fmt::format(R"(The field {}{}{} is the array "{}" of {}.)", name, suffixes.front(),
                                    suffixes.size() > 1 ? " with its other components" : "", chosen,
                                    std::filesystem::path(file.text()).filename().string()));
      }
    } catch (const FormatError &error) {
      file.fail(fmt::format("\"{}\" {}", file.text(), error.what()));
    }
  }
  return fields;
}

} // namespace glofrac::mesh
