// CalculiX's result files, whose records have fixed columns.

#include "line_reader.h"
#include <glofrac/formats/nodal_results.h>

#include <fmt/format.h>

#include <cmath>

namespace glofrac::mesh {
namespace {

class FrdReader {
public:
  FrdReader(std::string_view text, std::optional<int> step) : reader(text), wanted_step(step) {}

  NodalResults read() {
    while (reader.next("")) {
      const std::string_view key = column(0, 6);
      if (key == "2C")
        read_nodes();
      else if (key == "3C")
        read_elements();
      else if (key == "100C")
        read_array();
      else if (const auto words = reader.words(" "); words.size() == 4 && words[0] == "1PSTEP")
        step = reader.count(words[3]);
      else if (key == "9999" && !result.mesh.elements.empty())
        return std::move(result);
    }
    throw FormatError(
        "has no elements, or lacks its last line 9999. Let CalculiX finish, with a *NODE FILE in the step.");
  }

private:
  std::string_view column(std::size_t first, std::size_t width) const {
    const std::string_view line = reader.whole_line();
    return without_blanks_around(line.substr(std::min(first, line.size()), width));
  }

  /// The last number of a block's heading tells the width of its labels.
  void read_format() {
    const long long format = reader.integer(reader.words(" ").back());
    if (format > 1)
      reader.fail("begins binary data. Write the results as text, with *NODE FILE and *EL FILE.");
    label_width = format == 0 ? 5 : 10;
  }

  /// Moves to the next record of a block. False at its end.
  bool next_record() {
    reader.require_next("");
    return column(0, 3) != "-3";
  }

  long long label() const { return reader.integer(column(3, label_width)); }
  /// Compilers for Windows print three digits in an exponent, which widens the columns.
  double value(std::size_t k) const {
    const std::string_view line = reader.whole_line();
    const std::size_t exponent = line.find_last_of("Ee");
    const std::size_t width =
        exponent != std::string_view::npos && without_blanks_around(line.substr(exponent)).size() == 5 ? 13
                                                                                                       : 12;
    const std::string_view text = column(3 + label_width + k * width, width);
    return text.find_first_of("nN") == std::string_view::npos ? reader.number(text) : NAN;
  }

  void read_nodes() {
    read_format();
    if (!labels.empty())
      reader.fail("begins a second mesh. Keep one in the file.");
    while (next_record()) {
      reader.define(labels, label(), "node");
      result.mesh.nodes.push_back({value(0), value(1), value(2)});
    }
  }

  void read_elements() {
    using Shape = ElementShape;
    static const std::vector<std::pair<Shape, std::size_t>> types = {
        {Shape::hexahedron, 8},    {Shape::prism, 6},    {Shape::tetrahedron, 4},
        {Shape::hexahedron, 20},   {Shape::prism, 15},   {Shape::tetrahedron, 10},
        {Shape::triangle, 3},      {Shape::triangle, 6}, {Shape::quadrilateral, 4},
        {Shape::quadrilateral, 8}, {Shape::line, 2},     {Shape::line, 3}};
    read_format();
    while (next_record()) {
      const long long type = reader.integer(column(3 + label_width, 5));
      if (type < 1 || type > static_cast<long long>(types.size()))
        reader.fail(fmt::format("has an element of the unknown type {}.", type));
      const auto [shape, n_nodes] = types[type - 1];
      RawMesh::Element element{shape, label(), {}};
      for (std::size_t count = 0; count < n_nodes;) {
        if (!next_record() || column(0, 3) != "-2")
          reader.fail("should go on with the nodes of an element.");
        for (std::size_t first = 3; count < n_nodes && !column(first, label_width).empty();
             first += label_width, ++count)
          if (const int node = reader.find(labels, reader.integer(column(first, label_width)), "node");
              static_cast<int>(count) < corner_count(shape))
            element.corners[count] = node;
          else
            result.mesh.add_higher_node(result.mesh.elements.size(), node);
      }
      result.mesh.elements.push_back(element);
      reader.check_room(result.mesh.elements.size());
    }
  }

  void read_array() {
    read_format();
    reader.require_next("");
    const std::string name(column(5, 8));
    NodalResults::Array array{0, {}};
    while (next_record()) {
      // The component ALL is the length of a vector, and has no values. More than six go on in records -2.
      if (column(0, 3) == "-5" && array.values.empty())
        array.components = std::min(6, array.components + (column(5, 8) == "ALL" ? 0 : 1));
      if (column(0, 3) != "-1")
        continue;
      array.values.resize(array.components * result.mesh.nodes.size(), NAN);
      if (const auto node = labels.find(label()); node != labels.end())
        for (int k = 0; k < array.components; ++k)
          array.values[array.components * node->second + k] = value(k);
    }
    if (!array.values.empty() && wanted_step.value_or(step) == step)
      result.arrays[name] = std::move(array);
  }

  LineReader reader;
  std::optional<int> wanted_step;
  NodalResults result;
  Labels labels;
  std::size_t label_width = 10;
  int step = 1;
};

} // namespace

NodalResults read_frd(std::string_view text, std::optional<int> step) {
  return FrdReader(text, step).read();
}

} // namespace glofrac::mesh
