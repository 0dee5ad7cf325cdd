#include "abaqus_reader.h"

#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <regex>

namespace glofrac::mesh {

/// CalculiX sorts its cards before it reads them, so a deck may use a set before it defines it.
void AbaqusReader::read_waiting_cards() {
  using Handler = void (AbaqusReader::*)();
  static const std::vector<std::pair<std::string, Handler>> stages = {
      {"elset", &AbaqusReader::read_set},
      {"nset", &AbaqusReader::read_set},
      {"surface", &AbaqusReader::read_surface},
      {"solidsection", &AbaqusReader::read_section},
      {"tie", &AbaqusReader::read_tie},
      {"mpc", &AbaqusReader::read_mpc},
      {"equation", &AbaqusReader::read_equations},
      {"rigidbody", &AbaqusReader::read_rigid_body},
      {"coupling", &AbaqusReader::read_coupling},
      {"kinematiccoupling", &AbaqusReader::read_coupling}};
  std::vector<AbaqusDeck::Card> waiting = std::exchange(body->waiting, {});
  for (const auto &[keyword, handler] : stages)
    for (AbaqusDeck::Card &card : waiting)
      if (card.name == keyword) {
        deck.replay(std::exchange(card, {}));
        (this->*handler)();
      }
}

std::string AbaqusReader::instance_in_force() const {
  return card_instance.empty() ? deck.value("instance") : card_instance;
}

void AbaqusReader::read_section() {
  pass_over();
  const RawMesh::Set *set =
      keeps_mechanics ? &require_set(deck.value("elset"), "elset") : find_set(deck.value("elset"), "elset");
  if (keeps_mechanics)
    deck.allow_only({"elset", "material", "orientation", "controls", "stackdirection",
                     input::to_number(deck.value("offset")) == 0.0 ? "offset" : ""});
  WholeDeck::Section section{deck.value("material"),
                             deck.value("orientation"),
                             {},
                             deck.keyword_line().location() + " has a *Solid Section"};
  if (const double thickness = deck.next_data() ? input::to_number(deck.fields().front()).value_or(0) : 0;
      thickness > 0)
    section.thickness = thickness;
  for (const int position : set == nullptr ? std::vector<int>() : set->elements)
    if (const WholeDeck::Element *element = body->typed(position))
      body->typed_elements[element - body->typed_elements.data()].section =
          static_cast<int>(body->sections.size());
  body->sections.push_back(std::move(section));
}

const Labels &AbaqusReader::labels_in(const std::string &instance, bool nodes) const {
  if (instance.empty())
    return nodes ? body->node_labels : body->element_labels;
  const auto found = instances.find(instance);
  if (found == instances.end() || body != &model)
    deck.line().fail(
        fmt::format("refers to the instance \"{}\", which is not defined above it. Check its name.",
                    input::shortened(instance)));
  return nodes ? found->second.node_labels : found->second.element_labels;
}

const RawMesh::Set *AbaqusReader::find_set(const std::string &name, const char *kind) const {
  const std::string instance = instance_in_force();
  const auto set = body->mesh.sets.find({instance.empty() ? name : instance + "." + name, kind});
  return set == body->mesh.sets.end() ? nullptr : &set->second;
}

const RawMesh::Set &AbaqusReader::require_set(const std::string &name, const char *kind) const {
  const RawMesh::Set *set = find_set(name, kind);
  if (set == nullptr)
    deck.line().fail(fmt::format("uses the {} \"{}\", which is not defined. Check its name.", kind,
                                 input::shortened(name)));
  return *set;
}

std::vector<int> AbaqusReader::members(std::string_view field, bool nodes) const {
  const std::string name = abaqus_name(field);
  const std::size_t dot = name.rfind('.');
  const std::string label = name.substr(dot + 1);
  const char *const kind = nodes ? "nset" : "elset";
  if (!input::to_number(label) || (!input::to_number(name) && find_set(name, kind) != nullptr)) {
    const RawMesh::Set &set = require_set(name, kind);
    return nodes ? set.nodes : set.elements;
  }
  const Labels &labels =
      labels_in(dot == std::string::npos ? instance_in_force() : name.substr(0, dot), nodes);
  return {deck.line().find(labels, deck.line().integer(label), nodes ? "node" : "element")};
}

std::vector<int> AbaqusReader::generated(bool nodes) const {
  const Fields fields = deck.fields();
  const LineReader &line = deck.line();
  if (fields.size() < 2 || (fields.size() > 2 && line.integer(fields[2]) == 0))
    line.fail(R"(should read "FIRST, LAST" or "FIRST, LAST, STRIDE".)");
  const long long first = line.integer(fields[0]);
  const long long last = line.integer(fields[1]);
  const long long stride = fields.size() > 2 ? line.integer(fields[2]) : 1;
  const Labels &labels = labels_in(instance_in_force(), nodes);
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

/// Takes a copy of the items, because a set may name itself.
void AbaqusReader::append(std::vector<int> &list, std::vector<int> items) {
  deck.line().check_room(set_members += items.size());
  std::move(items.begin(), items.end(), std::back_inserter(list));
}

void AbaqusReader::read_set() {
  const bool nodes = deck.keyword() == "nset";
  RawMesh::Set *set = named_set(deck.keyword().c_str(), deck.keyword().c_str());
  if (set == nullptr)
    deck.keyword_line().fail("has a set without a name. Add nset=NAME or elset=NAME.");
  std::vector<int> &list = nodes ? set->nodes : set->elements;
  if (nodes && !deck.value("elset").empty())
    append(list, body->all_nodes_of(require_set(deck.value("elset"), "elset")));
  has_unsorted_sets |= deck.parameter("unsorted").has_value();
  const bool generate = deck.parameter("generate").has_value();
  while (deck.next_data())
    if (generate)
      append(list, generated(nodes));
    else
      for (const std::string_view field : deck.fields())
        if (!field.empty())
          append(list, members(field, nodes));
}

void AbaqusReader::read_surface() {
  const std::string type = deck.value("type");
  const std::string combination = deck.value("combine");
  RawMesh::Set *set = named_set("name", "surface");
  // Analytical surfaces, and those cut from others, are no places. They stay known, so that a tie may name
  // them.
  if (set == nullptr || (!type.empty() && type[0] != 'e' && type[0] != 'n') || deck.parameter("crop") ||
      (!combination.empty() && combination[0] != 'u'))
    return pass_over();
  while (deck.next_data()) {
    Fields fields = deck.fields();
    if (!combination.empty()) {
      for (const std::string_view field : fields) {
        const RawMesh::Set &other = require_set(abaqus_name(field), "surface");
        append(set->nodes, other.nodes);
        append(set->elements, other.elements);
        append(set->outlined, other.outlined);
      }
      continue;
    }
    fields.resize(2);
    if (!type.empty() && type[0] == 'n')
      append(set->nodes, members(fields[0], true));
    else
      add_faces(*set, fields[0], input::canonical(fields[1]));
  }
}

/// Without a face, the surface is where the elements are free; without elements, it is the whole exterior.
void AbaqusReader::add_faces(RawMesh::Set &set, std::string_view owners, const std::string &face) {
  std::vector<int> elements(owners.empty() ? body->mesh.elements.size() : 0);
  std::iota(elements.begin(), elements.end(), 0);
  if (!owners.empty())
    elements = members(owners, false);
  if (face.empty() || face == "edge")
    return append(set.outlined, elements);
  if (face == "spos" || face == "sneg")
    return append(set.elements, elements);
  if (face.size() != 2 || (face[0] != 's' && face[0] != 'e'))
    return pass_over();
  static const std::regex shell("s[0-9].*");
  for (const int element : elements) {
    // CalculiX numbers the two sides of a shell first, and then its edges.
    const WholeDeck::Element *typed = body->typed(element);
    const bool is_shell = face[0] == 's' && typed != nullptr && typed->type[0] == 's' &&
                          std::regex_match(typed->type.substr(0, 16), shell);
    const std::size_t number = face[1] - '1';
    if (is_shell && number < 2)
      set.elements.push_back(element);
    else if (dimension_of(body->mesh.elements[element].shape) > 1)
      set.elements.push_back(add_element(face_of(element, number - (is_shell ? 2 : 0))));
  }
}

RawMesh::Element AbaqusReader::face_of(int element, std::size_t number) const {
  const std::vector<RawMesh::Element> sides = sides_of(body->mesh.elements[element]);
  if (number >= sides.size())
    deck.line().fail(fmt::format("names a face that the element {} does not have. Correct it.",
                                 body->mesh.elements[element].label));
  return sides[number];
}

void AbaqusReader::add_joint(AbaqusJoint::Kind kind, const LineReader &line, const std::string &what,
                             std::array<std::vector<int>, 2> sides) {
  line.check_room(set_members += sides[0].size() + sides[1].size());
  body->joints.push_back({kind, fmt::format("{} has {}", line.location(), what), std::move(sides)});
}

/// Sets in an equation pair up member by member, so one set tied to a reference point is a mere grip.
void AbaqusReader::add_equation(const LineReader &line, const std::string &what, const Fields &terms) {
  if (is_whole)
    return list_constraint(line, terms);
  std::vector<int> nodes;
  for (const std::string_view term : terms)
    if (const std::vector<int> named = members(term, true); !named.empty())
      nodes.push_back(named.front());
  add_joint(AbaqusJoint::equation, line, what, {nodes, {}});
}

void AbaqusReader::read_tie() {
  if (keeps_mechanics)
    deck.allow_only({"name", "positiontolerance", "adjust", "type", "nothickness", "norotation"});
  const std::optional<double> tolerance = input::to_number(deck.value("positiontolerance"));
  while (deck.next_data()) {
    const Fields fields = deck.fields();
    if (fields.size() != 2)
      deck.line().fail("should name the two surfaces of a *Tie.");
    const auto side = [&](int k) -> auto & {
      return require_set(abaqus_name(fields[k]), "surface");
    };
    add_joint(AbaqusJoint::tie, deck.keyword_line(), "a *Tie",
              {body->nodes_of(side(0)), body->nodes_of(side(1))});
    if (is_whole)
      body->ties.push_back({{side(0), side(1)}, tolerance, body->joints.back().description});
  }
}

void AbaqusReader::read_mpc() {
  while (deck.next_data()) {
    const Fields fields = deck.fields();
    if (const std::string type = input::canonical(fields[0]);
        (type == "tie" || type == "pin") && fields.size() == 3) {
      add_joint(AbaqusJoint::tie, deck.line(), "an *MPC",
                {members(fields[1], true), members(fields[2], true)});
    } else {
      add_equation(deck.line(), "an *MPC", Fields(fields.begin() + 1, fields.end()));
      pass_over();
    }
  }
}

/// Each equation has a line with its number of terms, and then a node, an axis and a factor for each.
void AbaqusReader::read_equations() {
  pass_over();
  while (deck.next_data()) {
    const LineReader first = deck.line();
    Fields terms;
    for (const std::size_t count = first.count(deck.fields()[0]); terms.size() < count && deck.next_data();) {
      const Fields fields = deck.fields();
      for (std::size_t k = 0; k < fields.size(); k += 3)
        terms.push_back(fields[k]);
    }
    add_equation(first, "an *Equation", terms);
  }
}

/// Nodes that follow a reference point are a mere grip, unless that point is a node of the body itself.
void AbaqusReader::read_coupling() {
  pass_over();
  if (is_whole)
    return list_coupling();
  if (deck.value("refnode").empty())
    return;
  const std::vector<int> reference = members(deck.value("refnode"), true);
  std::vector<int> followers;
  for (const auto &[parameter, kind] :
       {std::pair{"surface", "surface"}, {"nset", "nset"}, {"tienset", "nset"}, {"pinnset", "nset"}})
    if (const std::string name = deck.value(parameter); !name.empty())
      append(followers, body->nodes_of(require_set(name, kind)));
  while (deck.keyword() == "kinematiccoupling" && deck.next_data())
    append(followers, members(deck.fields()[0], true));
  for (const int follower : followers)
    if (reference.size() == 1 && follower != reference[0])
      return add_joint(AbaqusJoint::equation, deck.keyword_line(), "a " + deck.spelling(),
                       {{{reference[0], follower}, {}}});
}

/// Cells that are declared rigid would be deformable here.
void AbaqusReader::read_rigid_body() {
  read_coupling();
  if (const std::string name = deck.value("elset"); !name.empty())
    add_joint(AbaqusJoint::equation, deck.keyword_line(), "a *Rigid Body",
              {body->nodes_of(require_set(name, "elset")), {}});
}

/// Restores spellings, and gives a part's set its short name unless the assembly has
/// it.
void AbaqusReader::name_sets() {
  std::set<std::string> taken;
  for (const auto &[key, set] : model.mesh.sets)
    taken.insert(key.first);
  for (const auto &[name, instance] : instances)
    for (const RawMesh::SetKey &key : instance.sets)
      if (taken.count(key.first) == 0) {
        const RawMesh::Set &from = model.mesh.sets[{name + "." + key.first, key.second}];
        for (const auto list : {&RawMesh::Set::nodes, &RawMesh::Set::elements, &RawMesh::Set::outlined})
          std::copy((from.*list).begin(), (from.*list).end(), std::back_inserter(model.mesh.sets[key].*list));
      }
  for (auto &[key, set] : std::exchange(model.mesh.sets, {}))
    if (const std::string &name = key.first; !name.empty())
      model.mesh.sets[{spellings.count(name) > 0 ? spellings[name] : name, key.second}] = std::move(set);
}

} // namespace glofrac::mesh
