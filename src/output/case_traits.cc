#include <glofrac/input/expression.h>
#include <glofrac/input/parameters.h>
#include <glofrac/input/text.h>
#include <glofrac/output/case_traits.h>

#include <algorithm>

namespace glofrac::output {
namespace {

using Prescribed = CaseTraits::Prescribed;

/// The texts of the items "VALUE; REGION: VALUE; ...".
std::vector<std::string> values_by_region(const input::Entry &entry) {
  std::vector<std::string> values;
  for (const input::Entry &item : entry.items())
    values.push_back(input::canonical(item.text().substr(item.text().rfind(':') + 1)));
  return values;
}

bool is_nonzero_somewhere(const input::Entry &entry) {
  const std::vector<std::string> values = values_by_region(entry);
  return std::any_of(values.begin(), values.end(),
                     [](const std::string &value) { return input::to_number(value) != 0.0; });
}

/// Reads the loads of a case that are functions of t alone.
class PrescribedLoads {
public:
  explicit PrescribedLoads(const input::Parameters &parameters) : parameters(parameters) {
    std::string expressions;
    for (const auto &[path, value] : parameters.values())
      if (path.rfind("Loading/", 0) == 0 && path != "Loading/Tables")
        expressions += value + ';';
    // The case has told of what the tables hold.
    std::vector<std::string> remarks;
    tables = input::read_tables(parameters["Loading/Tables"], expressions, remarks, remarks);
  }

  std::optional<Prescribed> moment_or_pressure() const {
    for (const input::Entry &item : parameters["Loading/Force"].items())
      if (auto moment = turning("moment", item))
        return moment;
    if (const input::Entry fluid = parameters["Loading/Crack pressure"]; !fluid.empty())
      if (auto pressure = function_of_t("pressure", "crack pressure", fluid))
        return pressure;
    for (const input::Entry &item : parameters["Loading/Pressure"].items()) {
      const auto [place, value] = item.named("PLACE: EXPRESSION");
      if (auto pressure = function_of_t("pressure", "pressure on " + place, value))
        return pressure;
    }
    return std::nullopt;
  }

  std::optional<Prescribed> sole_rotation() const {
    std::vector<input::Entry> moving = parameters["Loading/Displacement"].items();
    const auto holds_still = [](const input::Entry &item) {
      return input::to_number(input::trim(item.text().substr(item.text().find(':') + 1))) == 0.0;
    };
    moving.erase(std::remove_if(moving.begin(), moving.end(), holds_still), moving.end());
    return moving.size() == 1 ? turning("rotation", moving.front()) : std::nullopt;
  }

private:
  /// Returns nothing unless the component of the item is a rotation.
  std::optional<Prescribed> turning(const std::string &kind, const input::Entry &item) const {
    const auto [name, value] = item.named("PLACE COMPONENT: EXPRESSION");
    const std::string word = " rotation";
    const std::size_t component = name.rfind(' ');
    if (component == std::string::npos || name.compare(component, word.size(), word) != 0)
      return std::nullopt;
    return function_of_t(
        kind, kind + name.substr(component + word.size()) + " at " + name.substr(0, component), value);
  }

  std::optional<Prescribed> function_of_t(const std::string &kind, const std::string &name,
                                          const input::Entry &value) const {
    const input::Expression expression(value, input::Expression::Variables::space_and_load, tables);
    if (expression.varies_in_space() || !expression.uses("t"))
      return std::nullopt;
    return Prescribed{kind, name, [expression](double t) { return expression(std::array{0.0, 0.0}, t); }};
  }

  const input::Parameters &parameters;
  input::Tables tables;
};

} // namespace

CaseTraits CaseTraits::read(const input::Parameters &parameters, bool applies_forces) {
  CaseTraits traits;
  const std::vector<std::string> models = values_by_region(parameters["Fracture/Model"]);
  traits.has_crack_model =
      std::any_of(models.begin(), models.end(), [](const std::string &model) { return model != "none"; });
  traits.cycles = parameters["Loading/Cycles"].number();
  traits.life_tolerance = parameters["Crack growth/Tolerance"].number();
  traits.peak_tolerance = parameters["Solver/Peak tolerance"].number();

  traits.has_fatigue = parameters["Fracture/Fatigue"].text() != "none";
  traits.has_viscosity = is_nonzero_somewhere(parameters["Fracture/Viscosity"]) ||
                         is_nonzero_somewhere(parameters["Material/Plastic viscosity"]);
  traits.has_friction = is_nonzero_somewhere(parameters["Fracture/Friction"]) ||
                        is_nonzero_somewhere(parameters["Loading/Contact friction"]);
  traits.has_history_field = parameters["Fracture/Irreversibility"].text() == "history";
  traits.has_initial_stress = !parameters["Loading/Initial stress"].empty();

  const PrescribedLoads loads(parameters);
  traits.applied_load = loads.moment_or_pressure();
  traits.only_supports_work =
      !applies_forces && !traits.has_initial_stress && parameters["Loading/Temperature"].empty();
  if (traits.only_supports_work)
    traits.rotation = loads.sole_rotation();
  return traits;
}

} // namespace glofrac::output
