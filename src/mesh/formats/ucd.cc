#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>
#include <glofrac/mesh/raw_mesh.h>

#include <fmt/core.h>

#include <unordered_map>

namespace glofrac::mesh {

RawMesh read_ucd(std::string_view text) {
  static const std::map<std::string, ElementShape> shapes = {
      {"pt", ElementShape::point},        {"line", ElementShape::line},
      {"tri", ElementShape::triangle},    {"quad", ElementShape::quadrilateral},
      {"tet", ElementShape::tetrahedron}, {"hex", ElementShape::hexahedron}};
  LineReader reader(text);
  const auto next_line = [&](std::size_t least_words, const char *form) {
    if (!reader.next("#"))
      reader.fail("is the last, but the header promises more. Export the mesh again.");
    std::vector<std::string_view> words = reader.words(" \t");
    if (words.size() < least_words)
      reader.fail(
          fmt::format("should read \"{}\" in a UCD file. The other formats are Gmsh and Abaqus.", form));
    return words;
  };

  const auto header = next_line(2, "NODES CELLS 0 0 0");
  const long long n_nodes = reader.integer(header[0]);
  const long long n_elements = reader.integer(header[1]);
  if (std::max(n_nodes, n_elements) > input::limits::mesh_file_items)
    reader.fail(
        fmt::format("claims more nodes or cells than the limit of {}.", input::limits::mesh_file_items));

  RawMesh mesh;
  std::unordered_map<long long, int> positions;
  for (int node = 0; node < n_nodes; ++node) {
    const auto words = next_line(4, "LABEL X Y Z");
    if (!positions.emplace(reader.integer(words[0]), node).second)
      reader.fail("repeats a node's label. Give each node its own.");
    mesh.nodes.push_back({reader.number(words[1]), reader.number(words[2]), reader.number(words[3])});
  }
  for (int position = 0; position < n_elements; ++position) {
    const auto words = next_line(4, "LABEL TAG TYPE NODES");
    const auto shape = shapes.find(input::canonical(words[2]));
    if (shape == shapes.end() || static_cast<int>(words.size()) != 3 + corner_count(shape->second))
      reader.fail("is not a pt, line, tri, quad, tet or hex with its nodes. Mesh with those only.");
    RawMesh::Element element{shape->second, reader.integer(words[0]), {}};
    for (int corner = 0; corner < corner_count(element.shape); ++corner) {
      const auto node = positions.find(reader.integer(words[3 + corner]));
      if (node == positions.end())
        reader.fail(fmt::format("uses the node {}, which the file does not have.", words[3 + corner]));
      element.corners[corner] = node->second;
    }
    mesh.elements.push_back(element);
    mesh.sets[std::string(words[1])].elements.push_back(position);
  }
  return mesh;
}

} // namespace glofrac::mesh
