#include "line_reader.h"
#include <glofrac/formats/formats.h>

#include <fmt/format.h>

#include <algorithm>

namespace glofrac::mesh {
namespace {

/// A universal file is a sequence of numbered datasets, each between two lines of "-1".
class UnvReader {
public:
  explicit UnvReader(std::string_view text) : reader(text) {}

  RawMesh read() {
    while (reader.next("")) {
      if (reader.line() != "-1")
        reader.fail("should read \"-1\", which starts a dataset of a UNV file. Export the mesh again.");
      reader.require_next("");
      const long long dataset = reader.integer(reader.words(" \t").front());
      if (dataset == 15 || dataset == 71 || dataset == 780)
        reader.fail(fmt::format("starts the obsolete dataset {}. Export datasets 2411 and 2412.", dataset));
      while (reader.require_next(""), reader.line() != "-1")
        if (dataset == 2411 || dataset == 781)
          read_node();
        else if (dataset == 2412)
          read_element();
        else if (dataset == 2435 || dataset == 2452 || dataset == 2467 || dataset == 2477)
          read_group();
    }
    return std::move(mesh);
  }

private:
  /// The integers of a record that starts on the current line, and takes as many lines as it needs.
  std::vector<long long> record(std::size_t count) {
    std::vector<long long> values;
    for (;; reader.require_next("")) {
      for (const std::string_view word : reader.words(" \t"))
        values.push_back(reader.integer(word));
      if (values.size() >= count)
        break;
    }
    if (values.size() != count)
      reader.fail(fmt::format("should end a record of {} numbers. Export the mesh again.", count));
    return values;
  }

  std::vector<long long> next_record(std::size_t count) {
    reader.require_next("");
    return record(count);
  }

  void read_node() {
    reader.define(nodes, record(4)[0], "node");
    reader.require_next("");
    const auto words = reader.words(" \t");
    if (words.size() != 3)
      reader.fail("should have a node's three coordinates. Export the mesh again.");
    mesh.nodes.push_back({reader.number(words[0]), reader.number(words[1]), reader.number(words[2])});
  }

  /// The shape that a descriptor stands for, and where its corners are. Nodes of higher order lie between.
  std::pair<ElementShape, std::vector<int>> layout(long long descriptor, int n_nodes) const {
    static const std::map<std::pair<long long, int>, std::pair<ElementShape, std::vector<int>>> solids = {
        {{111, 4}, {ElementShape::tetrahedron, {0, 1, 2, 3}}},
        {{118, 10}, {ElementShape::tetrahedron, {0, 2, 4, 9}}},
        {{112, 6}, {ElementShape::prism, {0, 1, 2, 3, 4, 5}}},
        {{113, 15}, {ElementShape::prism, {0, 2, 4, 9, 11, 13}}},
        {{115, 8}, {ElementShape::hexahedron, {0, 1, 2, 3, 4, 5, 6, 7}}},
        {{116, 20}, {ElementShape::hexahedron, {0, 2, 4, 6, 12, 14, 16, 18}}},
        {{312, 5}, {ElementShape::pyramid, {0, 1, 2, 3, 4}}}};
    if (const auto solid = solids.find({descriptor, n_nodes}); solid != solids.end())
      return solid->second;
    if (descriptor < 40 && n_nodes >= 2)
      return {ElementShape::line, {0, n_nodes - 1}};
    if (descriptor == 161)
      return {ElementShape::none, {}};
    // These are plane elements, plates, membranes and shells. Those from 81 to 85 are axisymmetric.
    if (descriptor > 40 && descriptor < 100 && descriptor / 10 != 8)
      for (const auto &[shape, corners] :
           {std::pair(ElementShape::triangle, 3), {ElementShape::quadrilateral, 4}})
        if (const int order = n_nodes / corners; n_nodes % corners == 0 && (order == 1 || order == 2))
          return {shape, {0, order, 2 * order, 3 * order}};
    reader.fail(
        fmt::format("has an element of type {} with {} nodes. Mesh with plane or solid elements of first "
                    "or second order.",
                    descriptor, n_nodes));
  }

  void read_element() {
    const std::vector<long long> head = record(6);
    reader.define(elements, head[0], "element");
    const int n_nodes = static_cast<int>(std::clamp(head[5], 1LL, 1000LL));
    const auto [shape, corners] = layout(head[1], n_nodes);
    // Beams have a record for their orientation and cross sections.
    if (shape == ElementShape::line)
      next_record(3);
    const std::vector<long long> labels = next_record(n_nodes);
    RawMesh::Element &element = mesh.elements.emplace_back(RawMesh::Element{shape, head[0], {}});
    for (int k = 0; k < corner_count(shape); ++k)
      element.corners[k] = reader.find(nodes, labels[corners[k]], "node");
    for (const long long label : labels)
      if (const auto node = nodes.find(label);
          dimension_of(shape) > 1 && node != nodes.end() &&
          std::count(element.corners.begin(), element.corners.begin() + corner_count(shape), node->second) ==
              0)
        mesh.add_higher_node(mesh.elements.size() - 1, node->second);
  }

  void read_group() {
    constexpr int node_code = 7;
    constexpr int element_code = 8;
    const long long count = record(8).back();
    reader.check_room(members += count);
    reader.require_next("");
    const std::string name(reader.line());
    const std::vector<long long> values = count > 0 ? next_record(4 * count) : std::vector<long long>();
    for (std::size_t k = 0; k < values.size(); k += 4)
      if (values[k] == node_code)
        mesh.sets[{name, "nset"}].nodes.push_back(reader.find(nodes, values[k + 1], "node"));
      else if (values[k] == element_code)
        mesh.sets[{name, "elset"}].elements.push_back(reader.find(elements, values[k + 1], "element"));
  }

  LineReader reader;
  RawMesh mesh;
  Labels nodes, elements;
  std::size_t members = 0;
};

} // namespace

RawMesh read_unv(std::string_view text) {
  return UnvReader(text).read();
}

} // namespace glofrac::mesh
