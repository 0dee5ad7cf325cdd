#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>
#include <glofrac/mesh/raw_mesh.h>

#include <Eigen/Geometry>
#include <fmt/core.h>

#include <algorithm>
#include <regex>
#include <set>
#include <unordered_map>

namespace glofrac::mesh {
namespace {

using Labels = std::unordered_map<long long, int>;

struct ElementType {
  ElementShape shape;
  int n_nodes;
};

std::optional<ElementType> element_type(const std::string &name) {
  static const std::regex pattern("(c3d|dc3d|cps|cpeg|cpe|dc2d|m3d|s|t2d|t3d)([0-9]{1,2})[a-z]*5?");
  std::smatch match;
  if (name.size() > 16 || !std::regex_match(name, match, pattern))
    return std::nullopt;
  const std::string family = match[1];
  const int n = std::stoi(match[2]);
  if (family.front() == 't')
    return n == 2 ? std::optional<ElementType>({ElementShape::line, n}) : std::nullopt;
  const bool solid = family.find("c3d") != std::string::npos;
  if (solid ? n == 4 || n == 10 : n == 3 || n == 6)
    return ElementType{solid ? ElementShape::tetrahedron : ElementShape::triangle, n};
  if (solid ? n == 8 || n == 20 || n == 27 : n == 4 || n == 8 || n == 9)
    return ElementType{solid ? ElementShape::hexahedron : ElementShape::quadrilateral, n};
  return std::nullopt;
}

/// Side S1, S2, ... of an element, in Abaqus's numbering.
std::optional<RawMesh::Element> side_of(const RawMesh::Element &element, std::size_t side) {
  static const std::map<ElementShape, std::pair<ElementShape, std::vector<std::vector<int>>>> sides = {
      {ElementShape::triangle, {ElementShape::line, {{0, 1}, {1, 2}, {2, 0}}}},
      {ElementShape::quadrilateral, {ElementShape::line, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}}},
      {ElementShape::tetrahedron, {ElementShape::triangle, {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}}}},
      {ElementShape::hexahedron,
       {ElementShape::quadrilateral,
        {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}}}}};
  const auto found = sides.find(element.shape);
  if (found == sides.end() || side >= found->second.second.size())
    return std::nullopt;
  RawMesh::Element result{found->second.first, element.label, {}};
  const std::vector<int> &corners = found->second.second[side];
  std::transform(corners.begin(), corners.end(), result.corners.begin(),
                 [&](int k) { return element.corners[k]; });
  return result;
}

/// A part, or the model itself. Sets are kept by their canonical names.
struct Body {
  RawMesh mesh;
  Labels node_labels, element_labels;
};

class AbaqusReader {
public:
  explicit AbaqusReader(std::string_view text) : reader(text) {}

  RawMesh read() {
    for (advance(); more;) {
      if (!at_keyword())
        reader.fail("has data before any keyword. Export the mesh again.");
      read_keyword();
    }
    if (!has_instances)
      for (const auto &[name, part] : parts)
        instantiate(name, part, Eigen::Isometry3d::Identity());
    // A part's set goes by its short name too, unless the assembly has taken that.
    for (auto &[name, set] : part_sets)
      model.mesh.sets.emplace(name, std::move(set));

    std::map<std::string, RawMesh::Set> sets;
    for (auto &[name, set] : model.mesh.sets)
      if (!name.empty() && name.front() != '_' && name.find("._") == std::string::npos)
        sets[spellings.count(name) > 0 ? spellings[name] : name] = std::move(set);
    model.mesh.sets = std::move(sets);
    return std::move(model.mesh);
  }

private:
  struct Instance {
    Labels node_labels, element_labels;
  };

  void advance() { more = reader.next("**"); }
  bool at_keyword() const { return reader.line().front() == '*'; }
  bool at_data() const { return more && !at_keyword(); }

