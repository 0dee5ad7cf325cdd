#include "line_reader.h"
#include <glofrac/formats/formats.h>

#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace glofrac::mesh {

RawMesh read_ucd(std::string_view text) {
  static const std::map<std::string, ElementShape> shapes = {
      {"pt", ElementShape::point},        {"line", ElementShape::line},
      {"tri", ElementShape::triangle},    {"quad", ElementShape::quadrilateral},
      {"tet", ElementShape::tetrahedron}, {"hex", ElementShape::hexahedron},
      {"prism", ElementShape::prism},     {"pyr", ElementShape::pyramid}};
  LineReader reader(text);
  const auto next_line = [&](std::size_t least_words, const char *form) {
    reader.require_next("#");
    std::vector<std::string_view> words = reader.words(" \t");
    if (words.size() < least_words)
      reader.fail(fmt::format("should read \"{}\" in a UCD file. Export the mesh again.", form));
    return words;
  };

  const auto header = next_line(2, "NODES CELLS 0 0 0");
  const long long n_nodes = reader.integer(header[0]);
  const long long n_elements = reader.integer(header[1]);
  if (std::max(n_nodes, n_elements) > input::limits::mesh_file_items)
    reader.fail(
        fmt::format("claims more nodes or cells than the limit of {}.", input::limits::mesh_file_items));

  RawMesh mesh;
  Labels positions;
  for (int node = 0; node < n_nodes; ++node) {
    const auto words = next_line(4, "LABEL X Y Z");
    reader.define(positions, reader.integer(words[0]), "node");
    mesh.nodes.push_back({reader.number(words[1]), reader.number(words[2]), reader.number(words[3])});
  }
  for (int position = 0; position < n_elements; ++position) {
    const auto words = next_line(4, "LABEL TAG TYPE NODES");
    const auto shape = shapes.find(input::canonical(words[2]));
    if (shape == shapes.end() || static_cast<int>(words.size()) != 3 + corner_count(shape->second))
      reader.fail(
          "is not a pt, line, tri, quad, tet, pyr, prism or hex with its nodes. Mesh with those only.");
    RawMesh::Element element{shape->second, reader.integer(words[0]), {}};
    for (int corner = 0; corner < corner_count(element.shape); ++corner)
      element.corners[corner] = reader.find(positions, reader.integer(words[3 + corner]), "node");
    // This format alone names the apex of a pyramid first.
    if (element.shape == ElementShape::pyramid)
      std::rotate(element.corners.begin(), element.corners.begin() + 1, element.corners.begin() + 5);
    mesh.elements.push_back(element);
    mesh.sets[{std::string(words[1]), "material"}].elements.push_back(position);
  }
  return mesh;
}

} // namespace glofrac::mesh
