#include <glofrac/input/text.h>
#include <glofrac/material/catalogue.h>
#include <glofrac/material/fatigue.h>
#include <glofrac/material/friction.h>
#include <glofrac/material/hardening_table.h>

#include <fmt/ranges.h>

namespace glofrac::material {
namespace {

using input::Declaration;
using input::Pattern;

std::vector<Declaration> elastic_parameters() {
  return {{"Material/Plane",
           "strain",
           Pattern::text(),
           "What is zero out of the plane, in 2D. An axisymmetric body has x as its radius and y as its "
           "axis, and its forces and energies are those of the whole ring. By default, a deck gives it.",
           {"strain", "stress", "axisymmetric"}},
          {"Material/Lame lambda", "", Pattern::number(),
           "Lame's first constant. Give any two of Lame lambda, Lame mu, Young modulus, Poisson ratio and "
           "Bulk modulus. "
           "Every constant in Material and Fracture may be an expression in x, y and z, and may differ by "
           "region, as in "
           "\"VALUE; REGION: VALUE; ...\". Unit: stress."},
          {"Material/Lame mu", "", Pattern::positive(), "The shear modulus mu. Unit: stress."},
          {"Material/Young modulus", "", Pattern::positive(), "The modulus E of a bar. Unit: stress."},
          {"Material/Poisson ratio", "", Pattern::number(),
           "Poisson's ratio must be above -1 and below 0.5. It has no unit."},
          {"Material/Bulk modulus", "", Pattern::positive(),
           "The modulus K = lambda + 2 mu / 3 of a change in volume. Unit: stress."},
          {"Material/Thermal expansion", "0", Pattern::number(),
           "The strain for each degree of Loading/Temperature, where nothing holds the material. Unit: 1 / "
           "degree."},
          {"Material/Density", "0", Pattern::non_negative(),
           "The mass on which Loading/Gravity and Rotation act. Unit: mass / volume."},
          {"Material/Fiber angle", "0", Pattern::number(),
           "The direction a of the fibers, from the x axis towards y. Unit: degrees."},
          {"Material/Axes", "", Pattern::text(),
           "The axes 1 and 2 of an orthotropic material, as \"x1, y1, z1, x2, y2, z2\", in place of Fiber "
           "angle."},
          {"Material/Fiber chi", "0", Pattern::non_negative(),
           "The stiffness along the fibers adds chi/2 (e:M)^2 to the energy, where M = a a^T. Unit: stress."},
          {"Material/Fiber xi", "0", Pattern::non_negative(),
           "The second stiffness of the fibers adds 2 xi tr(e^2 M) to the energy. Unit: stress."}};
}

/// The parameters of all laws. Where two laws declare one name, they share it.
std::vector<Declaration> all_parameters() {
  std::vector<Declaration> all;
  std::set<std::string> paths;
  const auto add = [&](const std::vector<Declaration> &declarations) {
    for (const Declaration &declaration : declarations)
      if (paths.insert(declaration.path).second)
        all.push_back(declaration);
  };

  add(elastic_parameters());
  add(BulkLawPlugin::declarations());
  add({CrackLawPlugin::choice("Fracture/Model", "AT2", "The crack model, which may differ by region."),
       SplitPlugin::choice(
           "Fracture/Split", "directional",
           "The part of the elastic energy that drives a crack and is degraded by it. With a yield "
           "stress the default is volumetric-deviatoric, and with strength-surface none. With the plain "
           "formulation it is spectral, or hybrid for the cohesive model.")});
  add(shared_crack_parameters());
  add(CrackLawPlugin::declarations());
  add(fatigue_parameters());
  add(SplitPlugin::declarations());
  return all;
}

/// A default that depends on the crack model: for each item of Fracture/Model, what `rule` gives for its
/// name.
std::string by_model(const input::Parameters &given,
                     const std::function<std::string(const std::string &model)> &rule) {
  std::vector<std::string> values;
  for (const input::Entry &item : given["Fracture/Model"].items()) {
    const std::size_t start = item.text().find(':') + 1;
    const std::string value = rule(input::canonical(item.text().substr(start)));
    values.push_back(start == 0 ? value : item.text().substr(0, start) + ' ' + value);
  }
  if (std::all_of(values.begin(), values.end(),
                  [](const std::string &value) { return value.find(':') != std::string::npos; }))
    values.insert(values.begin(), rule(""));
  return fmt::format("{}", fmt::join(values, "; "));
}

/// The default that a crack law declares for a parameter, or an empty text.
std::string own_default(const std::string &model, const std::string &path) {
  for (const auto &[name, plugin] : CrackLawPlugin::all())
    for (const Declaration &own : plugin.parameters)
      if (own.path == path && input::canonical(name) == model)
        return own.default_value;
  return "";
}

std::string usual_splits(const input::Parameters &given) {
  return by_model(given, [&](const std::string &model) -> std::string {
    std::string split = own_default(model, "Fracture/Split");
    if (split.empty())
      split = given["Material/Yield stress"].empty() ? "spectral" : "volumetric-deviatoric";
    // Both are meant to degrade tension alone, which the directional split does.
    return is_corrected(given) && (split == "spectral" || split == "hybrid") ? "directional" : split;
  });
}

std::string usual_mesh_corrections(const input::Parameters &given) {
  if (!is_corrected(given))
    return "false";
  return by_model(given, [](const std::string &model) {
    const std::string own = own_default(model, "Fracture/Mesh correction");
    return own.empty() ? "true" : own;
  });
}

std::string first_flow_stresses(const input::Parameters &given) {
  std::vector<std::string> values;
  for (const input::Entry &item : given["Material/Hardening table"].items()) {
    const std::size_t start = item.text().find(':') + 1;
    const input::Entry table = item.piece(item.text().substr(start));
    values.push_back(item.text().substr(0, start) +
                     (table.empty() ? "" : fmt::format("{}", HardeningTable(table).flow_stress(0))));
  }
  return fmt::format("{}", fmt::join(values, "; "));
}

/// Cells whose sizes agree to about one percent share their material.
double rounded_size(double size) {
  int exponent = 0;
  const double fraction = std::frexp(size, &exponent);
  return std::ldexp(std::round(128 * fraction) / 128, exponent);
}

} // namespace

void declare_material(input::Parameters &parameters) {
  for (Declaration declaration : all_parameters()) {
    // The pattern holds for each value of the list, and the table of constants checks it there.
    if (declaration.path != "Material/Plane" && declaration.path != "Fracture/Fatigue") {
      declaration.help =
          declaration.choices.empty()
              ? input::trim(declaration.help + ' ' + declaration.pattern.description())
              : fmt::format("{} One of: {}.", declaration.help, fmt::join(declaration.choices, " | "));
      declaration.pattern = Pattern::list();
      declaration.choices.clear();
    }
    parameters.declare(declaration);
  }
  parameters.declare_choice("Fracture/Formulation", {"corrected", "plain"},
                            "With corrected, all cracks and slits have faces with contact, given ones grow "
                            "at the load of their true "
                            "length, and a crack on a support pays all of Gc. plain is the phase-field model "
                            "as the papers print it.");
  parameters.expect_regional_paths("Material/Hardening table");
  parameters.derive_default("Material/Yield stress", first_flow_stresses);
  parameters.derive_default("Fracture/Split", usual_splits);
  parameters.derive_default("Fracture/Anisotropy", [](const input::Parameters &given) {
    return given["Material/Orthotropic"].empty() ? "0" : "";
  });
  parameters.derive_default("Fracture/Mesh correction", usual_mesh_corrections);
  // The geometry has been declared before.
  parameters.derive_default("Geometry/Refinements", [](const input::Parameters &given) {
    return is_corrected(given) ? "automatic" : "2";
  });
}

template <int dim>
Catalogue<dim>::Catalogue(const input::Parameters &parameters, const std::vector<std::string> &regions,
                          double longest_length_scale)
    : table(parameters, all_parameters(), regions, longest_length_scale) {}

template <int dim> const Material<dim> &Catalogue<dim>::at(const Site &site) const {
  Constants constants(table, site.membership, site.position, rounded_size(site.cell_size));
  std::vector<double> key = constants.varying_values();
  key.push_back(by_cell_size ? rounded_size(site.cell_size) : 0);
  if (const auto known = materials.find({site.membership, key}); known != materials.end())
    return known->second;
  return admit(Material<dim>(std::move(constants)), std::move(key), site);
}

template <int dim>
const Material<dim> &Catalogue<dim>::admit(Material<dim> material, std::vector<double> key,
                                           const Site &site) const {
  by_cell_size |= material.constants.depend_on_cell_size();
  key.back() = by_cell_size ? rounded_size(site.cell_size) : 0;
  admit_crack_variables(material);
  is_inelastic |= !material.bulk->is_linear();
  diffuse |= material.crack->damages_diffusely;
  for (const auto level : {&DamageLevels::cracked, &DamageLevels::broken, &DamageLevels::severed})
    levels.*level = std::min(levels.*level, material.crack->levels.*level);
  if (const std::vector<StateField> own = material.bulk->state(); !own.empty())
    material.first_bulk_variable = offset_of(material.bulk_name, own);
  if (material.faces)
    material.first_face_variable = offset_of("faces", Faces<dim>::state());
  if (material.friction > 0 && (table.breaks || !table.corrected))
    material.first_friction_variable = offset_of("friction", BandFriction<dim>::state());
  return materials.emplace(std::pair(site.membership, std::move(key)), std::move(material)).first->second;
}

template <int dim>
int Catalogue<dim>::offset_of(const std::string &law, const std::vector<StateField> &variables) const {
  const auto [entry, is_new] = offsets.emplace(law, count_numbers<dim>(fields));
  if (is_new)
    fields.insert(fields.end(), variables.begin(), variables.end());
  return entry->second;
}

/// A crack law finds its variables right after the driving force, so all laws of a body that have any must
/// have the same.
template <int dim> void Catalogue<dim>::admit_crack_variables(const Material<dim> &material) const {
  const std::vector<StateField> own = material.crack->state();
  if (own.empty() || own.front().name == first_crack_variable)
    return;
  if (!first_crack_variable.empty())
    material.constants["Model"].fail(
        "has two models that each keep variables of their own. Choose one of them.");
  first_crack_variable = own.front().name;
  fields.insert(fields.begin() + 1, own.begin(), own.end());
  for (auto &[name, offset] : offsets)
    offset += count_numbers<dim>(own);
  for (auto &[key, other] : materials)
    for (int *offset :
         {&other.first_bulk_variable, &other.first_face_variable, &other.first_friction_variable})
      *offset += *offset > 0 ? count_numbers<dim>(own) : 0;
}

template <int dim> std::vector<std::string> Catalogue<dim>::unused() const {
  std::vector<std::string> paths;
  for (const auto &[name, constant] : table.constants)
    if (constant.is_set && table.used.count(name) == 0)
      paths.push_back(constant.path);
  return paths;
}

template class Catalogue<2>;
template class Catalogue<3>;

} // namespace glofrac::material