  static std::string unquoted(std::string_view text) {
    std::string result = input::trim(text);
    result.erase(std::remove(result.begin(), result.end(), '"'), result.end());
    return result;
  }

  /// The canonical value of one of the current keyword's options.
  std::string option(const std::string &name) const {
    const auto found = options.find(name);
    return found == options.end() ? "" : input::canonical(found->second);
  }

  /// The set that an option names, or null.
  RawMesh::Set *named_set(const std::string &option_name) {
    const std::string name = option(option_name);
    if (name.empty())
      return nullptr;
    spellings.emplace(name, options[option_name]);
    return &body->mesh.sets[name];
  }

  void read_keyword() {
    const std::string keyword = input::canonical(reader.words(",").front());
    options.clear();
    for (bool continued = true; continued && more;) {
      for (const std::string_view word : reader.words(","))
        options[input::canonical(word.substr(0, word.find('=')))] = unquoted(word.substr(word.find('=') + 1));
      static const std::set<std::string> unsupported = {"*include", "*system", "*ngen",  "*nfill",
                                                        "*ncopy",   "*nmap",   "*elgen", "*elcopy"};
      if (unsupported.count(keyword) > 0 || options.count("input") > 0)
        reader.fail(
            fmt::format("uses {}, which is not supported. Write all nodes and elements out in one file.",
                        options.count("input") > 0 ? "input=" : keyword));
      if (keyword == "*element" && options.count("type") > 0 && !element_type(option("type")))
        reader.fail(
            fmt::format("has elements of type {}. Mesh with plane or solid triangles, quadrilaterals, "
                        "tetrahedra or hexahedra, such as CPE4 or C3D8.",
                        options["type"]));
      continued = reader.line().back() == ',';
      advance();
      continued = continued && at_data() && reader.line().find('=') != std::string_view::npos;
    }

    if (keyword == "*part")
      body = &parts[option("name")];
    else if (keyword == "*end part")
      body = &model;
    else if (keyword == "*instance")
      begin_instance();
    else if (keyword == "*end instance")
      end_instance();
    else if (keyword == "*node")
      read_nodes();
    else if (keyword == "*element")
      read_elements();
    else if (keyword == "*nset" || keyword == "*elset")
      read_set(keyword == "*nset");
    else if (keyword == "*surface" && option("type") != "node")
      read_surface();
    while (at_data())
      advance();
  }

  void check_room(std::size_t items) const {
    if (items > input::limits::mesh_file_items)
      reader.fail(fmt::format("brings the mesh past the limit of {} nodes, elements or members of sets.",
                              input::limits::mesh_file_items));
  }

  void read_nodes() {
    RawMesh::Set *set = named_set("nset");
    for (; at_data(); advance()) {
      const auto words = reader.words(",");
      if (words.size() < 3)
        reader.fail(R"(should read "LABEL, X, Y" or "LABEL, X, Y, Z".)");
      const int position = static_cast<int>(body->mesh.nodes.size());
      if (!body->node_labels.emplace(reader.integer(words[0]), position).second)
        reader.fail("repeats a node's label. Give each node its own.");
      body->mesh.nodes.push_back(
          {reader.number(words[1]), reader.number(words[2]), words.size() > 3 ? reader.number(words[3]) : 0});
      check_room(body->mesh.nodes.size());
      if (set != nullptr)
        set->nodes.push_back(position);
    }
  }

  int find(const Labels &labels, std::string_view word, const char *kind) const {
    const auto found = labels.find(reader.integer(word));
    if (found == labels.end())
      reader.fail(fmt::format("uses the {} {}, which is not defined above it.", kind, word));
    return found->second;
  }

