#include "line_reader.h"
#include "vtk_cells.h"
#include <glofrac/formats/formats.h>

#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <cstring>

namespace glofrac::mesh {
namespace {

/// Reads an unstructured grid, with cells in the layout of version 4 or of version 5.
class VtkReader {
public:
  explicit VtkReader(std::string_view bytes) : reader(bytes) {}

  RawMesh read() {
    read_header();
    for (std::string keyword; !(keyword = input::canonical(word())).empty();)
      if (keyword == "points")
        read_points();
      else if (keyword == "cells")
        read_cells();
      else if (keyword == "cell_types")
        read_types();
      else if (keyword == "cell_data" || keyword == "point_data")
        begin_data(keyword == "cell_data");
      else if (keyword == "scalars")
        read_scalars();
      else if (keyword == "field")
        read_field();
      else if (keyword == "vectors" || keyword == "normals" || keyword == "tensors")
        skip_attribute(keyword == "tensors" ? 9 : 3);
    return std::move(mesh);
  }

private:
  std::string_view word() { return reader.next_word(""); }

  void read_header() {
    reader.require_next("");
    // The title may be blank, or any text.
    for (int lines = 0; lines < 3 && input::canonical(reader.line()).rfind("dataset ", 0) != 0; ++lines) {
      binary = input::canonical(reader.line()) == "binary";
      reader.require_next("");
    }
    if (input::canonical(reader.line()) != "dataset unstructured_grid")
      reader.fail("should read \"DATASET UNSTRUCTURED_GRID\". Export the mesh as an unstructured grid.");
  }

  /// Binary numbers are big-endian. Integers that a mesh needs are exact as doubles.
  std::vector<double> array(std::size_t count, std::string_view type_name) {
    static const std::map<std::string, std::size_t> widths = {
        {"char", 1},          {"unsigned_char", 1}, {"short", 2},         {"unsigned_short", 2},
        {"int", 4},           {"unsigned_int", 4},  {"long", 8},          {"unsigned_long", 8},
        {"vtkidtype", 4},     {"float", 4},         {"double", 8},        {"vtktypeint8", 1},
        {"vtktypeuint8", 1},  {"vtktypeint16", 2},  {"vtktypeuint16", 2}, {"vtktypeint32", 4},
        {"vtktypeuint32", 4}, {"vtktypeint64", 8},  {"vtktypeuint64", 8}};
    const std::string type = input::canonical(type_name);
    const auto width = widths.find(type);
    if (width == widths.end())
      reader.fail(fmt::format("has data of type \"{}\". Export the mesh without that array.",
                              input::shortened(type, 40)));
    reader.check_room(count / 9);
    std::vector<double> values;
    while (values.size() < count) {
      if (!binary) {
        // Results may hold NaN, which matters only where the mesh itself has it.
        const std::string_view text = word();
        const bool special = text.find_first_of("nN") != std::string_view::npos && text.size() <= 4;
        values.push_back(special ? NAN : reader.number(text));
        continue;
      }
      std::uint64_t bits = 0;
      for (const char byte : reader.take_bytes(width->second))
        bits = bits << 8U | static_cast<unsigned char>(byte);
      values.push_back(type == "double"  ? from_bits<double>(bits)
                       : type == "float" ? from_bits<float>(static_cast<std::uint32_t>(bits))
                                         : static_cast<double>(bits));
    }
    return values;
  }

  template <class Real, class Bits> static Real from_bits(Bits bits) {
    Real value = 0;
    std::memcpy(&value, &bits, sizeof(value));
    return value;
  }

  std::size_t index(double value, std::size_t end) const {
    if (value < 0 || value >= static_cast<double>(end) || value != std::floor(value))
      reader.fail(
          fmt::format("ends cells that use the number {}, where one below {} belongs. Export the mesh "
                      "again.",
                      value, end));
    return static_cast<std::size_t>(value);
  }

  void read_points() {
    const std::size_t count = reader.count(word());
    const std::vector<double> values = array(3 * count, word());
    for (std::size_t k = 0; k < values.size(); k += 3)
      mesh.nodes.push_back({values[k], values[k + 1], values[k + 2]});
    reader.check_room(mesh.nodes.size());
  }

