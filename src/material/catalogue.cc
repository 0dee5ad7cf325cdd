#include <glofrac/input/text.h>
#include <glofrac/material/catalogue.h>
#include <glofrac/material/fatigue.h>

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
           "axis, and its forces and energies are those of the whole ring.",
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
          {"Material/Fiber angle", "0", Pattern::number(),
           "The direction a of the fibers, from the x axis towards y. Unit: degrees."},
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
           "Fracture/Split", "spectral",
           "The part of the elastic energy that drives a crack and is degraded by it. With a yield "
           "stress the default is volumetric-deviatoric, and some crack models have their own.")});
  add(shared_crack_parameters());
  add(CrackLawPlugin::declarations());
  add(fatigue_parameters());
  add(SplitPlugin::declarations());
  return all;
}

/// The default of Fracture/Split: for each item of Fracture/Model, the split that its law asks for.
std::string usual_splits(const input::Parameters &given) {
  const std::string otherwise = given["Material/Yield stress"].empty() ? "spectral" : "volumetric-deviatoric";
  std::vector<std::string> splits;
  for (const input::Entry &item : given["Fracture/Model"].items()) {
    const std::size_t start = item.text().find(':') + 1;
    std::string split = otherwise;
    for (const auto &[name, plugin] : CrackLawPlugin::all())
      for (const Declaration &own : plugin.parameters)
        if (own.path == "Fracture/Split" &&
            input::canonical(name) == input::canonical(item.text().substr(start)))
          split = own.default_value;
    splits.push_back(start == 0 ? split : item.text().substr(0, start) + ' ' + split);
  }
  if (std::all_of(splits.begin(), splits.end(),
                  [](const std::string &split) { return split.find(':') != std::string::npos; }))
    splits.insert(splits.begin(), otherwise);
  return fmt::format("{}", fmt::join(splits, "; "));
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
  parameters.derive_default("Fracture/Split", usual_splits);
}

template <int dim>
Catalogue<dim>::Catalogue(const input::Parameters &parameters, const std::vector<std::string> &regions)
    : table(parameters, all_parameters(), regions) {}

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
  if (const std::vector<StateField> own = material.bulk->state(); !own.empty()) {

    const auto [entry, is_new] = bulk_offsets.emplace(material.bulk_name, count_numbers<dim>(fields));
    if (is_new)
      fields.insert(fields.end(), own.begin(), own.end());
    material.first_bulk_variable = entry->second;
  }
  return materials.emplace(std::pair(site.membership, std::move(key)), std::move(material)).first->second;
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
  for (auto &[name, offset] : bulk_offsets)
    offset += count_numbers<dim>(own);
  for (auto &[key, other] : materials)
    other.first_bulk_variable += other.first_bulk_variable > 0 ? count_numbers<dim>(own) : 0;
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