  void read_elements() {
    const auto type = element_type(option("type"));
    if (!type)
      reader.fail("follows an *Element without a type. Add one, such as type=CPE4.");
    RawMesh::Set *set = named_set("elset");
    body->mesh.higher_order |= type->n_nodes > corner_count(type->shape);
    for (; at_data(); advance()) {
      std::vector<std::string_view> words = reader.words(",");
      while (static_cast<int>(words.size()) <= type->n_nodes && at_data() && reader.line().back() == ',') {
        advance();
        for (const std::string_view word : reader.words(","))
          words.push_back(word);
      }
      if (static_cast<int>(words.size()) != 1 + type->n_nodes)
        reader.fail(fmt::format("should have an element's label and its {} nodes.", type->n_nodes));
      RawMesh::Element element{type->shape, reader.integer(words[0]), {}};
      for (int corner = 0; corner < corner_count(element.shape); ++corner)
        element.corners[corner] = find(body->node_labels, words[1 + corner], "node");
      const int position = static_cast<int>(body->mesh.elements.size());
      if (!body->element_labels.emplace(element.label, position).second)
        reader.fail("repeats an element's label. Give each element its own.");
      body->mesh.elements.push_back(element);
      check_room(body->mesh.elements.size());
      if (set != nullptr)
        set->elements.push_back(position);
    }
  }

  const Labels &labels_in(const std::string &instance, bool nodes) const {
    if (instance.empty())
      return nodes ? body->node_labels : body->element_labels;
    const auto found = instances.find(instance);
    if (found == instances.end() || body != &model)
      reader.fail(fmt::format("refers to the instance \"{}\", which is not defined above it.", instance));
    return nodes ? found->second.node_labels : found->second.element_labels;
  }

  /// What a word of a set's data stands for: LABEL, INSTANCE.LABEL or another set.
  std::vector<int> members(std::string_view word, bool nodes) const {
    const std::string instance = option("instance");
    const std::string name = input::canonical(unquoted(word));
    if (const auto set = body->mesh.sets.find(instance.empty() ? name : instance + "." + name);
        set != body->mesh.sets.end() && !input::to_number(name))
      return nodes ? set->second.nodes : set->second.elements;
    const std::size_t dot = name.rfind('.');
    return {find(labels_in(dot == std::string::npos ? instance : name.substr(0, dot), nodes),
                 name.substr(dot + 1), nodes ? "node" : "element")};
  }

  std::vector<int> generated(bool nodes) const {
    const auto words = reader.words(",");
    if (words.size() < 2 || (words.size() > 2 && reader.integer(words[2]) == 0))
      reader.fail(R"(should read "FIRST, LAST" or "FIRST, LAST, STRIDE".)");
    const long long first = reader.integer(words[0]);
    const long long last = reader.integer(words[1]);
    const long long stride = words.size() > 2 ? reader.integer(words[2]) : 1;
    const Labels &labels = labels_in(option("instance"), nodes);
    std::vector<int> result;
    if ((last - first) / stride > static_cast<long long>(labels.size())) {
      for (const auto &[label, position] : labels)
        if (label >= first && label <= last && (label - first) % stride == 0)
          result.push_back(position);
      return result;
    }
    for (long long label = first; label <= last; label += stride)
      if (const auto found = labels.find(label); found != labels.end())
        result.push_back(found->second);
    return result;
  }

  void read_set(bool nodes) {
    RawMesh::Set *set = named_set(nodes ? "nset" : "elset");
    if (set == nullptr)
      reader.fail("follows a set without a name. Add nset=NAME or elset=NAME.");
    const auto append = [&, list = nodes ? &set->nodes : &set->elements](const std::vector<int> &items) {
      check_room(set_members += items.size());
      list->insert(list->end(), items.begin(), items.end());
    };
    for (; at_data(); advance())
      if (options.count("generate") > 0)
        append(generated(nodes));
      else
        for (const std::string_view word : reader.words(","))
          append(members(word, nodes));
  }

