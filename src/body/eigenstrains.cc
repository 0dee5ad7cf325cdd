#include <glofrac/body/eigenstrains.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac {

template <int dim>
Eigenstrains<dim>::Eigenstrains(const input::Parameters &parameters, const input::Tables &tables) {
  if (const input::Entry entry = parameters["Loading/Temperature"]; !entry.empty()) {
    sources.emplace_back(entry, input::Expression::Variables::space_and_load, tables);
    components.push_back(-1);
  }
  read_initial_stress(parameters["Loading/Initial stress"], tables);
  if (dim == 2 && parameters["Material/Plane"].text() == "stress")
    for (std::size_t k = 0; k < sources.size(); ++k)
      if (components[k] == 3 && !sources[k].is_zero() && !sources[k].uses_fields())
        sources[k].entry().fail("has the component zz, which is zero in plane stress. Remove it.");
}

template <int dim>
void Eigenstrains<dim>::read_initial_stress(const input::Entry &entry, const input::Tables &tables) {
  const std::vector<std::string> names = dim == 2
                                             ? std::vector<std::string>{"xx", "yy", "xy", "zz"}
                                             : std::vector<std::string>{"xx", "yy", "zz", "xy", "xz", "yz"};
  const auto add = [&](const std::string &name, const input::Entry &value) {
    const auto found = std::find_if(names.begin(), names.end(), [&](const std::string &own) {
      return std::is_permutation(own.begin(), own.end(), name.begin(), name.end());
    });
    if (found == names.end())
      entry.fail(fmt::format(R"(has the component "{}". Choose among {}.)", name, fmt::join(names, ", ")));
    if (sources.emplace_back(value, input::Expression::Variables::space_and_load, tables).uses("t"))
      value.fail("depends on t, but it is the stress before any load. Remove t.");
    components.push_back(static_cast<int>(found - names.begin()));
  };
  for (const input::Entry &item : entry.items()) {
    if (item.text().find(':') != std::string::npos) {
      const auto [name, value] = item.named("COMPONENT: EXPRESSION");
      add(name, value);
      continue;
    }
    const std::size_t before = sources.size();
    for (const std::string &name : names)
      if (const input::Entry value = item.piece(item.text() + "_" + name);
          value.named_fields().count(input::canonical(value.text())) > 0)
        add(name, value);
    if (sources.size() == before)
      item.fail(fmt::format(
          R"(has "{}", which is no field of stresses in Loading/Fields. Name one, or write "xx: EXPRESSION; ...".)",
          item.text()));
  }
}

template <int dim>
material::Strain<dim> Eigenstrains<dim>::of(const material::Material<dim> &law,
                                            const std::function<Lanes<dim>(std::size_t)> &value_of) const {
  material::Strain<dim> result =
      temperature() != nullptr ? law.elasticity.thermal_strain(value_of(0)) : material::Strain<dim>::zero();
  for (std::size_t k = temperature() != nullptr ? 1 : 0; k < sources.size(); ++k) {
    if (std::exchange(known_law, &law) != &law)
      compliance = law.compliance();
    const Lanes<dim> stress = value_of(k);
    for (int row = 0; row < compliance.rows(); ++row)
      (row < material::n_components<dim> ? result.voigt[row] : result.normal) -=
          compliance(row, components[k]) * stress;
  }
  return result;
}

template <int dim>
std::vector<material::Strain<dim>> Eigenstrains<dim>::in_cells(const Discretization<dim> &cells,
                                                               double t) const {
  std::vector<LoadSampler<dim, dim>> samplers;
  samplers.reserve(sources.size());
  for (const input::Expression &source : sources)
    samplers.emplace_back(source, 0, cells.mesh.cells.size());
  std::vector<material::Strain<dim>> strains(exist() ? cells.mesh.cells.size() : 0);
  for (std::size_t cell = 0; cell < strains.size(); ++cell)
    strains[cell] = of(*cells.materials[cell], [&](std::size_t k) {
      return cells.shapes[cell]->at_own_points(
          samplers[k].values(cells.mesh.corners(cells.mesh.cells[cell]), t));
    });
  return strains;
}

template class Eigenstrains<2>;
template class Eigenstrains<3>;

} // namespace glofrac
