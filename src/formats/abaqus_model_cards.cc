#include "abaqus_mechanics.h"

#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <regex>

namespace glofrac::mesh {

Eigen::Matrix3d DeckMechanics::Axes::at(const Space &position) const {
  const Space third = (is_cylindrical ? Space(b - a) : a.cross(b)).normalized();
  Space first = is_cylindrical ? Space(position - a) : a;
  first -= first.dot(third) * third;
  first = first.norm() > 1e-9 * (b - a).norm() ? first.normalized() : third.unitOrthogonal();
  Eigen::Matrix3d axes;
  axes << first, third.cross(first), third;
  return axes;
}

bool ModelCards::read(const Eigen::Isometry3d &motion) {
  const std::string keyword = deck.keyword();
  if (material != nullptr && read_property())
    return true;
  material = nullptr;
  const bool follows_coupling = std::exchange(is_coupling_open, false);
  if (keyword == "material") {
    material =
        &(result.materials[deck.value("name")] = {deck.parameter("name").value_or(""), keyword_at(deck)});
  } else if (keyword == "orientation") {
    deck.allow_only({"name", "system", "definition"});
    const std::string name =
        reader.card_instance + (reader.card_instance.empty() ? "" : ".") + deck.value("name");
    result.orientations.insert_or_assign(name, read_axes(motion, deck.value("system")));
  } else if (keyword == "transform") {
    deck.allow_only({"nset", "type"});
    for (const int node : reader.require_set(deck.value("nset"), "nset").nodes)
      result.transform_of[node] = static_cast<int>(result.transforms.size());
    if (!result.transforms.emplace_back(read_axes(motion, deck.value("type"))).where.empty())
      throw FormatError(result.transforms.back().where);
  } else if (keyword == "equation") {
    read_equations();
  } else if (keyword == "mpc") {
    read_mpcs();
  } else if (keyword == "rigidbody") {
    read_rigid_body();
  } else if (keyword == "coupling" || keyword == "kinematiccoupling") {
    read_coupling();
  } else if ((keyword == "kinematic" || keyword == "distributing") && follows_coupling) {
    deck.allow_only({"weightingmethod", "coupling", "rotationalcoupling"});
    if (const std::string method = deck.value("weightingmethod"); !method.empty() && method != "uniform")
      deck.keyword_line().fail("has weights that are not uniform, which glofrac cannot honour. Remove them.");
    result.couplings.back().is_rigid = keyword == "kinematic";
    read_directions(result.couplings.back(), 0);
  } else if (keyword == "distributingcoupling") {
    read_weights();
  } else {
    return false;
  }
  return true;
}

bool ModelCards::read_property() {
  static const std::regex idle(
      "conductivity|specificheat|damping|electricalconductivity|magneticpermeability|latentheat|"
      "inelasticheatfraction|depvar|useroutputvariables");
  static const std::regex beyond(
      "hyper.*|.*plasticity|creep|usermaterial|visco.*|.*hardening|damage.*|mohrcoulomb|"
      "druckerprager|concrete.*|ratedependent|potential|no(compression|tension)|swelling");
  const std::string keyword = deck.keyword().substr(0, 40);
  const std::string type = deck.value("type");
  const auto cannot = [&](const std::string &what) {
    material->unsupported =
        fmt::format("{}{}, which glofrac cannot honour. Remove it, or give that material in the case.",
                    keyword_at(deck), what);
  };
  if (keyword == "elastic") {
    deck.allow_only({"type", "moduli"});
    material->elastic_type = type.substr(0, 3);
    material->elastic = rows(type.empty() || material->elastic_type == "iso" ? 3
                             : material->elastic_type == "lam"               ? 7
                             : material->elastic_type == "ani"               ? 22
                                                                             : 10);
  } else if (keyword == "density") {
    deck.allow_only({});
    material->density = rows(2);
  } else if (keyword == "expansion") {
    deck.allow_only({"type", "zero"});
    if (!type.empty() && type.rfind("iso", 0) != 0)
      cannot(" that depends on the direction");
    material->zero = deck.value("zero").empty() ? 0 : deck.keyword_line().number(deck.value("zero"));
    material->expansion = rows(2);
  } else if (keyword == "plastic") {
    deck.allow_only({"hardening"});
    if (const std::string kind = deck.value("hardening"); !kind.empty() && kind != "isotropic")
      cannot(" with other hardening than isotropic");
    material->plastic = rows(3);
  } else if (std::regex_match(keyword, beyond)) {
    cannot("");
  } else {
    return std::regex_match(keyword, idle);
  }
  return true;
}

/// A row has at most eight numbers on a line.
DeckMechanics::Rows ModelCards::rows(std::size_t width) {
  DeckMechanics::Rows table;
  while (deck.next_data()) {
    if (table.empty() || table.back().size() == width)
      table.emplace_back();
    const std::vector<std::string_view> fields = deck.fields();
    for (std::size_t k = 0; k < 8 && table.back().size() < width; ++k)
      table.back().push_back(deck.number(fields, k));
  }
  if (table.empty() || table.back().size() < width - 1)
    deck.keyword_line().fail(fmt::format("has {} without all its constants. Give them.", deck.spelling()));
  table.back().resize(width);
  return table;
}

/// `where` is the message for a system that cannot be honoured, and otherwise empty.
DeckMechanics::Axes ModelCards::read_axes(const Eigen::Isometry3d &motion, const std::string &kind) {
  const bool is_cylindrical = kind.rfind('c', 0) == 0;
  const std::vector<std::string_view> fields =
      deck.next_data() ? deck.fields() : std::vector<std::string_view>();
  DeckMechanics::Axes axes{Eigen::Vector3d::UnitX(), Eigen::Vector3d::UnitY(), is_cylindrical, ""};
  if ((!kind.empty() && kind[0] != 'r' && !is_cylindrical) || (deck.value("definition") + "c")[0] != 'c' ||
      (!fields.empty() && !fields[0].empty() && !input::to_number(fields[0]))) {
    axes.where =
        keyword_at(deck) +
        " with a system that glofrac cannot honour. Give a rectangular or a cylindrical one by coordinates.";
    return axes;
  }
  const auto point = [&](std::size_t first) {
    return Eigen::Vector3d(deck.number(fields, first), deck.number(fields, first + 1),
                           deck.number(fields, first + 2));
  };
  axes.a = is_cylindrical ? motion * point(0) : Eigen::Vector3d(motion.linear() * (point(0) - point(6)));
  axes.b = is_cylindrical ? motion * point(3) : Eigen::Vector3d(motion.linear() * (point(3) - point(6)));
  if ((is_cylindrical ? Eigen::Vector3d(axes.b - axes.a) : axes.a.cross(axes.b)).isZero(0))
    deck.keyword_line().fail(fmt::format("has {} whose points give no axes. Correct them.", deck.spelling()));
  // A second line turns the axes about one of them.
  if (const double degrees = deck.next_data() ? deck.number(deck.fields(), 1) : 0; degrees != 0) {
    const double about = deck.number(deck.fields(), 0);
    if (is_cylindrical || (about != 1 && about != 2 && about != 3))
      axes.where =
          keyword_at(deck) + " with a further rotation that glofrac cannot honour. Give the final axes.";
    const Eigen::Matrix3d first = axes.at(Eigen::Vector3d::Zero());
    const Eigen::AngleAxisd turn(degrees * M_PI / 180, first.col(about == 1 ? 0 : about == 2 ? 1 : 2));
    axes.a = turn * first.col(0);
    axes.b = turn * first.col(1);
  }
  return axes;
}

/// Sets in an equation pair up member by member, and a single node goes with each.
void ModelCards::read_equations() {
  deck.allow_only({"input"});
  while (deck.next_data()) {
    const LineReader first = deck.line();
    std::vector<std::tuple<std::vector<int>, int, double>> terms;
    for (const std::size_t count = first.count(deck.fields()[0]); terms.size() < count;) {
      if (!deck.next_data())
        first.fail("begins an equation that lacks some of its terms. Give them.");
      const std::vector<std::string_view> fields = deck.fields();
      for (std::size_t k = 0; k < fields.size(); k += 3) {
        const double direction = deck.number(fields, k + 1);
        if (direction < 1 || direction > 6)
          deck.line().fail("has an equation for another direction than 1 to 6. Remove it.");
        terms.emplace_back(reader.members(fields[k], true), static_cast<int>(direction) - 1,
                           deck.number(fields, k + 2));
      }
    }
    const std::size_t count = terms.empty() ? 0 : std::get<0>(terms[0]).size();
    for (std::size_t k = 0; k < count; ++k) {
      DeckMechanics::Equation &equation = result.equations.emplace_back();
      equation.where = first.location() + " has an *Equation";
      for (const auto &[nodes, direction, factor] : terms) {
        if (nodes.size() != 1 && (&nodes != &std::get<0>(terms[0]) && nodes != std::get<0>(terms[0]) &&
                                  (nodes.size() != count || reader.has_unsorted_sets)))
          first.fail("has an equation between sets whose members cannot be paired. Write one for each pair "
                     "of nodes.");
        equation.terms.push_back({{nodes[nodes.size() == 1 ? 0 : k], direction}, factor});
      }
    }
  }
}

void ModelCards::read_mpcs() {
  deck.allow_only({"input"});
  while (deck.next_data()) {
    const std::vector<std::string_view> fields = deck.fields();
    const std::string type = input::canonical(fields[0]);
    if ((type != "tie" && type != "pin") || fields.size() != 3 || reader.members(fields[2], true).size() != 1)
      deck.line().fail(fmt::format("has an *MPC of type {:.40}, which glofrac cannot honour. Write it as an "
                                   "*Equation or a *Rigid Body.",
                                   fields[0]));
    for (const int node : reader.members(fields[1], true))
      for (int direction = 0; direction < 3; ++direction)
        result.equations.push_back(
            {{{{node, direction}, 1}, {{reader.members(fields[2], true)[0], direction}, -1}},
             deck.line().location() + " has an *MPC"});
  }
}

int ModelCards::one_node(const char *parameter) const {
  if (deck.value(parameter).empty())
    return -1;
  const std::vector<int> nodes = reader.members(deck.value(parameter), true);
  if (nodes.size() != 1)
    deck.keyword_line().fail(fmt::format("has {} nodes as its reference. Name one.", nodes.size()));
  return nodes.front();
}

void ModelCards::read_rigid_body() {
  deck.allow_only({"nset", "elset", "refnode", "rotnode", "tienset", "pinnset"});
  DeckMechanics::Coupling body{true, one_node("refnode"), one_node("rotnode"), {},
                               {},   {true, true, true},  keyword_at(deck)};
  for (const char *parameter : {"nset", "tienset", "pinnset", "elset"})
    if (const std::string name = deck.value(parameter); !name.empty())
      for (const int node :
           reader.model.all_nodes_of(reader.require_set(name, parameter[0] == 'e' ? "elset" : "nset")))
        body.members.nodes.push_back(node);
  result.couplings.push_back(std::move(body));
}

void ModelCards::read_coupling() {
  deck.allow_only({"refnode", "surface", "constraintname"});
  const DeckMechanics::Coupling blank{
      true, one_node("refnode"), -1, {}, {}, {true, true, true}, keyword_at(deck)};
  if (blank.reference < 0)
    deck.keyword_line().fail("has a coupling without a reference node. Add REF NODE.");
  if (deck.keyword() == "coupling") {
    result.couplings.emplace_back(blank).members = reader.require_set(deck.value("surface"), "surface");
    is_coupling_open = true;
    return;
  }
  result.couplings.push_back(blank);
  read_directions(result.couplings.back(), 1);
}

/// Each line has a first and a last direction. Those of a *Kinematic Coupling follow its nodes.
void ModelCards::read_directions(DeckMechanics::Coupling &coupling, std::size_t first_field) {
  std::map<int, std::array<bool, 3>> by_node;
  while (deck.next_data()) {
    const std::vector<std::string_view> fields = deck.fields();
    const double first = deck.number(fields, first_field);
    const double last = first == 0 ? 3 : std::max(first, deck.number(fields, first_field + 1));
    for (const int node : first_field == 0 ? std::vector{-1} : reader.members(fields[0], true))
      for (int direction = 0; direction < 3; ++direction)
        by_node[node][direction] |= first <= direction + 1 && direction + 1 <= last;
  }
  for (const auto &[node, directions] : by_node) {
    if (directions != by_node.begin()->second)
      deck.keyword_line().fail("couples its nodes in different directions. Write an *Equation for each.");
    coupling.directions = directions;
    if (node >= 0)
      coupling.members.nodes.push_back(node);
  }
}

void ModelCards::read_weights() {
  deck.allow_only({"elset"});
  const std::vector<int> nodes = reader.model.all_nodes_of(reader.require_set(deck.value("elset"), "elset"));
  if (nodes.size() != 1)
    deck.keyword_line().fail("needs a set with one element of type DCOUP3D.");
  DeckMechanics::Coupling coupling{false, nodes.front(), -1, {}, {}, {true, true, true}, keyword_at(deck)};
  while (deck.next_data())
    for (const int node : reader.members(deck.fields()[0], true)) {
      coupling.members.nodes.push_back(node);
      coupling.weights.push_back(deck.number(deck.fields(), 1));
    }
  result.couplings.push_back(std::move(coupling));
}

} // namespace glofrac::mesh
