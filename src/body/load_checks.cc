#include <glofrac/body/load_checks.h>

namespace glofrac {
namespace {

/// A coarse cell cannot carry a load whose misfit on it exceeds this fraction of the load's largest mean.
constexpr double largest_load_misfit = 0.1;
/// A displacement and a temperature act through their differences, so less is allowed for them.
constexpr double largest_field_misfit = 0.02;

template <int dim, class Nodes>
void add_cells_at(const mesh::GlobalMesh<dim> &mesh, const Nodes &nodes, std::set<int> &cells) {
  for (const int node : nodes)
    cells.insert(mesh.cells_at(node).begin(), mesh.cells_at(node).end());
}

/// Adds the global cells around those faces or cells on which an expression is far from multilinear. It takes
/// two layers, since the stress of a narrow load is still steep in the second.
template <int k, int dim>
void add_misfits(const mesh::Specimen<dim> &specimen, const std::vector<std::array<int, 1 << k>> &parts,
                 const input::Expression &value, double t, double largest_misfit, std::set<int> &cells,
                 double magnitude = 0) {
  if (!value.varies_in_space())
    return;
  const LoadSampler<k, dim> sampler(value, specimen.refinements, parts.size());
  std::vector<double> misfits;
  for (const auto &part : parts) {
    // An expression need not make sense within a hole, and the cells there are fine anyway.
    const auto corners = specimen.mesh.corners(part);
    const auto is_cut = [&](const mesh::Hole &hole) { return hole.distance_of_box(corners) < 0; };
    const auto fit = specimen.holes.any_near(corners, 0, is_cut) ? typename LoadSampler<k, dim>::Fit{0, 0}
                                                                 : sampler.fit(corners, t);
    magnitude = std::max(magnitude, fit.magnitude);
    misfits.push_back(fit.misfit);
  }
  std::set<int> touching;
  for (std::size_t number = 0; number < parts.size(); ++number)
    if (misfits[number] > largest_misfit * magnitude)
      add_cells_at(specimen.mesh, parts[number], touching);
  for (const int cell : touching)
    add_cells_at(specimen.mesh, specimen.mesh.cells[cell], cells);
}

} // namespace

std::vector<double> sample_steps(const std::vector<double> &load_factors) {
  constexpr std::size_t intervals = 8;
  std::vector<double> factors;
  for (std::size_t k = 0; k <= intervals; ++k)
    factors.push_back(load_factors[k * (load_factors.size() - 1) / intervals]);
  factors.erase(std::unique(factors.begin(), factors.end()), factors.end());
  return factors;
}

template <int dim> void LoadChecks<dim>::check_surroundings(const std::vector<double> &load_factors) const {
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  const mesh::Surroundings<dim> &outer = mesh.surroundings;
  if (!outer.exist())
    return;
  for (const mesh::Place<dim> *place : places.rigid)
    for (const int node : place->global_nodes())
      if (node >= outer.first_outer_node || outer.is_bonded(node))
        place->use().fail(
            fmt::format("needs \"{}\" to be rigid, but it reaches beyond Global problem/Zone. Make it "
                        "a *Rigid Body in the deck, and load its reference node.",
                        place->name()));
  for (const LoadItem<dim> &item : loads.pressures)
    for (const int side : item.place->outer_sides())
      if (!outer.sides[side].inside)
        item.value.entry().fail(fmt::format(
            "acts on \"{}\", which has shells, and those have no outward normal. Give a Traction.",
            item.place->name()));
  for (const auto *items : {&loads.tractions, &loads.pressures, &loads.total_forces})
    for (const LoadItem<dim> &item : *items)
      for (const int node : item.place->outer_nodes())
        if (const auto &unknown = outer.unknowns[dim * node + std::max(item.component, 0)];
            unknown.state != unknown.active)
          item.value.entry().fail(
              fmt::format("acts on the node {} in direction {}, in which Global problem/Matrix "
                          "has no stiffness.",
                          unknown.label, unknown.direction));

  const auto check_within = [&](const input::Expression &value) {
    for (const auto &element : outer.elements)
      for (const double t : sample_steps(load_factors))
        if (element.has_volume && value(mesh.centre(element.corners), t) != 0)
          value.entry().fail("must be zero outside Global problem/Zone, since the matrix does not tell what "
                             "forces it would cause there.");
  };
  for (const LoadItem<dim> &item : loads.body_forces)
    check_within(item.value);
  std::for_each(eigenstrains.sources.begin(), eigenstrains.sources.end(), check_within);
}

template <int dim>
bool LoadChecks<dim>::are_proportional(const std::vector<double> &load_factors, double load_ratio) const {
  const auto [least_step, largest_step] = std::minmax_element(load_factors.begin(), load_factors.end());
  const double least = std::min(*least_step, load_ratio * load_factors.back());
  const double largest = std::max(*largest_step, load_ratio * load_factors.back());
  const double peak = std::abs(least) > std::abs(largest) ? least : largest;
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  const auto scales = [&](const input::Expression &value, const mesh::Place<dim> *place) {
    std::vector<mesh::Point<dim>> points;
    if (place != nullptr)
      for (const int node : place->global_nodes())
        points.push_back(mesh.nodes[node]);
    if (points.empty())
      for (const mesh::Cell<dim> &cell : mesh.cells)
        points.push_back(mesh.centre(cell));
    if (!value.varies_in_space())
      points.resize(1);
    for (const mesh::Point<dim> &point : points)
      for (const double t : {least, 0.7 * least + 0.3 * largest, 0.3 * least + 0.7 * largest, largest})
        if (const double top = value(point, peak);
            std::abs(value(point, t) * peak - t * top) > 1e-6 * std::abs(top * peak))
          return false;
    return true;
  };
  for (const std::vector<LoadItem<dim>> *items : {&displacements, &loads.tractions, &loads.pressures,
                                                  &loads.total_forces, &loads.moments, &loads.body_forces})
    for (const LoadItem<dim> &item : *items)
      if (!scales(item.value, item.place))
        return false;
  // The area in which an obstacle touches grows with the load.
  for (const Fixture<dim> &fixture : fixtures.all)
    for (const auto *items : {&fixture.displacements, &fixture.forces})
      if (fixture.shape || !std::all_of(items->begin(), items->end(), [&](const LoadItem<dim> &item) {
            return scales(item.value, nullptr);
          }))
        return false;
  return (!loads.crack_pressure || scales(*loads.crack_pressure, nullptr)) &&
         std::all_of(eigenstrains.sources.begin(), eigenstrains.sources.end(),
                     [&](const input::Expression &source) { return scales(source, nullptr); });
}

template <int dim>
void LoadChecks<dim>::check_values(const mesh::Patch<dim> &patch,
                                   const std::vector<double> &load_factors) const {
  const auto check = [&](const input::Expression &value, const mesh::Mesh<dim> &mesh,
                         const mesh::Selection<dim> &part) {
    // The least and the largest t show a table that is too short. A fault in between stops the run at its
    // step.
    const auto [least, largest] = std::minmax_element(load_factors.begin(), load_factors.end());
    for (const double t : {load_factors.front(), load_factors.back(), *least, *largest}) {
      for (const mesh::Face<dim> &face : part.faces)
        value(mesh.centre(face), t);
      if (part.faces.empty())
        for (const int node : part.nodes)
          value(mesh.nodes[node], t);
    }
  };
  for (const auto *items : {&displacements, &loads.tractions, &loads.pressures})
    for (const LoadItem<dim> &item : *items) {
      check(item.value, patch.mesh(), item.place->on(patch));
      check(item.value, specimen.mesh, item.place->on_complement(patch.covered()));
    }
  for (const auto *items : {&loads.total_forces, &loads.moments})
    for (const LoadItem<dim> &item : *items)
      for (const double t : sample_steps(load_factors))
        if (!item.place->is_discrete())
          item.value(places.extents.at(item.place).centre, t);

  for (const Fixture<dim> &fixture : fixtures.all)
    for (const auto *items : {&fixture.displacements, &fixture.forces})
      for (const LoadItem<dim> &item : *items)
        for (const double t : sample_steps(load_factors))
          item.value(fixture.centre, t);

  const auto check_within = [&](const input::Expression &value) {
    for (int node = 0; value.uses_fields() && node < specimen.mesh.n_nodes(); ++node)
      if (!specimen.mesh.cells_at(node).empty() &&
          specimen.holes.nearest(specimen.mesh.nodes[node]).first >= 0)
        value(specimen.mesh.nodes[node], load_factors.back());
    for (const double t : {load_factors.front(), load_factors.back()}) {
      for (int cell = 0; cell < specimen.mesh.n_cells(); ++cell)
        if (!patch.covered()[cell])
          value(specimen.mesh.centre(specimen.mesh.cells[cell]), t);
      for (const mesh::Cell<dim> &cell : patch.mesh().cells)
        value(patch.mesh().centre(cell), t);
    }
  };
  for (const LoadItem<dim> &item : loads.body_forces)
    check_within(item.value);
  std::for_each(eigenstrains.sources.begin(), eigenstrains.sources.end(), check_within);
  if (loads.crack_pressure)
    check_within(*loads.crack_pressure);
}

template <int dim> std::set<int> LoadChecks<dim>::too_coarse(double t) const {
  std::set<int> cells;
  for (const auto *items : {&displacements, &loads.tractions, &loads.pressures})
    for (const LoadItem<dim> &item : *items)
      if (item.value.varies_in_space() && !places.is_rigid(item.place))
        add_misfits<dim - 1>(
            specimen, item.place->on_complement(std::vector<bool>(specimen.mesh.cells.size())).faces,
            item.value, t, items == &displacements ? largest_field_misfit : largest_load_misfit, cells);
  for (const LoadItem<dim> &item : loads.body_forces)
    add_misfits<dim>(specimen, specimen.mesh.cells, item.value, t, largest_load_misfit, cells);
  // The components of a stress are judged by the largest of them.
  double largest_stress = 0;
  for (const input::Expression &source : eigenstrains.sources)
    for (std::size_t cell = 0; &source != eigenstrains.temperature() && cell < specimen.mesh.cells.size();
         ++cell)
      largest_stress =
          std::max(largest_stress, std::abs(source(specimen.mesh.centre(specimen.mesh.cells[cell]), t)));
  for (const input::Expression &source : eigenstrains.sources)
    add_misfits<dim>(specimen, specimen.mesh.cells, source, t, largest_field_misfit, cells,
                     &source == eigenstrains.temperature() ? 0 : largest_stress);
  return cells;
}

template class LoadChecks<2>;
template class LoadChecks<3>;

} // namespace glofrac
