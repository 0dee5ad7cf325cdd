// How the loads act on the nodes and Gauss points of a mesh.

#include <glofrac/problems/loading.h>

namespace glofrac::problems {
namespace {

/// A coarse cell cannot carry a load whose misfit on it exceeds this share of the load's largest mean.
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
                 const input::Expression &value, double t, double largest_misfit, std::set<int> &cells) {
  if (!value.varies_in_space())
    return;
  const LoadSampler<k, dim> sampler(value, specimen.refinements, parts.size());
  std::vector<double> misfits;
  double magnitude = 0;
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

template <int dim>
void Loading<dim>::add_forces(const Discretization<dim> &discretization, const Selector &select,
                              const std::vector<bool> &skipped, double t, Vector &forces) const {
  const mesh::Mesh<dim> &mesh = discretization.mesh;
  for (const auto *items : {&tractions, &pressures})
    for (const Item &item : *items) {
      const mesh::Selection<dim> part = select(*item.place);
      const LoadSampler<dim - 1, dim> sampler(item.value, bisections(mesh), part.faces.size());
      for (std::size_t number = 0; number < part.faces.size(); ++number)
        add_face_load(mesh, part, number, item.component, sampler.values(mesh.corners(part.faces[number]), t),
                      forces);
    }

  // An even traction has its resultant at the centroid, so a rigid place needs nothing else.
  for (const Item &item : total_forces) {
    const mesh::Selection<dim> part = select(*item.place);
    const auto &[area, centre] = extents.at(item.place);
    const double force = item.value(centre, t) / specimen.thickness;
    for (std::size_t number = 0; number < part.faces.size(); ++number)
      add_face_load<dim>(mesh, part, number, item.component, FaceValues<dim>::Constant(force / area), forces);
    for (std::size_t k = 0; k < part.shares.size(); ++k)
      forces[dim * part.nodes[k] + item.component] += part.shares[k] * force;
  }

  const Table<dim> transposed = ReferenceCell<dim>::get().values.transpose();
  for (const Item &item : body_forces) {
    const LoadSampler<dim, dim> sampler(item.value, bisections(mesh), mesh.cells.size());
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      if (skipped.empty() || !skipped[cell]) {
        const Lanes<dim> weighted =
            discretization.shapes[cell]->weights * sampler.values(mesh.corners(mesh.cells[cell]), t);
        scatter<dim>(mesh.cells[cell], times<dim>(transposed, weighted), forces, dim, item.component);
      }
  }
}

template <int dim>
std::vector<Lanes<dim>> Loading<dim>::thermal_strains(const Discretization<dim> &discretization,
                                                      const std::vector<bool> &skipped, double t) const {
  if (!temperature_rise)
    return {};
  const mesh::Mesh<dim> &mesh = discretization.mesh;
  const LoadSampler<dim, dim> sampler(*temperature_rise, bisections(mesh), mesh.cells.size());
  std::vector<Lanes<dim>> strains(mesh.cells.size(), Lanes<dim>::Zero());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (skipped.empty() || !skipped[cell])
      strains[cell] = discretization.materials[cell]->elasticity.thermal_expansion *
                      sampler.values(mesh.corners(mesh.cells[cell]), t);
  return strains;
}

template <int dim> std::set<int> Loading<dim>::too_coarse(double t) const {
  std::set<int> cells;
  for (const auto *items : {&displacements, &tractions, &pressures})
    for (const Item &item : *items)
      if (item.value.varies_in_space() && !is_rigid(item.place))
        add_misfits<dim - 1>(
            specimen, item.place->on_complement(std::vector<bool>(specimen.mesh.cells.size())).faces,
            item.value, t, items == &displacements ? largest_field_misfit : largest_load_misfit, cells);
  for (const Item &item : body_forces)
    add_misfits<dim>(specimen, specimen.mesh.cells, item.value, t, largest_load_misfit, cells);
  if (temperature_rise)
    add_misfits<dim>(specimen, specimen.mesh.cells, *temperature_rise, t, largest_field_misfit, cells);
  return cells;
}

template void Loading<2>::add_forces(const Discretization<2> &, const Selector &, const std::vector<bool> &,
                                     double, Vector &) const;
template void Loading<3>::add_forces(const Discretization<3> &, const Selector &, const std::vector<bool> &,
                                     double, Vector &) const;
template std::vector<Lanes<2>> Loading<2>::thermal_strains(const Discretization<2> &,
                                                           const std::vector<bool> &, double) const;
template std::vector<Lanes<3>> Loading<3>::thermal_strains(const Discretization<3> &,
                                                           const std::vector<bool> &, double) const;
template std::set<int> Loading<2>::too_coarse(double) const;
template std::set<int> Loading<3>::too_coarse(double) const;

} // namespace glofrac::problems