  void read_surface() {
    RawMesh::Set *set = named_set("name");
    for (; at_data() && set != nullptr; advance()) {
      const auto words = reader.words(",");
      if (words.size() != 2 || words[1].size() != 2 ||
          std::tolower(static_cast<unsigned char>(words[1][0])) != 's')
        continue; // analytical and shell surfaces are no places
      for (const int element : members(words[0], false))
        if (const auto side = side_of(body->mesh.elements[element], words[1][1] - '1')) {
          set->elements.push_back(static_cast<int>(body->mesh.elements.size()));
          body->mesh.elements.push_back(*side);
          check_room(body->mesh.elements.size());
        }
    }
  }

  /// The mesh may be in the part, or follow here. The data lines give a translation and then a rotation.
  void begin_instance() {
    const auto part = parts.find(option("part"));
    if (part == parts.end())
      reader.fail(
          fmt::format("follows an instance of \"{}\", which is not a part above it.", option("part")));
    instance_body = part->second;
    body = &instance_body;
    instance_name = option("name");
    placement.setIdentity();
    for (; at_data(); advance()) {
      const auto words = reader.words(",");
      Eigen::Matrix<double, 7, 1> v = decltype(v)::Zero();
      for (int k = 0; k < std::min(7, static_cast<int>(words.size())); ++k)
        v[k] = reader.number(words[k]);
      if (words.size() < 7)
        placement.pretranslate(v.head<3>());
      else
        placement = Eigen::Translation3d(v.head<3>()) *
                    Eigen::AngleAxisd(v[6] * M_PI / 180, (v.segment<3>(3) - v.head<3>()).normalized()) *
                    Eigen::Translation3d(-v.head<3>()) * placement;
    }
  }

  void end_instance() {
    instantiate(instance_name, std::exchange(instance_body, {}), placement);
    has_instances = true;
    body = &model;
  }

  void instantiate(const std::string &name, const Body &part, const Eigen::Isometry3d &motion) {
    RawMesh &mesh = model.mesh;
    const int first_node = static_cast<int>(mesh.nodes.size());
    const int first_element = static_cast<int>(mesh.elements.size());
    check_room(std::max(mesh.nodes.size() + part.mesh.nodes.size(),
                        mesh.elements.size() + part.mesh.elements.size()));
    for (const auto &node : part.mesh.nodes) {
      const Eigen::Vector3d moved = motion * Eigen::Vector3d(node.data());
      mesh.nodes.push_back({moved.x(), moved.y(), moved.z()});
    }
    for (RawMesh::Element element : part.mesh.elements) {
      for (int &corner : element.corners)
        corner += first_node;
      mesh.elements.push_back(element);
    }
    mesh.higher_order |= part.mesh.higher_order;
    Instance &instance = instances[name];
    for (const auto &[label, position] : part.node_labels)
      instance.node_labels[label] = first_node + position;
    for (const auto &[label, position] : part.element_labels)
      instance.element_labels[label] = first_element + position;
    for (const auto &[set_name, set] : part.mesh.sets) {
      check_room(set_members += set.nodes.size() + set.elements.size());
      for (RawMesh::Set *copy : {&mesh.sets[fmt::format("{}.{}", name, set_name)], &part_sets[set_name]}) {
        for (const int node : set.nodes)
          copy->nodes.push_back(first_node + node);
        for (const int element : set.elements)
          copy->elements.push_back(first_element + element);
      }
    }
  }

  LineReader reader;
  bool more = false;
  std::map<std::string, std::string> options;

  Body model, instance_body;
  std::map<std::string, Body> parts;
  Body *body = &model; ///< that the keywords now add to
  std::string instance_name;
  Eigen::Isometry3d placement = Eigen::Isometry3d::Identity();
  std::map<std::string, Instance> instances;
  bool has_instances = false;
  std::map<std::string, RawMesh::Set> part_sets;
  std::map<std::string, std::string> spellings;
  std::size_t set_members = 0;
};

} // namespace

RawMesh read_abaqus(std::string_view text) {
  return AbaqusReader(text).read();
}

} // namespace glofrac::mesh
