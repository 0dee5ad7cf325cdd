// Which elements of a deck are the zone, and what the others are.

#include <glofrac/formats/zoned_deck.h>
#include <glofrac/input/expression.h>

#include <glofrac/input/text.h>

#include <Eigen/Core>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <regex>

namespace glofrac::mesh {
namespace {

ZonedDeck::Role role_of(const std::string &type, ElementShape shape, int dim) {
  using Role = ZonedDeck::Role;
  static const std::regex plane("(cp[es]|cax)[0-9].*");
  static const std::regex solid("c3d[0-9].*");
  static const std::regex structure("(s|stri|m3d|b|pipe)[0-9].*");
  static const std::regex inert("mass|rotaryi|dashpot.*|heatcap|rb?[23]d[0-9]|rax2|dcoup[23]d|sfm3d.*");
  if (type.size() > 16)
    return Role::link;
  if (dimension_of(shape) == dim && std::regex_match(type, dim == 2 ? plane : solid))
    return Role::solid;
  if (std::regex_match(type, structure) || (dim == 3 && std::regex_match(type, plane)))
    return Role::structure;
  return std::regex_match(type, inert) ? Role::inert : Role::link;
}

/// Says for each element whether the zone names it.
std::vector<bool> named_elements(const ZonedDeck &deck, const input::Parameters &parameters, int dim) {
  const input::Entry zone = parameters["Global problem/Zone"];
  const std::string name = input::canonical(zone.text());
  std::vector<bool> named(deck.elements.size());
  std::vector<std::string> names;
  std::optional<input::Expression> inside;
  for (const input::Entry &item : parameters["Geometry/Regions"].items()) {
    const auto [region, formula] = item.named("NAME: EXPRESSION");
    names.push_back(region);
    if (region == name)
      inside.emplace(formula, input::Expression::Variables::space);
  }
  if (inside || name.empty()) {
    for (std::size_t k = 0; k < named.size(); ++k) {
      const std::vector<int> corners = deck.shape_of(deck.elements[k]).nodes();
      Eigen::Vector3d centre = Eigen::Vector3d::Zero();
      for (const int node : corners)
        centre += Eigen::Vector3d(deck.mesh.nodes[node].data()) / static_cast<double>(corners.size());
      centre.z() = dim == 2 ? 0 : centre.z();
      named[k] = deck.roles[k] == ZonedDeck::Role::solid && (!inside || inside->holds(centre));
    }
    return named;
  }
  std::set<int> members;
  for (const auto &[key, set] : deck.mesh.sets)
    if (key.second == "elset") {
      names.push_back(key.first);
      if (input::canonical(key.first) == name)
        members.insert(set.elements.begin(), set.elements.end());
    }
  if (members.empty())
    zone.fail(
        fmt::format("is \"{}\", which is no element set of the deck and none of Geometry/Regions. There "
                    "are: {}.{}",
                    zone.text(), input::shortened(fmt::format("{}", fmt::join(names, ", ")), 600),
                    input::suggestion(name, names)));
  for (std::size_t k = 0; k < named.size(); ++k)
    named[k] = members.count(deck.elements[k].position) > 0;
  return named;
}

void choose_zone(ZonedDeck &deck, const input::Parameters &parameters, int dim) {
  const input::Entry zone = parameters["Global problem/Zone"];
  const char *const wanted =
      dim == 2 ? "With Dimension = 2, a zone is of plane elements such as CPE4."
               : "With Dimension = 3, a zone is of hexahedra, prisms or tetrahedra such as C3D8.";
  const std::vector<bool> named = named_elements(deck, parameters, dim);
  if (std::count(named.begin(), named.end(), true) == 0)
    zone.fail(fmt::format("holds no element of the deck. {}", wanted));
  for (std::size_t k = 0; k < named.size(); ++k) {
    if (!named[k])
      continue;
    const RawMesh::Element &element = deck.shape_of(deck.elements[k]);
    if (deck.roles[k] != ZonedDeck::Role::solid || element.shape == ElementShape::pyramid)
      zone.fail(fmt::format("holds the element {} of type {}. {}", element.label,
                            input::shortened(deck.elements[k].type, 40), wanted));
    deck.roles[k] = ZonedDeck::Role::zone;
  }
}

void survey_nodes(ZonedDeck &deck) {
  using Node = ZonedDeck::Node;
  constexpr std::array flags = {&Node::in_zone, &Node::in_solid, &Node::in_structure, &Node::in_link,
                                &Node::in_inert};
  deck.nodes.resize(deck.labels.size());
  for (std::size_t k = 0; k < deck.elements.size(); ++k)
    for (const int node : deck.elements[k].nodes)
      deck.nodes[node].*flags.at(static_cast<std::size_t>(deck.roles[k])) = true;
  for (const int node : deck.followers)
    deck.nodes[node].follows = deck.nodes[node].constrained = true;
  for (const int node : deck.leaders)
    deck.nodes[node].constrained = true;
  // A surface names only the corners of its faces.
  for (const auto &[ends, middle] : deck.middles)
    for (const auto flag : {&Node::follows, &Node::constrained})
      deck.nodes[middle].*flag |= deck.nodes[ends.first].*flag && deck.nodes[ends.second].*flag;
}

} // namespace

ZonedDeck zone_deck(WholeDeck whole, const input::Parameters &parameters, int dim) {
  ZonedDeck deck;
  static_cast<WholeDeck &>(deck) = std::move(whole);
  std::map<std::string, ZonedDeck::Role> roles;
  for (const WholeDeck::Element &element : deck.elements) {
    RawMesh::Element &shape = deck.mesh.elements[element.position];
    if (roles.count(element.type) == 0)
      roles[element.type] = role_of(element.type, shape.shape, dim);
    deck.roles.push_back(roles[element.type]);
    std::size_t next = corner_count(shape.shape);
    for (const auto &[from, to] : edges_of(shape))
      if (next < element.nodes.size())
        deck.middles.emplace(std::minmax(from, to), element.nodes[next++]);
    reduce_collapsed(shape);
  }
  choose_zone(deck, parameters, dim);
  survey_nodes(deck);
  for (const char *keyword :
       {"contact", "contactpair", "cyclicsymmetrymodel", "distributingcoupling", "embeddedelement",
        "fastener", "foundation", "matrixassemble", "pre-tensionsection", "shelltosolidcoupling"})
    deck.has_hidden_links |= deck.other_keywords.count(keyword) > 0;

  return deck;
}

} // namespace glofrac::mesh
