// A deck whose stiffness is given by a matrix. Its elements may be of any type, and of its constraints only
// the nodes matter.

#include "abaqus_reader.h"

#include <glofrac/input/text.h>

#include <fmt/format.h>

namespace glofrac::mesh {

WholeDeck AbaqusReader::read_whole() {
  is_whole = true;
  read_model();
  WholeDeck result;
  result.labels.resize(model.mesh.nodes.size());
  for (const auto &[label, position] : model.node_labels)
    result.labels[position] = label;
  for (const auto &[name, instance] : instances)
    for (const auto &[label, position] : instance.node_labels)
      result.labels[position] = label;
  for (const AbaqusJoint &joint : model.joints) {
    result.followers.insert(joint.sides[0].begin(), joint.sides[0].end());
    result.leaders.insert(joint.sides[1].begin(), joint.sides[1].end());
  }
  for (const auto &[keyword, spelling] : passed_over)
    result.other_keywords.insert(keyword);
  result.mesh = std::move(model.mesh);
  result.elements = std::move(model.typed_elements);
  for (const char *keyword : {"boundary", "cload", "dload", "dsload"})
    if (result.other_keywords.count(keyword) > 0 && result.mesh.notes.empty())
      result.mesh.notes.emplace_back(
          "The deck's supports and loads are not read. They come from the .prm file.");
  return result;
}

void AbaqusReader::read_any_elements() {
  const std::string name = deck.value("type");
  if (name.empty())
    deck.keyword_line().fail("has an *Element without a type. Add one, such as type=CPE4.");
  AbaqusElementType type =
      abaqus_element_type(name, false).value_or(AbaqusElementType{ElementShape::none, 0});
  if (const auto user = user_types.find(name); user != user_types.end())
    type = {ElementShape::none, user->second.first};
  RawMesh::Set *set = named_set("elset", "elset");
  while (deck.next_data()) {
    Fields fields = deck.fields();
    // An element of unknown type goes on only after a full line, which has 16 entries.
    const auto is_short = [&] {
      return type.n_nodes > 0 ? static_cast<int>(fields.size()) <= type.n_nodes
                              : deck.line().line().back() == ',' && deck.fields().size() >= 16;
    };
    while (is_short() && deck.next_data())
      for (const std::string_view field : deck.fields())
        fields.push_back(field);
    // A beam may have a further node, which only turns its section.
    if (type.shape == ElementShape::line && static_cast<int>(fields.size()) == 2 + type.n_nodes)
      fields.pop_back();
    if (type.n_nodes > 0 && static_cast<int>(fields.size()) != 1 + type.n_nodes)
      deck.line().fail(fmt::format("should have an element's label and its {} nodes.", type.n_nodes));
    if (type.shape == ElementShape::line && type.n_nodes == 3)
      std::swap(fields[2], fields[3]);
    RawMesh::Element element{type.shape, deck.line().integer(fields[0]), {}};
    std::vector<int> nodes;
    for (int k = 0; k + 1 < static_cast<int>(fields.size()); ++k)
      if (k < std::max(type.n_nodes, corner_count(type.shape)) ||
          (!fields[1 + k].empty() && fields[1 + k] != "0"))
        nodes.push_back(node_of_element(fields[1 + k]));
    std::copy_n(nodes.begin(), corner_count(type.shape), element.corners.begin());
    const int position = add_element(element);
    if (!body->element_labels.emplace(element.label, position).second)
      deck.line().fail("repeats an element's label. Give each element its own.");
    body->typed_elements.push_back({position, name, std::move(nodes)});
    if (set != nullptr)
      set->elements.push_back(position);
  }
}

/// The first term of an equation or an *MPC is the one that follows.
void AbaqusReader::list_constraint(const LineReader &line, const Fields &terms) {
  std::array<std::vector<int>, 2> sides;
  for (std::size_t k = 0; k < terms.size(); ++k)
    if (!terms[k].empty())
      append(sides[k == 0 ? 0 : 1], members(terms[k], true));
  add_joint(AbaqusJoint::equation, line, "a constraint", std::move(sides));
}

void AbaqusReader::list_coupling() {
  std::array<std::vector<int>, 2> sides;
  for (const char *parameter : {"refnode", "rotnode"})
    if (const std::string node = deck.value(parameter); !node.empty())
      append(sides[1], members(node, true));
  for (const auto &[parameter, kind] :
       {std::pair{"surface", "surface"}, {"nset", "nset"}, {"tienset", "nset"}, {"pinnset", "nset"}})
    if (const std::string name = deck.value(parameter); !name.empty())
      append(sides[0], body->nodes_of(require_set(name, kind)));
  while (deck.keyword() == "kinematiccoupling" && deck.next_data())
    append(sides[0], members(deck.fields()[0], true));
  add_joint(AbaqusJoint::equation, deck.keyword_line(), "a constraint", std::move(sides));
}

WholeDeck read_whole_deck(const std::filesystem::path &file) {
  std::string text = input::decode(read_mesh_bytes(file));
  if (LineReader reader(text); !reader.next("#") || reader.line().front() != '*')
    throw FormatError(
        "is no deck of Abaqus or CalculiX, which Global problem/Matrix needs for its nodes' labels.");
  WholeDeck deck = AbaqusReader(file, std::move(text)).read_whole();
  for (const auto &node : deck.mesh.nodes)
    if (!(Eigen::Array3d(node.data()).abs() < 1e30).all())
      throw FormatError("has a coordinate that is not finite or beyond 1e30. Export the mesh again.");
  return deck;
}

} // namespace glofrac::mesh
