// The materials of a deck, at the temperatures of its step.

#include "translation.h"

#include <Eigen/LU>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::deck {
namespace {

/// A value at each node of the solids. It is a number if they are all the same, and otherwise a field.
class NodalValue {
public:
  NodalValue(Translation &model, std::string word, std::vector<double> values)
      : model(model), word(std::move(word)), values(std::move(values)),
        uniform(this->values[model.solids.front()->nodes.front()]) {
    for (int node = 0; node < static_cast<int>(this->values.size()); ++node)
      if (model.is_solid(node) && this->values[node] != uniform)
        uniform.reset();
  }

  const std::string &text() {
    if (name.empty())
      name = uniform ? "(" + number_text(*uniform) + ")" : model.body_field(word, values);
    return name;
  }

private:
  Translation &model;
  std::string word, name;
  std::vector<double> values;

public:
  std::optional<double> uniform;
};

/// A column of constants at a temperature. It is linear between the rows, and constant beyond them.
std::string constant_at(DeckMechanics::Rows rows, std::size_t column, NodalValue &temperature) {
  if (rows.empty())
    return "0";
  std::stable_sort(rows.begin(), rows.end(),
                   [](const auto &a, const auto &b) { return a.back() < b.back(); });
  double number = rows.front()[column];
  std::string terms;
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const double from = rows[k - 1].back();
    const double to = rows[k].back();
    const double slope = to > from ? (rows[k][column] - rows[k - 1][column]) / (to - from) : 0;
    if (temperature.uniform)
      number += slope * (std::clamp(*temperature.uniform, from, to) - from);
    else if (slope != 0)
      terms += fmt::format(" + ({:.12g}) * (min(max({}, {:.12g}), {:.12g}) - ({:.12g}))", slope,
                           temperature.text(), from, to, from);
  }
  return number_text(number) + terms;
}

class MaterialWriter {
public:
  explicit MaterialWriter(Translation &model)
      : model(model), first(model, "first_temperature", temperatures(0, 1)),
        last(model, "temperature", temperatures(1, 0)), rise(model, "temperature_rise", temperatures(1, -1)) {
  }

  void write() {
    if (rise.uniform != 0.0)
      model.set("Loading/Temperature", rise.uniform ? ramp_text(*rise.uniform) : "t * " + rise.text());
    std::map<std::pair<std::string, std::string>, std::vector<int>> members;
    for (std::size_t k = 0; k < model.deck.elements.size(); ++k)
      if (const mesh::WholeDeck::Element &element = model.deck.elements[k];
          model.deck.roles[k] == mesh::ZonedDeck::Role::zone && element.section >= 0)
        members[key_of(model.deck.sections[element.section])].push_back(element.position);
    // The material with the most elements needs no region.
    const auto base = std::max_element(members.begin(), members.end(), [](const auto &a, const auto &b) {
      return a.second.size() < b.second.size();
    });
    if (base == members.end())
      return;
    const Constants usual = constants_of(base->first);
    Constants lists = usual;
    for (const auto &[key, elements] : members)
      for (const auto &[name, value] : constants_of(key))
        if (value != usual.at(name))
          lists[name] += fmt::format("{}{}: {}", lists[name].empty() ? "" : "; ",
                                     model.name_elements(elements, key.first), value);
    for (const auto &[name, list] : lists)
      if (!list.empty() && (list != "0" || name == "Poisson ratio"))
        model.set("Material/" + name, list);
  }

private:
  using Constants = std::map<std::string, std::string>;

  /// A node keeps its initial temperature unless the step gives it another.
  std::vector<double> temperatures(double of_last, double of_first) const {
    std::vector<double> values(model.deck.nodes.size());
    for (const auto &[node, temperature] : model.mechanics.initial_temperatures)
      values[node] = (of_first + (model.mechanics.temperatures.count(node) > 0 ? 0 : of_last)) * temperature;
    for (const auto &[node, temperature] : model.mechanics.temperatures)
      values[node] += of_last * temperature;
    for (std::size_t k = 0; of_first < 0 && k < model.deck.elements.size(); ++k)
      if (const mesh::WholeDeck::Element &element = model.deck.elements[k];
          model.deck.roles[k] != mesh::ZonedDeck::Role::zone &&
          model.deck.roles[k] != mesh::ZonedDeck::Role::inert && element.type.rfind("spring", 0) != 0 &&
          std::any_of(element.nodes.begin(), element.nodes.end(),
                      [&](int node) { return values[node] != 0; }))
        throw FormatError(fmt::format("heats the element {} of type {}, for which a matrix does not tell the "
                                      "forces. Mesh it as a solid.",
                                      model.deck.shape_of(element).label, element.type));
    return values;
  }

  /// The material of a section, and its orientation if that matters.
  std::pair<std::string, std::string> key_of(const mesh::WholeDeck::Section &section) const {
    const auto found = model.mechanics.materials.find(section.material);
    if (found == model.mechanics.materials.end())
      throw FormatError(fmt::format("{} of the material \"{:.60}\", which is not defined. Check its name.",
                                    section.where, section.material));
    if (!found->second.unsupported.empty())
      throw FormatError(found->second.unsupported);
    if (found->second.elastic.empty())
      throw FormatError(found->second.where + " without *Elastic. Give it.");
    if (found->second.elastic_type.empty() || found->second.elastic_type == "iso" ||
        section.orientation.empty())
      return {section.material, ""};
    for (const std::string &name : {section.instance + "." + section.orientation, section.orientation})
      if (model.mechanics.orientations.count(name) > 0)
        return {section.material, name};
    throw FormatError(fmt::format("{} with the orientation \"{:.60}\", which is not defined. Check its name.",
                                  section.where, section.orientation));
  }