  std::vector<double> named_array(const char *name, std::size_t count) {
    if (word() != name)
      reader.fail(fmt::format("should start with {}. Export the mesh again.", name));
    return array(count, word());
  }

  void read_cells() {
    const std::size_t count = reader.count(word());
    const std::size_t size = reader.integer(word());
    ranges.clear();
    if (LineReader ahead = reader; ahead.next_word("") == "OFFSETS") {
      const std::vector<double> offsets = named_array("OFFSETS", count);
      connectivity = named_array("CONNECTIVITY", size);
      for (std::size_t k = 1; k < count; ++k)
        ranges.emplace_back(index(offsets[k - 1], size), index(offsets[k], size + 1));
      return;
    }
    connectivity = array(size, "int");
    for (std::size_t start = 0; ranges.size() < count; start = ranges.back().second) {
      index(static_cast<double>(start), size);
      ranges.emplace_back(start + 1, start + 1 + index(connectivity[start], size - start));
    }
  }

  void read_types() {
    const std::vector<double> types = array(reader.count(word()), "int");
    if (types.size() != ranges.size() || !mesh.elements.empty())
      reader.fail("ends CELL_TYPES that do not match the CELLS. Export the mesh again.");
    for (std::size_t cell = 0; cell < types.size(); ++cell)
      add_vtk_cell(types[cell], connectivity.data() + ranges[cell].first,
                   connectivity.data() + ranges[cell].second, mesh);
  }

  void begin_data(bool of_cells) {
    data_count = reader.count(word());
    cell_data = of_cells;
  }

  void skip_attribute(std::size_t components) {
    word();
    array(components * data_count, word());
  }

  void read_scalars() {
    const auto words = reader.words(" \t");
    if (words.size() < 3)
      reader.fail("should read \"SCALARS NAME TYPE\". Export the mesh again.");
    const std::size_t components = words.size() > 3 ? reader.count(words[3]) : 1;
    reader.require_next(""); // This line names a lookup table.
    take_tags(words[1], array(components * data_count, words[2]));
  }

  /// ParaView describes an array after its data. Returns the name of the next array.
  std::string_view skip_metadata() {
    for (;;) {
      const std::string_view first = word();
      const auto words = reader.words(" \t");
      if (first.empty() || (words.size() == 4 && first != "NAME" && first != "DATA"))
        return first;
      for (std::size_t k = 1; k < words.size(); ++k)
        word();
    }
  }

  void read_field() {
    word();
    for (int left = reader.count(word()); left > 0; --left) {
      std::string_view name = word();
      if (name == "METADATA")
        name = skip_metadata();
      const std::size_t components = reader.count(word());
      const std::size_t count = reader.count(word());
      if (const std::string_view type = word(); type == "string" || type == "utf8_string")
        skip_strings(components * count);
      else
        take_tags(name, array(components * count, type));
    }
  }

  void take_tags(std::string_view array_name, const std::vector<double> &tags) {
    if (cell_data)
      take_vtk_tags(array_name, tags, mesh);
  }

  /// A text has a line of its own. In a binary file it follows its length, whose first two bits say how many
  /// bytes that takes.
  void skip_strings(std::size_t count) {
    for (; count > 0; --count) {
      if (!binary) {
        reader.require_next("");
        reader.skip_words();
        continue;
      }
      const auto first = static_cast<unsigned char>(reader.take_bytes(1).front());
      std::size_t length = first & 0x3fU;
      for (const char byte : reader.take_bytes((8U >> (first >> 6U)) - 1))
        length = length << 8U | static_cast<unsigned char>(byte);
      reader.take_bytes(length);
    }
  }

  LineReader reader;
  RawMesh mesh;
  bool binary = false, cell_data = false;
  std::size_t data_count = 0;
  std::vector<double> connectivity;
  std::vector<std::pair<std::size_t, std::size_t>> ranges; ///< of each cell's nodes in `connectivity`
};

} // namespace

RawMesh read_vtk(std::string_view bytes) {
  return VtkReader(bytes).read();
}

} // namespace glofrac::mesh
