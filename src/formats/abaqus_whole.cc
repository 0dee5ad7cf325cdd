// A deck with elements of any type, as a model or for a matrix that holds their stiffness. For a matrix, only
// the nodes of its constraints matter.

#include "abaqus_mechanics.h"

#include <glofrac/input/text.h>

#include <fmt/format.h>
#include <fstream>

namespace glofrac::mesh {

WholeDeck AbaqusReader::read_whole(std::optional<int> step) {
  is_whole = true;
  keeps_mechanics = step.has_value();
  read_model();
  WholeDeck result;
  result.labels.resize(model.mesh.nodes.size());
  for (const auto &[label, position] : model.node_labels)
    result.labels[position] = label;
  for (const auto &[name, instance] : instances)
    for (const auto &[label, position] : instance.node_labels)
      result.labels[position] = label;
  if (step) {
    // A set has each member once, and its nodes in the order of their labels.
    for (auto &[key, set] : model.mesh.sets) {
      std::sort(set.elements.begin(), set.elements.end());
      std::sort(set.nodes.begin(), set.nodes.end(),
                [&](int a, int b) { return std::tie(result.labels[a], a) < std::tie(result.labels[b], b); });
      for (std::vector<int> *list : {&set.nodes, &set.elements})
        list->erase(std::unique(list->begin(), list->end()), list->end());
    }
    const std::vector<int> survivors = model.merge_matching_ties();
    for (auto &[label, position] : model.node_labels)
      position = survivors[position];
    for (auto &[name, instance] : instances)
      for (auto &[label, position] : instance.node_labels)
        position = survivors[position];
    model.joints.clear();
    result.mechanics = read_mechanics(*this, *step);
  }
  name_sets();
  result.sections = std::move(model.sections);
  result.ties = std::move(model.ties);
  result.is_from_meshio = from_meshio;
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
          "The deck's supports and loads are not read. They come from the .prm file, unless Shape is model.");
  return result;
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

namespace {

bool begins_as_deck(const std::string &text) {
  LineReader reader(text);
  return reader.next("#") && reader.line().front() == '*';
}

WholeDeck read_deck(const std::filesystem::path &file, std::optional<int> step) {
  std::string text = input::decode(read_mesh_bytes(file));
  if (!begins_as_deck(text))
    throw FormatError(
        step ? "is no deck of Abaqus or CalculiX, which Shape = model needs. For any other mesh, set Shape = "
               "file."
             : "is no deck of Abaqus or CalculiX, which Global problem/Matrix needs for its nodes' labels.");
  WholeDeck deck = AbaqusReader(file, std::move(text)).read_whole(step);
  for (const auto &node : deck.mesh.nodes)
    if (!(Eigen::Array3d(node.data()).abs() < 1e30).all())
      throw FormatError("has a coordinate that is not finite or beyond 1e30. Export the mesh again.");
  return deck;
}

} // namespace

WholeDeck read_whole_deck(const std::filesystem::path &file) {
  return read_deck(file, std::nullopt);
}

WholeDeck read_model_deck(const std::filesystem::path &file, int step) {
  return read_deck(file, step);
}

bool is_deck(const std::filesystem::path &file) {
  std::error_code ignored;
  std::string start(std::filesystem::is_regular_file(file, ignored) ? 4096 : 0, ' ');
  if (!start.empty())
    start.resize(std::ifstream(file, std::ios::binary).read(start.data(), 4096).gcount());
  return begins_as_deck(input::decode(start));
}

} // namespace glofrac::mesh
