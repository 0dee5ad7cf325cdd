#include "abaqus_reader.h"
#include <glofrac/formats/formats.h>

#include <glofrac/input/text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <regex>

namespace glofrac::mesh {

void AbaqusReader::read_model() {
  while (deck.next_keyword())
    read_keyword();
  if (body == &instance_body)
    deck.line().fail("is the last, and within an *Instance. Add *End Instance, or export the mesh again.");
  end_part();
  if (instances.empty())
    for (const auto &[name, part] : parts)
      instantiate(name, part, Eigen::Isometry3d::Identity());
  model.require_nodes();
  read_waiting_cards();
  for (AbaqusDeck::Card &card : std::exchange(model.mechanics, {}))
    cards.push_back({std::move(card), "", Eigen::Isometry3d::Identity()});
}

RawMesh AbaqusReader::read() {
  read_model();
  name_sets();
  model.apply_joints();
  if (!left_out.empty())
    model.mesh.notes.push_back(fmt::format("Elements of type {} are no part of the body, and were left out.",
                                           fmt::join(left_out, ", ")));
  if (!user_types.empty())
    model.mesh.notes.emplace_back("User elements were read as ordinary cells of their shape.");
  std::vector<std::string> keywords;
  for (const auto &[keyword, spelling] : passed_over)
    keywords.push_back(spelling);
  if (!keywords.empty())
    model.mesh.notes.push_back(
        fmt::format("Only the mesh is read from the deck, and not its {}. Materials, "
                    "supports and loads come from the .prm file, unless Shape is model.",
                    fmt::join(keywords, ", ")));
  return std::move(model.mesh);
}

void AbaqusReader::read_keyword() {
  using Handler = void (AbaqusReader::*)();
  static const std::map<std::string, Handler> handlers = {
      {"heading", &AbaqusReader::read_heading},     {"part", &AbaqusReader::begin_part},
      {"endpart", &AbaqusReader::end_part},         {"instance", &AbaqusReader::begin_instance},
      {"endinstance", &AbaqusReader::end_instance}, {"system", &AbaqusReader::read_system},
      {"node", &AbaqusReader::read_nodes},          {"userelement", &AbaqusReader::read_user_type},
      {"element", &AbaqusReader::read_elements}};
  static const std::set<std::string> of_mesh = {"nset", "elset", "surface", "solidsection", "tie"};
  static const std::set<std::string> constraints = {"mpc", "equation", "rigidbody", "coupling",
                                                    "kinematiccoupling"};
  static const std::set<std::string> generators = {"ngen",  "nfill",  "ncopy",  "nmap",
                                                   "elgen", "elcopy", "import", "symmetricmodelgeneration"};
  const std::string &keyword = deck.keyword();
  if (generators.count(keyword) > 0)
    deck.keyword_line().fail(fmt::format("uses {}, which is not supported. Write all nodes and elements out, "
                                         "as Abaqus/CAE does when it exports the model.",
                                         deck.spelling()));
  if (const auto handler = handlers.find(keyword); handler != handlers.end()) {
    deck.follow_input();
    (this->*handler->second)();
    return;
  }
  const bool waits = of_mesh.count(keyword) > 0 || (constraints.count(keyword) > 0 && !keeps_mechanics);
  if (!waits && !keeps_mechanics)
    return pass_over();
  deck.follow_input();
  const AbaqusDeck::Card card = deck.take_card();
  if (waits)
    body->waiting.push_back(card);
  if (keeps_mechanics && (!waits || keyword == "solidsection"))
    body->mechanics.push_back(card);
}

/// Lists the keyword in a note, unless it concerns only the output or the control of a job.
void AbaqusReader::pass_over() {
  static const std::regex harmless(
      ".*(output|print|file)|end.*|assembly|step|static|restart|controls|monitor|"
      "parameter|solutiontechnique");
  if ((is_whole || passed_over.size() < 40) && !std::regex_match(deck.keyword().substr(0, 40), harmless))
    passed_over.emplace(deck.keyword(), deck.spelling());
}

void AbaqusReader::read_heading() {
  while (deck.next_data())
    from_meshio |= input::canonical(deck.line().line()).rfind("written by meshio", 0) == 0;
}

void AbaqusReader::enter(AbaqusModel &scope) {
  body = &scope;
  nodal_system.reset();
}

void AbaqusReader::begin_part() {
  const std::string name = deck.value("name");
  end_part();
  enter(parts[name]);
}

void AbaqusReader::end_part() {
  if (body != &model)
    read_waiting_cards();
  enter(model);
}

Eigen::Vector3d AbaqusReader::point(const Fields &fields, std::size_t first) const {
  return {deck.number(fields, first), deck.number(fields, first + 1), deck.number(fields, first + 2)};
}

/// The mesh may be in the part, or follow here. The data lines give a translation and then a rotation.
void AbaqusReader::begin_instance() {
  const auto part = parts.find(deck.value("part"));
  if (part == parts.end())
    deck.keyword_line().fail(
        fmt::format("has an instance of \"{}\", which is not a part above it. Define the "
                    "part first.",
                    deck.value("part")));
  instance_name = deck.value("name");
  if (instances.count(instance_name) > 0)
    deck.keyword_line().fail("repeats the name of an instance. Give each its own.");
  instance_body = part->second;
  enter(instance_body);
  placement.setIdentity();
  for (bool first = true; deck.next_data(); first = false) {
    const Fields fields = deck.fields();
    const Eigen::Vector3d a = point(fields, 0);
    if (first && fields.size() < 7) {
      placement.pretranslate(a);
    } else if (const double degrees = deck.number(fields, 6); degrees != 0) {
      if (point(fields, 3) == a)
        deck.line().fail("has a rotation about an axis of no length. Give two different points on it.");
      placement = Eigen::Translation3d(a) *
                  Eigen::AngleAxisd(degrees * M_PI / 180, (point(fields, 3) - a).normalized()) *
                  Eigen::Translation3d(-a) * placement;
    }
  }
}

void AbaqusReader::end_instance() {
  if (body != &instance_body)
    deck.keyword_line().fail("ends an instance that has not begun. Remove it, or add *Instance above.");
  read_waiting_cards();
  instantiate(instance_name, std::exchange(instance_body, {}), placement);
  enter(model);
}

void AbaqusReader::instantiate(const std::string &name, const AbaqusModel &part,
                               const Eigen::Isometry3d &motion) {
  deck.line().check_room(
      std::max({model.mesh.nodes.size() + part.mesh.nodes.size(),
                model.mesh.elements.size() + part.mesh.elements.size(), set_members += part.members()}));
  Instance &instance = instances[name];
  for (const auto &[label, position] : part.node_labels)
    instance.node_labels[label] = static_cast<int>(model.mesh.nodes.size()) + position;
  for (const auto &[label, position] : part.element_labels)
    instance.element_labels[label] = static_cast<int>(model.mesh.elements.size()) + position;
  for (const auto &[key, set] : part.mesh.sets)
    instance.sets.push_back(key);
  for (const AbaqusDeck::Card &card : part.mechanics)
    cards.push_back({card, name, motion});
  model.add_instance(name, part, motion);
}

/// The origin alone shifts the nodes that follow. A second point gives the x axis and keeps z; a third
/// gives the xy plane. Without data, the global system is back.
void AbaqusReader::read_system() {
  nodal_system.reset();
  if (!deck.next_data())
    return;
  const Fields fields = deck.fields();
  const Eigen::Vector3d origin = point(fields, 0);
  nodal_system = Eigen::Isometry3d(Eigen::Translation3d(origin));
  Eigen::Vector3d x = point(fields, 3) - origin;
  Eigen::Vector3d z = Eigen::Vector3d::UnitZ();
  if (fields.size() <= 3)
    return;
  if (deck.next_data())
    z = x.cross(point(deck.fields(), 0) - origin);
  else
    x.z() = 0;
  if (x.isZero(0) || z.isZero(0))
    deck.keyword_line().fail(
        "has a *System whose points give no axes. Choose three that are not on one line.");
  nodal_system->linear() << x.normalized(), z.cross(x).normalized(), z.normalized();
}

/// The set of the given kind that a parameter names, or null.
RawMesh::Set *AbaqusReader::named_set(const char *parameter, const char *kind) {
  const std::string name = deck.value(parameter);
  if (name.empty())
    return nullptr;
  spellings.emplace(name, deck.parameter(parameter).value_or(name));
  return &body->mesh.sets[{name, kind}];
}

/// The position of a node, and whether it is new.
std::pair<int, bool> AbaqusReader::reserve_node(long long label) {
  const auto [entry, is_new] = body->node_labels.try_emplace(label, body->mesh.nodes.size());
  if (is_new)
    body->mesh.nodes.emplace_back();
  deck.line().check_room(body->mesh.nodes.size());
  return {entry->second, is_new};
}

void AbaqusReader::read_nodes() {
  RawMesh::Set *set = named_set("nset", "nset");
  const char system = (deck.value("system") + "r").front();
  if (system != 'r' && system != 'c' && system != 's')
    deck.keyword_line().fail("has an unknown system. Write system=R, C or S.");
  while (deck.next_data()) {
    const Fields fields = deck.fields();
    if (fields.size() > 7 || (fields.size() < 2 && !is_whole && deck.line().line().back() != ','))
      deck.line().fail(R"(should read "LABEL, X, Y" or "LABEL, X, Y, Z".)");
    const long long label = deck.line().integer(fields[0]);
    const auto [position, is_new] = reserve_node(label);
    if (!is_new && body->awaited_nodes.erase(label) == 0)
      deck.line().fail("repeats a node's label. Give each node its own.");
    Eigen::Vector3d x = point(fields, 1);
    if (system != 'r') {
      // The second angle of a spherical system rises from the xy plane.
      const double around = x[1] * M_PI / 180;
      const double up = x[2] * M_PI / 180;
      const double radius = system == 's' ? x[0] * std::cos(up) : x[0];
      x = {radius * std::cos(around), radius * std::sin(around), system == 's' ? x[0] * std::sin(up) : x[2]};
    }
    Eigen::Map<Eigen::Vector3d>(body->mesh.nodes[position].data()) = nodal_system ? *nodal_system * x : x;
    if (set != nullptr)
      set->nodes.push_back(position);
  }
}

/// An element may come before its nodes, and one of the assembly may name them INSTANCE.LABEL.
int AbaqusReader::node_of_element(std::string_view field) {
  if (field.find('.') != std::string_view::npos)
    if (const std::vector<int> nodes = members(field, true); nodes.size() == 1)
      return nodes.front();
  const long long label = deck.line().integer(field);
  const auto [position, is_new] = reserve_node(label);
  if (is_new)
    body->awaited_nodes.emplace(label, deck.line().location());
  return position;
}

void AbaqusReader::read_user_type() {
  const auto count = [&](const char *name) {
    return deck.value(name).empty() ? 0 : deck.keyword_line().count(deck.value(name));
  };
  user_types[deck.value("type")] = {count("nodes"), count("coordinates")};
}

AbaqusElementType AbaqusReader::element_type() const {
  std::string name = deck.value("type");
  if (name.empty())
    deck.keyword_line().fail("has an *Element without a type. Add one, such as type=CPE4.");
  if (is_whole) {
    const auto user = user_types.find(name);
    return user != user_types.end()
               ? AbaqusElementType{ElementShape::none, user->second.first}
               : abaqus_element_type(name, false).value_or(AbaqusElementType{ElementShape::none, 0});
  }
  if (const auto user = user_types.find(name); user != user_types.end()) {
    // Plane user elements often ask for three coordinates too.
    const auto [n_nodes, coordinates] = user->second;
    const auto &nodes = body->mesh.nodes;
    const bool flat = !nodes.empty() && std::all_of(nodes.begin(), nodes.end(),
                                                    [&](const auto &node) { return node[2] == nodes[0][2]; });
    name = n_nodes <= 2 ? (n_nodes == 2 ? "spring2" : "mass")
                        : fmt::format("{}{}", coordinates == 2 || flat ? "cpe" : "c3d", n_nodes);
  }
  const auto type = abaqus_element_type(name, from_meshio);
  if (!type)
    deck.keyword_line().fail(
        fmt::format("has elements of type {}. Mesh with plane or solid elements, such as "
                    "CPE4 or C3D8.",
                    input::shortened(deck.parameter("type").value_or(""), 40)));
  return *type;
}

/// The label of an element and its nodes, which may go on over several lines.
AbaqusReader::Fields AbaqusReader::element_fields(const AbaqusElementType &type) {
  Fields fields = deck.fields();
  // An element of unknown type goes on only after a full line, which has 16 entries.
  const auto is_short = [&] {
    return type.n_nodes > 0 ? static_cast<int>(fields.size()) <= type.n_nodes
                            : deck.line().line().back() == ',' && deck.fields().size() >= 16;
  };
  const LineReader first = deck.line();
  while (is_short() && deck.next_data())
    for (const std::string_view field : deck.fields())
      fields.push_back(field);
  // A beam may have a further node, which only turns its section.
  if (type.shape == ElementShape::line && static_cast<int>(fields.size()) == 2 + type.n_nodes)
    fields.pop_back();
  if (type.n_nodes > 0 && static_cast<int>(fields.size()) != 1 + type.n_nodes)
    first.fail(fmt::format("should have an element's label and its {} nodes.", type.n_nodes));
  // A quadratic line has its middle node second, though meshio leaves it last.
  if (type.shape == ElementShape::line && type.n_nodes == 3 && !from_meshio)
    std::swap(fields[2], fields[3]);
  return fields;
}

void AbaqusReader::read_elements() {
  const AbaqusElementType type = element_type();
  const std::string type_name = deck.value("type");
  RawMesh::Set *set = named_set("elset", "elset");
  if (type.shape == ElementShape::none)
    left_out.insert(deck.parameter("type").value_or(""));
  while (deck.next_data()) {
    const Fields fields = element_fields(type);
    RawMesh::Element element{type.shape, deck.line().integer(fields[0]), {}};
    const int n_corners = corner_count(type.shape);
    // A mid-side node may be left out, as a blank or a zero, and so may the grounded end of a spring.
    std::vector<int> nodes;
    for (int k = 0; k + 1 < static_cast<int>(fields.size()); ++k)
      if (k < n_corners || (!fields[1 + k].empty() && fields[1 + k] != "0"))
        nodes.push_back(node_of_element(fields[1 + k]));
      else if (is_whole && n_corners > 0)
        deck.line().fail("leaves out a mid-side node. Give all nodes of the element.");
    std::copy_n(nodes.begin(), n_corners, element.corners.begin());
    if (type.links && !is_whole && nodes.size() > 1)
      add_joint(AbaqusJoint::equation, deck.line(),
                "an element of type " + deck.parameter("type").value_or(""), {{{nodes[0], nodes[1]}, {}}});
    const int position = add_element(element);
    for (std::size_t k = n_corners; dimension_of(type.shape) > 1 && k < nodes.size(); ++k)
      body->mesh.add_higher_node(position, nodes[k]);
    if (!body->element_labels.emplace(element.label, position).second)
      deck.line().fail("repeats an element's label. Give each element its own.");
    body->typed_elements.push_back({position, type_name, std::move(nodes)});
    if (set != nullptr)
      set->elements.push_back(position);
  }
}

int AbaqusReader::add_element(const RawMesh::Element &element) {
  body->mesh.elements.push_back(element);
  deck.line().check_room(body->mesh.elements.size());
  return static_cast<int>(body->mesh.elements.size()) - 1;
}

RawMesh read_abaqus(const std::filesystem::path &file, std::string text) {
  return AbaqusReader(file, std::move(text)).read();
}

} // namespace glofrac::mesh
