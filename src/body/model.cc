#include <glofrac/body/model.h>
#include <glofrac/input/error.h>

namespace glofrac {
namespace {

/// A length scale that the program chooses fits so many times into the body.
constexpr double lengths_per_extent = 25;
/// The core of a crack adds the fraction c h / l to its toughness along a row of cells, and more at a slant.
/// That turns a crack by about half as many radians towards the row. In 2D the corrected formulation keeps it
/// below this, which is 3 degrees.
constexpr double largest_widening = 0.1;
/// Without a length scale, automatic refinement bisects so many times where no front asks for more.
constexpr int elastic_refinements = 2;
/// Cells that are longer than this many times their width are taken to lie along the cracks.
constexpr double longest_core = 1.5;
/// The search for a region that holds no centre of a global cell looks at no more than so many fine ones.
constexpr double most_samples = 2e7;

template <int dim> mesh::Point<dim> lattice_centre(const mesh::Mesh<dim> &mesh, int cell, int index, int n) {
  return mesh.corners(mesh.cells[cell]) *
         mesh::shape_values<dim>((mesh::lattice_point<dim>(index, n).array() + 0.5) / n);
}

} // namespace

template <int dim>
Model<dim>::Model(const input::Parameters &parameters)
    : solver(parameters), specimen(parameters),
      materials(parameters, specimen.regions.names(), specimen.least_extent() / lengths_per_extent),
      loading(parameters, refined_specimen()) {
  specimen.regions.keep_only(materials.regions());
  survey_materials();
  if (materials.are_corrected() && fractures())
    specimen.set_back_tips([&](const mesh::Point<dim> &position, int cell) {
      const material::CrackLaw<dim> &law = *material_at(position, cell).crack;
      const double l = law.breakable ? law.length_scale : 0;
      return typename mesh::Specimen<dim>::Cap{law.cap_length * l, l};
    });
}

/// Builds the material of every global cell and of every region. A missing constant then shows before the
/// run, and the variables of all laws are known.
template <int dim> void Model<dim>::survey_materials() {
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  std::set<int> unseen = materials.regions();
  const auto look_at = [&](const mesh::Point<dim> &point, int cell, bool always) {
    const material::Site here = site(point, cell, fine_core(cell));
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
    material::Site anywhere = site(mesh.centre(mesh.cells[0]), 0, fine_core(0));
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

template <int dim>
double Model<dim>::core_width(const mesh::Mesh<dim> &mesh, const mesh::Cell<dim> &cell) const {
  if (!materials.are_corrected())
    return mesh.size(cell);
  // Each axis has the mean of its edges.
  mesh::Point<dim> edges =
      (mesh.corners(cell) * mesh::shape_gradients<dim>(mesh::Point<dim>::Constant(0.5))).colwise().norm();
  std::sort(edges.begin(), edges.end());
  return std::min(edges[1], longest_core * edges[0]);
}

template <int dim> const mesh::Specimen<dim> &Model<dim>::refined_specimen() {
  using CrackFaces = typename mesh::Specimen<dim>::CrackFaces;
  if (materials.are_corrected())
    specimen.crack_faces = fractures() ? CrackFaces::corrected : CrackFaces::sharp;
  if (!specimen.refines_automatically())
    return specimen;
  if (specimen.has_sharp_cracks()) {
    specimen.refinements = elastic_refinements - (specimen.mesh.bisected ? 1 : 0);
    return specimen;
  }
  if (!fractures())
    specimen.refinements_entry.fail(
        "is automatic, but Model none has no length scale, and the plain formulation "
        "refines no fronts. Give a number.");
  const int n = materials.regions().empty() && !materials.varies() ? 1 : 4;
  const double cells_per_widening = dim == 2 && materials.are_corrected() ? 1 / largest_widening : 0;
  specimen.refine_to([&](int cell) {
    double size = std::numeric_limits<double>::infinity();
    for (int k = 0; k < mesh::power(n, dim); ++k) {
      const auto &law = *materials.at(site(lattice_centre(specimen.mesh, cell, k, n), cell, 0)).crack;
      if (law.length_scale > 0)
        size = std::min(size, law.length_scale /
                                  std::max(law.cells_per_length, cells_per_widening * law.widening_factor));
    }
    return size;
  });
  return specimen;
}

template <int dim>
const material::Material<dim> &Model<dim>::material_at(const mesh::Point<dim> &point, int global_cell) const {
  return materials.at(site(point, global_cell, fine_core(global_cell)));
}

template <int dim>
const material::Material<dim> &Model<dim>::material_of(const mesh::Patch<dim> &patch, int cell) const {
  const mesh::Cell<dim> &nodes = patch.mesh().cells[cell];
  return materials.at(site(patch.centroid(cell), patch.keys()[cell].global_cell,
                           core_width(patch.mesh(), nodes) / (1 << patch.keys()[cell].coarseness)));
}

template <int dim> const material::Material<dim> &Model<dim>::base_material(int global_cell) const {
  material::Site outside =
      site(specimen.mesh.centre(specimen.mesh.cells[global_cell]), global_cell, fine_core(global_cell));
  if (has_base_material)
    outside.membership.clear();
  return materials.at(outside);
}

template <int dim>
std::vector<const material::Material<dim> *> Model<dim>::sample_materials(int global_cell, int n) const {
  std::vector<const material::Material<dim> *> samples(mesh::power(n, dim));
  const double core = fine_core(global_cell);
  std::vector<int> last_regions;
  for (int k = 0; k < mesh::power(n, dim); ++k) {
    material::Site here = site(lattice_centre(specimen.mesh, global_cell, k, n), global_cell, core);
    const bool is_like_last = k > 0 && !materials.varies() && here.membership == last_regions;
    samples[k] = is_like_last ? samples[k - 1] : &materials.at(here);
    last_regions = std::move(here.membership);
  }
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
