#include <glofrac/body/model.h>
#include <glofrac/input/error.h>

namespace glofrac {
namespace {

/// The search for a region that holds no centre of a global cell looks at no more than so many fine ones.
constexpr double most_samples = 2e7;

template <int dim> mesh::Point<dim> lattice_centre(const mesh::Mesh<dim> &mesh, int cell, int index, int n) {
  return mesh.corners(mesh.cells[cell]) *
         mesh::shape_values<dim>((mesh::lattice_point<dim>(index, n).array() + 0.5) / n);
}

} // namespace

template <int dim>
Model<dim>::Model(const input::Parameters &parameters)
    : solver(parameters), specimen(parameters), materials(parameters, specimen.regions.names()),
      loading(parameters, refined_specimen()) {
  specimen.regions.keep_only(materials.regions());
  survey_materials();
}

/// Builds the material of every global cell and of every region. A missing constant then shows before the
/// run, and the variables of all laws are known.
template <int dim> void Model<dim>::survey_materials() {
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  std::set<int> unseen = materials.regions();
  const auto look_at = [&](const mesh::Point<dim> &point, int cell, bool always) {
    const material::Site here = site(point, cell, specimen.fine_size(cell));
    for (const int region : here.membership)
      always |= unseen.erase(region) > 0;
    if (always)
      materials.at(here);
  };
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    look_at(mesh.centre(mesh.cells[cell]), cell, true);
  if (const int n = 1 << specimen.refinements; n > 1 && mesh.n_cells() * std::pow(n, dim) <= most_samples) {
    unseen = materials.regions();
    for (int cell = 0; cell < mesh.n_cells() && !unseen.empty(); ++cell)
      for (int k = 0; k < mesh::power(n, dim); ++k)
        look_at(lattice_centre(mesh, cell, k, n), cell, false);
  }
  try {
    base_material(0);
  } catch (const input::Error &) {
    // Every cell has had its material, so the regions cover the body.
    has_base_material = false;
  }
  const bool searched = mesh.n_cells() * std::pow(2, dim * specimen.refinements) <= most_samples;
  for (const int region : unseen) {
    material::Site anywhere = site(mesh.centre(mesh.cells[0]), 0, specimen.fine_size(0));
    if (has_base_material)
      anywhere.membership.clear();
    anywhere.membership.insert(
        std::lower_bound(anywhere.membership.begin(), anywhere.membership.end(), region), region);
    materials.at(anywhere);
    if (searched)
      empty_regions.push_back(specimen.regions.names()[region]);
  }
}

template <int dim>
material::Site Model<dim>::site(const mesh::Point<dim> &point, int global_cell, double cell_size) const {
  material::Site result{specimen.regions.membership(point, global_cell), {}, cell_size};
  std::copy_n(point.data(), dim, result.position.begin());
  return result;
}

template <int dim> const mesh::Specimen<dim> &Model<dim>::refined_specimen() {
  if (!specimen.refines_automatically())
    return specimen;
  if (!fractures())
    specimen.refinements_entry.fail("is automatic, but Model none has no length scale. Give a number.");
  const int n = materials.regions().empty() && !materials.varies() ? 1 : 4;
  specimen.refine_to([&](int cell) {
    double size = std::numeric_limits<double>::infinity();
    for (int k = 0; k < mesh::power(n, dim); ++k) {
      const auto &law = *materials.at(site(lattice_centre(specimen.mesh, cell, k, n), cell, 0)).crack;
      if (law.length_scale > 0)
        size = std::min(size, law.length_scale / law.cells_per_length);
    }
    return size;
  });
  return specimen;
}

template <int dim>
const material::Material<dim> &Model<dim>::material_at(const mesh::Point<dim> &point, int global_cell) const {
  return materials.at(site(point, global_cell, specimen.fine_size(global_cell)));
}

template <int dim>
const material::Material<dim> &Model<dim>::material_of(const mesh::Patch<dim> &patch, int cell) const {
  const mesh::Cell<dim> &nodes = patch.mesh().cells[cell];
  return materials.at(site(patch.mesh().centre(nodes), patch.keys()[cell].global_cell,
                           patch.mesh().size(nodes) / (1 << patch.keys()[cell].coarseness)));
}

template <int dim> const material::Material<dim> &Model<dim>::base_material(int global_cell) const {
  material::Site outside = site(specimen.mesh.centre(specimen.mesh.cells[global_cell]), global_cell,
                                specimen.fine_size(global_cell));
  if (has_base_material)
    outside.membership.clear();
  return materials.at(outside);
}

template <int dim>
std::vector<const material::Material<dim> *> Model<dim>::sample_materials(int global_cell, int n) const {
  std::vector<const material::Material<dim> *> samples(mesh::power(n, dim));
  for (int k = 0; k < mesh::power(n, dim); ++k)
    samples[k] = &material_at(lattice_centre(specimen.mesh, global_cell, k, n), global_cell);
  return samples;
}

template <int dim> std::vector<bool> Model<dim>::fine_cells() const {
  std::vector<bool> fine = specimen.flawed_cells();
  if (loading.loads.crack_pressure)
    for (const int face : specimen.mesh.crack_lips)
      for (const int node : specimen.mesh.face(face))
        for (const int cell : specimen.mesh.cells_at(node))
          fine[cell] = true;
  for (const auto &[name, place] : loading.places.all)
    for (const int cell : place.unresolved_cells())
      fine[cell] = true;
  return fine;
}

template struct Model<2>;
template struct Model<3>;

} // namespace glofrac
