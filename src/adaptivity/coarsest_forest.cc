#include <glofrac/adaptivity/coarsest_forest.h>
#include <glofrac/mesh/crack_fronts.h>
#include <glofrac/mesh/demands.h>

namespace glofrac {
namespace {

/// Whether one cell may stand for two places of a material whose constants vary smoothly.
template <int dim> bool are_alike(const material::Material<dim> &a, const material::Material<dim> &b) {
  constexpr double fraction = 0.02;
  const auto close = [](double x, double y) { return std::abs(x - y) <= fraction * std::abs(x); };
  return a.crack->breakable == b.crack->breakable && close(a.crack->toughness, b.crack->toughness) &&
         close(a.crack->critical_energy, b.crack->critical_energy) &&
         close(a.elasticity.thermal_expansion, b.elasticity.thermal_expansion) &&
         a.stiffness().isApprox(b.stiffness(), fraction);
}

/// Whether a cell of the `whole` material may hold some of another until damage is near. That is so if both
/// deform alike, and the survey would refine the cell before the other could matter.
template <int dim>
bool stands_in_for(const material::Material<dim> &whole, const material::Material<dim> &other) {
  return whole.crack->breakable && !whole.crack->damages_diffusely && !other.crack->breakable &&
         whole.bulk->is_linear() && other.bulk->is_linear() && whole.density == other.density &&
         whole.elasticity.thermal_expansion == other.elasticity.thermal_expansion &&
         whole.moduli() == other.moduli();
}

/// Whether a slit touches a cell other than along one of its faces, or with an end or the seeds behind that.
template <int dim>
bool is_cut_by(const mesh::Slit &slit, const Eigen::Matrix<double, dim, 1 << dim> &corners,
               double fine_size) {
  Eigen::Matrix<double, 2, 1 << dim> local;
  for (int corner = 0; corner < 1 << dim; ++corner)
    local.col(corner) = slit.coordinates(corners.col(corner).template head<2>());
  const auto box = mesh::box_around(local);
  const double margin = 0.05 * fine_size;
  const auto touches = [&](double from, double to) {
    return box.exteriorDistance(Eigen::AlignedBox2d(mesh::Point<2>(from, 0), mesh::Point<2>(to, 0))) < margin;
  };
  if (touches(0, slit.seeded_lips[0].second) ||
      touches(slit.length() - slit.seeded_lips[1].second, slit.length()))
    return true;
  if (box.min().y() > margin || box.max().y() < -margin || box.max().x() < 0 || box.min().x() > slit.length())
    return false;
  for (int side = 0; side < 2 * dim; ++side) {
    bool along = true;
    for (int corner = 0; corner < 1 << dim; ++corner)
      along &= (corner >> side / 2 & 1) != side % 2 || std::abs(local(1, corner)) < 1e-4 * fine_size;
    if (along)
      return false;
  }
  return true;
}

} // namespace

template <int dim>
CoarsestForest<dim>::CoarsestForest(const Model<dim> &model, const LocalDomainSettings &settings)
    : model(model), specimen(model.specimen), uniform(specimen.cells_where(settings.initial)),
      cut(uniform.size()), forest(specimen.levels(), cut) {
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  for (const int cell : specimen.cut_cells())
    cut[cell] = true;
  // Nodes slide onto a hole by less than a cell, and none of them may be a hanging one.
  for (int cell = 0; !specimen.holes.empty() && cell < mesh.n_cells(); ++cell) {
    const auto corners = mesh.corners(mesh.cells[cell]);
    const double margin = 2 * std::ldexp(mesh.size(mesh.cells[cell]), -forest.levels()[cell]);
    if (specimen.holes.any_near(
            corners, margin, [&](const mesh::Hole &hole) { return hole.distance_of_box(corners) < margin; }))
      uniform[cell] = true;
  }
  for (const auto &[name, place] : model.loading.places.all) {
    for (const int cell : place.unresolved_cells())
      uniform[cell] = true;
    for (const int node : place.global_points())
      for (const int cell : mesh.cells_at(node))
        uniform[cell] = true;
  }
}

template <int dim> const mesh::Forest<dim> &CoarsestForest<dim>::over(const std::vector<bool> &covered) {
  for (int cell = 0; cell < specimen.mesh.n_cells(); ++cell) {
    if (!covered[cell] || forest.covered()[cell])
      continue;
    // The patch refuses a tree that is too deep for its keys.
    if (uniform[cell] || dim * forest.levels()[cell] > 24) {
      forest.cover(cell);
      continue;
    }
    forest.plant(cell);
    if (cut[cell])
      resolve_flaws(forest.root(cell));
    if (!model.materials.regions().empty() || model.materials.varies())
      resolve_materials(forest.root(cell));
  }
  return forest;
}

template <int dim> mesh::Forest<dim> CoarsestForest<dim>::at_start(const std::vector<bool> &covered) {
  mesh::Forest<dim> result = over(covered);
  std::vector<mesh::Demand<dim>> demands;
  if (!specimen.slits.empty() || !specimen.cracks.empty())
    for (const mesh::Front &front : specimen.fronts().fronts)
      for (const mesh::FrontPoint &point : front.samples)
        demands.emplace_back(point.position.head<dim>(), 0);
  // No process zone has spread around them yet, so the cells grow more slowly than they do later.
  mesh::Demands<dim>(std::move(demands), 2 * tip_slope<dim>()).refine(specimen.mesh, result);
  return result;
}

template <int dim> bool CoarsestForest<dim>::meets_flaw(const mesh::CellKey &key) const {
  const auto corners = mesh::corners_of(specimen.mesh, forest, key);
  const auto box = mesh::box_around(corners);
  const double fine_size = std::ldexp(box.sizes().maxCoeff(), -key.coarseness);
  const auto is_near = [&](const mesh::Crack &crack) {
    double height = std::numeric_limits<double>::infinity();
    double depth = height;
    for (int corner = 0; corner < 1 << dim; ++corner) {
      const double own = crack.height(mesh::in_space(mesh::Point<dim>(corners.col(corner))));
      height = std::min(height, own);
      depth = std::min(depth, -own);
    }
    return std::max(height, depth) < 1.5 * fine_size &&
           crack.distance(mesh::in_space(box.center().eval())) < box.diagonal().norm() / 2 + fine_size;
  };
  return specimen.cracks.any_near(corners, 2 * box.diagonal().norm(), is_near) ||
         specimen.slits.any_near(corners, box.diagonal().norm(), [&](const mesh::Slit &slit) {
           return is_cut_by<dim>(slit, corners, fine_size);
         });
}

template <int dim> void CoarsestForest<dim>::resolve_flaws(const mesh::CellKey &key) {
  if (key.coarseness == 0 || !meets_flaw(key))
    return;
  forest.split(key);
  for (int corner = 0; corner < 1 << dim; ++corner)
    resolve_flaws(forest.child(key, corner));
}

template <int dim> void CoarsestForest<dim>::resolve_materials(const mesh::CellKey &root) {
  using Law = const material::Material<dim> *;
  const bool smooth = model.materials.regions().empty() && !model.materials.inelastic();
  // The laws of the finest cells, in the order of the tree, and the cells whose own law does not fit all of
  // theirs.
  std::vector<Law> finest;
  std::vector<mesh::CellKey> mixed;
  const auto descend = [&](const auto &self, const mesh::CellKey &key) -> void {
    const auto *own = &model.material_at(
        specimen.mesh.position(key.global_cell, forest.reference(key, mesh::Point<dim>::Constant(0.5))),
        key.global_cell);
    if (key.coarseness == 0)
      return finest.push_back(own);
    const auto first = static_cast<std::ptrdiff_t>(finest.size());
    const std::size_t mixed_before = mixed.size();
    for (int corner = 0; corner < 1 << dim; ++corner)
      self(self, forest.child(key, corner));
    const auto fits = [&](Law other) {
      return other == own || (smooth && are_alike(*own, *other)) || stands_in_for(*own, *other);
    };
    if (std::all_of(finest.begin() + first, finest.end(), fits))
      mixed.resize(mixed_before);
    else
      mixed.push_back(key);
  };
  descend(descend, root);
  for (const mesh::CellKey &key : mixed)
    forest.split(key);
}

template class CoarsestForest<2>;
template class CoarsestForest<3>;

} // namespace glofrac
