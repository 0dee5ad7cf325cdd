#include "line_reader.h"
#include <glofrac/formats/formats.h>

#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <cctype>

namespace glofrac::mesh {
namespace {

/// Medit's text is a stream of words, in which line ends mean nothing.
class MeditReader {
public:
  explicit MeditReader(std::string_view text) : reader(text) {}

  RawMesh read() {
    static const std::map<std::string, std::pair<ElementShape, int>> sections = {
        {"edges", {ElementShape::line, 2}},
        {"edgesp2", {ElementShape::line, 3}},
        {"triangles", {ElementShape::triangle, 3}},
        {"trianglesp2", {ElementShape::triangle, 6}},
        {"quadrilaterals", {ElementShape::quadrilateral, 4}},
        {"quadrilateralsq2", {ElementShape::quadrilateral, 9}},
        {"tetrahedra", {ElementShape::tetrahedron, 4}},
        {"tetrahedrap2", {ElementShape::tetrahedron, 10}},
        {"pyramids", {ElementShape::pyramid, 5}},
        {"prisms", {ElementShape::prism, 6}},
        {"pentahedra", {ElementShape::prism, 6}},
        {"hexahedra", {ElementShape::hexahedron, 8}},
        {"hexaedra", {ElementShape::hexahedron, 8}},
        {"hexahedraq2", {ElementShape::hexahedron, 27}}};
    bool counted = false;
    for (std::string keyword; !(keyword = input::canonical(word())).empty() && keyword != "end";) {
      const auto section = sections.find(keyword);
      if (counted && std::isalpha(static_cast<unsigned char>(keyword[0])) == 0)
        reader.fail("has more data than its section's count promises. Export the mesh again.");
      counted = keyword == "vertices" || section != sections.end();
      if (keyword == "dimension")
        read_dimension();
      else if (keyword == "vertices")
        read_vertices();
      else if (section != sections.end())
        read_elements(section->second.first, section->second.second);
      else
        for (const char *cells :
             {"triangles", "quadrilaterals", "tetrahedra", "pyramids", "prisms", "hexahedra"})
          if (keyword.rfind(cells, 0) == 0 && keyword.size() == std::string_view(cells).size() + 2)
            reader.fail(
                fmt::format("has {}, whose order is too high. Export cells of first order.", keyword));
    }
    return std::move(mesh);
  }

private:
  std::string_view word() { return reader.next_word("#"); }

  void read_dimension() {
    dimension = reader.count(word());
    if (dimension != 2 && dimension != 3)
      reader.fail("should give the Dimension as 2 or 3. Export the mesh again.");
  }

  /// A reference of zero marks nothing, and the sign of the others tells only an orientation.
  long long reference() {
    const std::string_view text = word();
    return reader.integer(text.substr(text.rfind('-', 0) == 0 ? 1 : 0));
  }

  void read_vertices() {
    for (int left = reader.count(word()); left > 0; --left) {
      reader.define(labels, static_cast<long long>(labels.size()) + 1, "node");
      auto &node = mesh.nodes.emplace_back();
      for (int axis = 0; axis < dimension; ++axis)
        node[axis] = reader.number(word());
      // Meshers fill a vertex's reference from any entity at it, so it would only blur the edges' own.
      reference();
    }
  }

  void read_elements(ElementShape shape, int n_nodes) {
    for (int label = 1, count = reader.count(word()); label <= count; ++label) {
      RawMesh::Element &element = mesh.elements.emplace_back(RawMesh::Element{shape, label, {}});
      for (int k = 0; k < n_nodes; ++k)
        if (const int node = reader.find(labels, reader.integer(word()), "node"); k < corner_count(shape))
          element.corners[k] = node;
        else
          mesh.add_higher_node(mesh.elements.size() - 1, node);
      if (const long long tag = reference(); tag != 0)
        mesh.tag_last_element(tag);
      reader.check_room(mesh.elements.size());
    }
  }

  LineReader reader;
  RawMesh mesh;
  Labels labels;
  int dimension = 3;
};

} // namespace

RawMesh read_medit(std::string_view text) {
  return MeditReader(text).read();
}

} // namespace glofrac::mesh
