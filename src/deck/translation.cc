#include "translation.h"

#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <regex>

namespace glofrac::deck {
namespace {

using mesh::ZonedDeck;

int dimension_of_deck(const mesh::WholeDeck &deck) {
  int dimension = 0;
  for (const mesh::WholeDeck::Element &element : deck.elements)
    if (const std::string start = element.type.substr(0, 3);
        start == "c3d" || start == "cpe" || start == "cps" || start == "cax")
      dimension = std::max(dimension, start == "c3d" ? 3 : 2);
  if (dimension == 0)
    throw FormatError(
        "has no plane or solid elements, and only those can have cracks. Mesh the cracked part with them.");
  return dimension;
}

} // namespace

std::string number_text(double value) {
  return fmt::format("{:.12g}", value + 0.0);
}

std::string ramp_text(double value) {
  return value == 0 ? "0" : number_text(value) + " * t";
}

PlaneSection::PlaneSection(const ZonedDeck &deck, const input::Parameters &parameters) {
  static const std::map<std::string, std::string> planes = {
      {"cpe", "strain"}, {"cps", "stress"}, {"cax", "axisymmetric"}};
  for (std::size_t k = 0; k < deck.elements.size(); ++k) {
    const mesh::WholeDeck::Element &element = deck.elements[k];
    const auto kind = planes.find(element.type.substr(0, 3));
    // Meshers call every plane element CPS, so that counts only with a section.
    if (deck.roles[k] != ZonedDeck::Role::zone || kind == planes.end() ||
        (element.section < 0 && kind->second == "stress"))
      continue;
    if (!plane.empty() && plane != kind->second && !parameters.is_set("Material/Plane"))
      throw FormatError("mixes elements of plane stress, plane strain or axisymmetry, and a body has one of "
                        "those. Give Material/Plane.");
    plane = kind->second;
    if (element.section < 0 || plane == "axisymmetric")
      continue;
    const double own = deck.sections[element.section].thickness.value_or(1);
    if (thickness.value_or(own) != own && !parameters.is_set("Geometry/Thickness"))
      throw FormatError(fmt::format(
          "{} of thickness {:g}, and others have {:g}, but a plane body has one. Give Geometry/Thickness, or "
          "name the elements of one thickness in Global problem/Zone.",
          deck.sections[element.section].where, own, *thickness));
    thickness = own;
  }
}

Translation::Translation(const input::Parameters &parameters, mesh::WholeDeck whole)
    : parameters(parameters), dim(dimension_of_deck(whole)),
      model{mesh::zone_deck(std::move(whole), parameters, dim), {}, {}, {}, {}, {}, {}, {}} {
  deck.is_model = true;
  if (parameters.is_set("Dimension") && parameters.whole("Dimension") != dim)
    parameters["Dimension"].fail(fmt::format("is not that of the deck, which is {}. Remove it.", dim));
  check_elements();
  for (std::size_t k = 0; k < deck.elements.size(); ++k)
    if (deck.roles[k] <= ZonedDeck::Role::solid) {
      solids.push_back(&deck.elements[k]);
      solid_shapes.push_back(deck.shape_of(deck.elements[k]));
    }
  boundary = deck.boundary();
  for (const auto &[key, set] : deck.mesh.sets)
    ++name_counts[input::canonical(key.first)];
  describe_body();
}

void Translation::check_elements() const {
  static const std::regex known(
      "(c3d(4|6|8|10|15|20)|(cp[es]|cax)[3468])[rimhst]*|s[3468]r?|m3d[3468]r?|b[23][12]r?|t[23]d[23]|"
      "spring[a12]|mass|rotaryi|dashpot.|rb?[23]d[234]|rax2|dcoup3d|sfm3d.r?");
  std::set<std::string> seen;
  for (std::size_t k = 0; k < deck.elements.size(); ++k) {
    const mesh::WholeDeck::Element &element = deck.elements[k];
    if (seen.insert(element.type).second && !std::regex_match(element.type.substr(0, 16), known))
      throw FormatError(fmt::format("has elements of type {:.40}, which glofrac cannot honour. It takes "
                                    "linear solids, shells, beams, trusses and springs.",
                                    element.type));
    if (deck.roles[k] == ZonedDeck::Role::zone && element.section < 0 && !deck.sections.empty())
      throw FormatError(fmt::format("has the element {} without a *Solid Section. Give it one.",
                                    deck.shape_of(element).label));
  }
}

void Translation::describe_body() {
  set("Dimension", std::to_string(dim));
  if (dim == 2) {
    const PlaneSection section(deck, parameters);
    set("Material/Plane", section.plane.empty() ? "stress" : section.plane);
    if (section.thickness)
      set("Geometry/Thickness", number_text(*section.thickness));
    is_axisymmetric = (parameters.is_set("Material/Plane") ? parameters["Material/Plane"].text()
                                                           : section.plane) == "axisymmetric";
    thickness = parameters.is_set("Geometry/Thickness") ? parameters["Geometry/Thickness"].number()
                                                        : section.thickness.value_or(1);
  }
  // Elements with one point or with incompatible modes bend as those of degree 2 do.
  const bool has_middles = std::any_of(deck.middles.begin(), deck.middles.end(),
                                       [&](const auto &edge) { return deck.nodes[edge.second].in_zone; });
  if (has_middles || std::any_of(solids.begin(), solids.end(), [](const auto *solid) {
        return solid->type.find_first_of("ri") != std::string::npos;
      }))
    set("Global problem/Degree", "2");
  if (has_middles)
    set("Geometry/Boundary", "curved");
  if (const std::string family = family_of_elements(); family != "lagrange")
    set("Global problem/Elements", family);
  if (parameters["Fracture/Toughness"].empty())
    set("Fracture/Model", "none");
}

/// A single row of elements with reduced integration has modes without energy, and so gets the full rule.
std::string Translation::family_of_elements() const {
  bool has_any = false;
  bool is_reduced = true;
  bool is_wider_than_row = dim == 2 && solids.size() > 1;
  for (std::size_t k = 0; k < solids.size(); ++k) {
    const std::size_t n_corners = solid_shapes[k].nodes().size();
    if (static_cast<int>(n_corners) == dim + 1 || solids[k]->nodes.size() <= 4U << (dim - 2))
      continue;
    has_any = true;
    is_reduced &= n_corners == 6 || solids[k]->type.find('r') != std::string::npos;
    const std::vector<Face> sides = mesh::sides_of(solid_shapes[k]);
    is_wider_than_row |= std::count_if(sides.begin(), sides.end(), [&](const Face &side) {
                           return boundary.count(mesh::sorted_corners(side)) == 0;
                         }) > 2;
  }
  return !has_any ? "lagrange" : is_reduced && is_wider_than_row ? "reduced" : "serendipity";
}

void Translation::add(const std::string &path, const std::string &item) {
  const auto list = std::find_if(model.values.begin(), model.values.end(),
                                 [&](const input::Inherited &value) { return value.path == path; });
  if (list == model.values.end())
    model.values.push_back({path, item, true});
  else
    list->value += "; " + item;
}

void Translation::offer_measured(const std::string &place, int rank, double size) {
  if (std::pair(rank, size) > std::pair(std::get<0>(measured), std::get<1>(measured)))
    measured = {rank, size, place};
}

std::optional<mesh::RawMesh::SetKey>
Translation::find_set(const std::string &kind,
                      const std::function<bool(const mesh::RawMesh::Set &)> &fits) const {
  std::optional<mesh::RawMesh::SetKey> shortest;
  for (const auto &[key, set] : deck.mesh.sets)
    if (key.second == kind && key.first.find_first_of(":;,# ") == std::string::npos &&
        name_counts.at(input::canonical(key.first)) == 1 &&
        (!shortest || key.first.size() < shortest->first.size()) && fits(set))
      shortest = key;
  return shortest;
}

std::string Translation::new_name(const std::string &word, bool is_numbered) {
  for (int number = is_numbered ? 1 : 0;; ++number)
    if (std::string name = number == 0 ? word : fmt::format("{}_{}", word, number);
        name_counts.emplace(name, 1).second)
      return name;
}

std::string Translation::name_nodes(const std::set<int> &nodes, mesh::NodeReading reading,
                                    const std::string &word) {
  auto key = find_set("nset", [&](const mesh::RawMesh::Set &set) {
    return set.nodes.size() >= nodes.size() && set.nodes.size() <= 2 * nodes.size() &&
           std::set(set.nodes.begin(), set.nodes.end()) == nodes &&
           (set.reading == reading || set.reading != mesh::NodeReading::discrete);
  });
  // A set of the deck stays a place for the case's own loads, which a discrete one cannot take.
  if (!key || (reading == mesh::NodeReading::discrete && deck.mesh.sets.at(*key).reading != reading))
    key = {key ? new_name(input::canonical(key->first) + "_nodes", false) : new_name(word, true), "nset"};
  deck.mesh.sets[*key] = {{}, {nodes.begin(), nodes.end()}, {}, reading};
  return input::canonical(key->first);
}

std::string Translation::name_faces(const std::vector<Face> &faces, const std::string &word) {
  std::set<std::vector<int>> wanted;
  for (const Face &face : faces)
    wanted.insert(mesh::sorted_corners(face));
  if (const auto key = find_set("surface", [&](const mesh::RawMesh::Set &set) {
        return set.elements.size() == wanted.size() && set.nodes.empty() && set.outlined.empty() &&
               std::all_of(set.elements.begin(), set.elements.end(), [&](int position) {
                 return wanted.count(mesh::sorted_corners(deck.mesh.elements[position])) > 0;
               });
      }))
    return input::canonical(key->first);
  std::string name = new_name(word, true);
  for (const Face &face : faces) {
    deck.mesh.sets[{name, "surface"}].elements.push_back(static_cast<int>(deck.mesh.elements.size()));
    deck.mesh.elements.push_back(face);
  }
  return name;
}

std::string Translation::name_elements(const std::vector<int> &elements, const std::string &name) {
  if (const auto key =
          find_set("elset", [&](const mesh::RawMesh::Set &set) { return set.elements == elements; }))
    return input::canonical(key->first);
  std::string own = new_name(name.find_first_of(":;,#?") == std::string::npos ? name : "material", false);
  deck.mesh.sets[{own, "elset"}].elements = elements;
  return own;
}

std::string Translation::add_field(const std::string &word, const mesh::FieldSet::Interpolation &weights_at,
                                   std::vector<double> values) {
  std::string name = new_name("deck_" + word, false);
  model.fields.add(name, weights_at, std::move(values), parameters["Geometry/Mesh file"]);
  return name;
}

std::string Translation::body_field(const std::string &word, std::vector<double> values) {
  if (!within_solids)
    within_solids = mesh::on_elements({deck.mesh.nodes, solid_shapes, deck.middles}, false);
  return add_field(word, within_solids, std::move(values));
}

std::string Translation::field_on(const std::string &word, const std::vector<Face> &faces,
                                  const std::map<int, double> &values) {
  std::vector<double> all(deck.mesh.nodes.size());
  for (const auto &[node, value] : values)
    all[node] = value;
  return add_field(word, mesh::on_elements({deck.mesh.nodes, faces, deck.middles}, false), std::move(all));
}

std::string Translation::broken_field(const std::string &word, std::vector<Face> elements,
                                      const std::function<double(std::size_t, int)> &value) {
  std::vector<std::array<double, 3>> nodes;
  std::vector<double> values;
  mesh::FieldMesh::Middles middles;
  for (std::size_t k = 0; k < elements.size(); ++k) {
    const Face original = elements[k];
    for (int corner = 0; corner < mesh::corner_count(original.shape); ++corner) {
      elements[k].corners[corner] = static_cast<int>(nodes.size());
      nodes.push_back(deck.mesh.nodes[original.corners[corner]]);
      values.push_back(value(k, corner));
    }
    const auto edges = mesh::edges_of(elements[k]);
    auto edge = edges.begin();
    for (const auto &[from, to] : mesh::edges_of(original)) {
      if (deck.middle(from, to) >= 0) {
        middles[std::minmax(edge->first, edge->second)] = static_cast<int>(nodes.size());
        nodes.push_back(deck.mesh.nodes[deck.middle(from, to)]);
        values.push_back((values[edge->first] + values[edge->second]) / 2);
      }
      ++edge;
    }
  }
  return add_field(word, mesh::on_elements({nodes, elements, middles}, false), std::move(values));
}

} // namespace glofrac::deck