  Constants constants_of(const std::pair<std::string, std::string> &key) {
    const DeckMechanics::Material &material = model.mechanics.materials.at(key.first);
    const bool is_isotropic = material.elastic_type.empty() || material.elastic_type == "iso";
    const auto [axes, angle] = axes_of(key.second);
    return {{"Young modulus", is_isotropic ? constant_at(material.elastic, 0, last) : ""},
            {"Poisson ratio", is_isotropic ? constant_at(material.elastic, 1, last) : ""},
            {"Orthotropic", is_isotropic ? "" : engineering_constants(material)},
            {"Axes", axes},
            {"Fiber angle", angle},
            {"Density", constant_at(material.density, 0, first)},
            {"Thermal expansion", expansion_of(material)},
            {"Hardening table", flow_curve_of(material)}};
  }

  std::string engineering_constants(const DeckMechanics::Material &material) {
    if (material.elastic_type != "eng" && material.elastic_type != "ort" && material.elastic_type != "lam")
      throw FormatError(material.where +
                        " whose elasticity is not orthotropic, which glofrac cannot honour.");
    if (material.elastic.size() > 1 && !last.uniform)
      throw FormatError(material.where + " whose orthotropic constants vary with the temperature over the "
                                         "body, which glofrac cannot honour.");
    Eigen::VectorXd c(material.elastic_type == "lam" ? 4 : 9);
    for (Eigen::Index k = 0; k < c.size(); ++k)
      c[k] = std::stod(constant_at(material.elastic, k, last));
    if (material.elastic_type == "ort") {
      Eigen::Matrix3d stiffness;
      stiffness << c[0], c[1], c[3], c[1], c[2], c[4], c[3], c[4], c[5];
      const Eigen::Matrix3d s = stiffness.inverse();
      c.head(6) << 1 / s(0, 0), 1 / s(1, 1), 1 / s(2, 2), -s(0, 1) / s(0, 0), -s(0, 2) / s(0, 0),
          -s(1, 2) / s(1, 1);
    }
    return fmt::format("{:.12g}", fmt::join(c, ", "));
  }

  /// The values of Material/Axes and Fiber angle for an orientation.
  std::pair<std::string, std::string> axes_of(const std::string &orientation) const {
    if (orientation.empty())
      return {"", "0"};
    const DeckMechanics::Axes &system = model.mechanics.orientations.at(orientation);
    if (!system.where.empty())
      throw FormatError(system.where);
    const Eigen::Matrix3d axes = system.at(Space::Zero());
    if (!system.is_cylindrical)
      return {fmt::format("{:.12g}, {:.12g}", fmt::join(axes.col(0), ", "), fmt::join(axes.col(1), ", ")),
              "0"};
    if (std::abs(axes(2, 2)) < 1 - 1e-9 || model.is_axisymmetric)
      throw FormatError(fmt::format("has the cylindrical orientation \"{:.60}\", which glofrac can honour "
                                    "only about z. Turn the model.",
                                    orientation));
    return {"", fmt::format("180 / pi * atan2(y - ({:.12g}), x - ({:.12g}))", system.a.y(), system.a.x())};
  }

  /// The strain is a(T) (T - T0), so the coefficient over the step is the secant of that.
  std::string expansion_of(const DeckMechanics::Material &material) {
    std::string hot = constant_at(material.expansion, 0, last);
    const std::string cold = constant_at(material.expansion, 0, first);
    if (hot == cold || rise.uniform == 0.0)
      return hot;
    if (first.uniform && last.uniform)
      return number_text((std::stod(hot) * (*last.uniform - material.zero) -
                          std::stod(cold) * (*first.uniform - material.zero)) /
                         *rise.uniform);
    return fmt::format("{0} + ({0} - ({1})) * ({2} - ({3:.12g})) * {4} / ({4}^2 + 1e-12)", hot, cold,
                       first.text(), material.zero, rise.text());
  }

  std::string flow_curve_of(const DeckMechanics::Material &material) const {
    if (!material.plastic.empty() && model.mechanics.has_history &&
        !model.parameters.is_set("Material/Hardening table"))
      throw FormatError(
          material.where +
          " that yields, under loads that earlier steps or an amplitude take along a path of their own. "
          "glofrac ramps all loads together, so give them in one step.");
    std::vector<std::string> numbers;
    for (const std::vector<double> &row : material.plastic) {
      if (row[2] != material.plastic.front()[2])
        throw FormatError(
            material.where +
            " whose flow curve depends on the temperature, which glofrac cannot honour. Keep one curve.");
      numbers.insert(numbers.end(), {number_text(row[1]), number_text(row[0])});
    }
    return fmt::format("{}", fmt::join(numbers, ", "));
  }

  Translation &model;
  NodalValue first, last, rise;
};

} // namespace

void translate_materials(Translation &model) {
  MaterialWriter(model).write();
}

} // namespace glofrac::deck
