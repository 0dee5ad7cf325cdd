#include "translation.h"

#include <glofrac/deck/inputs.h>
#include <glofrac/input/error.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

namespace glofrac::deck {
namespace {

NodalForces nodal_forces(const Translation &model, const Unknowns &unknowns) {
  NodalForces forces;
  for (const auto &[dof, size] : model.mechanics.forces)
    if (const auto [node, direction] = unknowns.find(dof); node >= 0)
      forces.try_emplace(node, Space::Zero()).first->second += size * direction;
    else if (size != 0)
      throw FormatError(fmt::format(
          "has a load on the node {} in direction {}, which glofrac cannot honour there. A moment needs the "
          "reference node of a rigid body or a coupling.",
          model.deck.labels[dof.first], dof.second + 1));
  return forces;
}

/// Whether two nodes of the boundary lie on each other without a constraint.
bool has_crack_in_mesh(const Translation &model) {
  std::map<std::array<double, 3>, int> nodes;
  for (const auto &[corners, face] : model.boundary)
    for (const int node : corners)
      if (!model.deck.nodes[node].in_equation &&
          nodes.emplace(model.deck.mesh.nodes[node], node).first->second != node)
        return true;
  return false;
}

Model translate(const input::Parameters &parameters) {
  const input::Entry step = parameters["Geometry/Deck step"];
  Translation model(parameters, mesh::read_model_deck(parameters["Geometry/Mesh file"].text(),
                                                      step.empty() ? 0 : static_cast<int>(step.number())));
  write_export_deck(model);
  const Unknowns unknowns(model);
  NodalForces forces = nodal_forces(model, unknowns);
  translate_materials(model);
  translate_constraints(model, unknowns, forces);
  translate_supports(model, unknowns);
  translate_face_loads(model, forces);
  translate_nodal_forces(model, std::move(forces));
  translate_body_loads(model);
  translate_initial_stress(model);
  if (const std::string &place = std::get<2>(model.measured); !place.empty())
    model.set("Loading/Measured at", place);

  // With nothing that needs fine cells, a run repeats the deck's own solution, by which the model can be
  // checked.
  const std::array reasons = {"Geometry/Cracks",
                              "Geometry/Slits",
                              "Geometry/Holes",
                              "Fracture/Toughness",
                              "Material/Yield stress",
                              "Material/Hardening table",
                              "Local domain/Error tolerance",
                              "Crack growth/Law",
                              "Loading/Obstacles",
                              "Loading/Pins"};
  if (std::none_of(reasons.begin(), reasons.end(),
                   [&](const char *path) { return parameters.is_set(path); }) &&
      std::none_of(model.mechanics.materials.begin(), model.mechanics.materials.end(),
                   [](const auto &material) { return !material.second.plastic.empty(); }) &&
      !has_crack_in_mesh(model))
    model.set("Local domain/Adaptive", "false");

  const auto is_given = [&](const std::string &name) { return parameters.is_set("Loading/" + name); };
  const std::array loads = {"Displacement", "Force",    "Traction",       "Pressure",    "Body force",
                            "Gravity",      "Rotation", "Crack pressure", "Temperature", "Initial stress"};
  if (model.mechanics.step == 0 && std::none_of(loads.begin(), loads.end(), is_given))
    throw FormatError("has no static step, and the case gives no load either. Add one of those.");
  if (model.mechanics.step > 0)
    model.model.notes.push_back(
        fmt::format("The loads are those at the end of the deck's step {}, times t.", model.mechanics.step));
  return std::move(model.model);
}

/// A deck that is only a mesh may have faults, of which its own reader will tell.
std::vector<input::Inherited> section_of_mesh(const input::Parameters &parameters) {
  std::optional<mesh::ZonedDeck> deck;
  try {
    deck = mesh::zone_deck(mesh::read_whole_deck(parameters["Geometry/Mesh file"].text()), parameters, 2);
  } catch (const FormatError &) {
    return {};
  } catch (const input::Error &) {
    return {};
  }
  const PlaneSection section(*deck, parameters);
  std::vector<input::Inherited> values;
  if (!section.plane.empty() && !deck->is_from_meshio)
    values.push_back({"Material/Plane", section.plane});
  if (section.thickness &&
      !(parameters.is_set("Material/Plane") && parameters["Material/Plane"].text() == "axisymmetric"))
    values.push_back({"Geometry/Thickness", number_text(*section.thickness)});
  return values;
}

std::string as_prm(const std::vector<input::Inherited> &values, const input::Parameters &parameters) {
  std::map<std::string, std::string> subsections;
  for (const auto &[path, value, adds] : values) {
    const std::size_t start = path.find('/') + 1;
    subsections[path.substr(0, start)] +=
        fmt::format("{}set {} = {}\n", start > 0 ? "  " : "", path.substr(start), parameters[path].text());
  }
  std::string text;
  for (const auto &[name, lines] : subsections)
    text +=
        name.empty() ? lines : fmt::format("subsection {}\n{}end\n", name.substr(0, name.size() - 1), lines);
  return text;
}

template <class Action> auto blaming_deck(const input::Parameters &parameters, const Action &action) {
  try {
    return action(parameters);
  } catch (const FormatError &error) {
    const input::Entry file = parameters["Geometry/Mesh file"];
    file.fail(fmt::format("\"{}\" {}", file.text(), error.what()));
  }
}

} // namespace

Model read_model(const input::Parameters &parameters) {
  return blaming_deck(parameters, translate);
}

Inputs take_inputs(input::Parameters &parameters) {
  Inputs inputs;
  parameters.inherit({}, "");
  mesh::FieldSet fields = mesh::read_fields(parameters["Loading/Fields"], inputs.notes);
  parameters.offer(fields.variables);
  inputs.fingerprint = fields.fingerprint;

  const input::Entry file = parameters["Geometry/Mesh file"];
  const std::string shape = parameters["Geometry/Shape"].text();
  const std::string source = std::filesystem::path(file.text()).filename().string();
  if (shape == "file" && parameters.whole("Dimension") == 2 && mesh::is_deck(file.text()) &&
      !(parameters.is_set("Material/Plane") && parameters.is_set("Geometry/Thickness"))) {
    const std::vector<input::Inherited> values = blaming_deck(parameters, section_of_mesh);
    for (const input::Inherited &value : values)
      if (!parameters.is_set(value.path) && value.value != parameters.default_of(value.path))
        inputs.notes.push_back(fmt::format("{} is {}, as in the deck.", value.path, value.value));
    parameters.inherit(values, source);
  }
  if (shape != "model")
    return inputs;
  if (file.empty())
    file.fail("is empty, but Shape is model. Give the path of the deck.");
  const Model model = read_model(parameters);
  fields.variables.insert(model.fields.variables.begin(), model.fields.variables.end());
  parameters.offer(std::move(fields.variables));
  parameters.inherit(model.values, source);
  inputs.notes.insert(inputs.notes.end(), model.notes.begin(), model.notes.end());
  inputs.model = as_prm(model.values, parameters);
  inputs.fingerprint += model.fields.fingerprint;
  for (const input::Inherited &value : model.values)
    for (std::size_t k = 0; k < value.value.size(); ++k)
      inputs.fingerprint += value.value[k] * (1 + std::fmod(static_cast<double>(k) * 0.6180339887, 1));
  return inputs;
}

} // namespace glofrac::deck
