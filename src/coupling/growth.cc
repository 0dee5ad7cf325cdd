#include <glofrac/coupling/growth.h>

namespace glofrac::coupling {
namespace {

/// Every change of the domain costs a new factorization. So once one cell must join, so do all that are
/// within this share of doing the same.
constexpr double nearly = 0.8;

/// The fracture domain's own boundary reflects d, which makes a small domain too weak. Its cells cost little,
/// so it grows at this share of the threshold.
constexpr double inner_share = 0.2;

/// A homogeneous bar peaks at d = 1/4 and then localizes, which coarse cells cannot. At this d it carries 93%
/// of its strength.
constexpr double largest_coarse_damage = 0.15;

/// Small steps never reach the plastic threshold, so all steps together may add only this many times it. By
/// default that is 0.2%, the proof strain.
constexpr double plastic_steps = 20;

/// Collects cells with how far each is towards its threshold, where 1 is the threshold itself.
class Candidates {
public:
  void add(int cell, double progress) {
    if (progress > nearly)
      cells.insert(cell);
    due |= progress > 1;
  }
  /// Takes in what the other ranks have found.
  Candidates &of_all_ranks() {
    due = parallel::any(due);
    if (due)
      for (const int cell : parallel::join(std::vector(cells.begin(), cells.end())))
        cells.insert(cell);
    return *this;
  }
  std::vector<int> chosen() const {
    return due ? std::vector<int>(cells.begin(), cells.end()) : std::vector<int>();
  }

private:
  std::set<int> cells;
  bool due = false;
};

} // namespace

template <int dim>
std::vector<int> Growth<dim>::reached_by_crack(const problems::Vector &phase_field,
                                               const problems::GlobalProblem<dim> *global) const {
  Candidates candidates;
  for (const mesh::OpenFace<dim> &face : patch.open_faces())
    if (face.kind == mesh::OpenFace<dim>::interface) {
      const int cell =
          model.specimen.mesh.neighbour(face.global_face / (2 * dim), face.global_face % (2 * dim));
      const double level =
          global != nullptr ? std::min(global->damage_level(cell), largest_coarse_damage) : 0;
      candidates.add(cell, (phase_field(face.nodes).maxCoeff() - level) / settings.growth_threshold);
    }
  return candidates.of_all_ranks().chosen();
}

template <int dim>
std::vector<int> Growth<dim>::nucleating(const problems::GlobalProblem<dim> &global) const {
  const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  problems::Vector ratios = global.stress_ratios();
  if (global.damaged())
    keep_summits(ratios);
  for (const int node : loaded_points(global))
    ratios[node] = std::numeric_limits<double>::infinity();
  std::vector<int> cells;
  Candidates yielding;
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    if (patch.covered()[cell])
      continue;
    if (ratios(mesh.cells[cell]).maxCoeff() > settings.nucleation_fraction ||
        global.damage_level(cell) > largest_coarse_damage)
      cells.push_back(cell);
    else
      yielding.add(cell,
                   std::max(global.plastic_increment(cell), global.plastic_strain(cell) / plastic_steps) /
                       (settings.plastic_threshold + 1e-300));
  }
  for (const int cell : yielding.chosen())
    cells.push_back(cell);
  return cells;
}

/// Around a crack tip the stress is high over a wide area, but no other crack starts on that slope, and
/// damaged coarse cells follow it well. A plateau counts as a summit.
template <int dim> void Growth<dim>::keep_summits(problems::Vector &ratios) const {
  const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  const problems::Vector all = ratios;
  for (int node = 0; node < mesh.n_nodes(); ++node)
    for (const int cell : mesh.cells_at(node))
      if (ratios[node] > settings.nucleation_fraction &&
          (patch.covered()[cell] || all(mesh.cells[cell]).maxCoeff() > (1 + 1e-3) * all[node]))
        ratios[node] = 0;
}

/// The displacement under a point force grows with the logarithm of the cell size, so a coarse mesh would be
/// much too stiff. A point that only stops a rigid motion carries nothing, and stays coarse.
template <int dim>
std::vector<int> Growth<dim>::loaded_points(const problems::GlobalProblem<dim> &global) const {
  std::vector<int> points;
  for (const auto &[name, place] : model.loading.places())
    for (const int node : place.global_points())
      for (const int cell : model.specimen.mesh.cells_at(node))
        if (!patch.covered()[cell])
          points.push_back(node);
  if (points.empty())
    return points;

  problems::Measurement unused;
  const problems::Vector forces = global.measure(unused);
  const double negligible = 1e-3 * forces.lpNorm<Eigen::Infinity>();
  std::set<int> loaded;
  for (const auto &support : global.support_list())
    if (support.item->place->global_points().count(support.dof / dim) > 0 &&
        std::abs(forces[support.dof]) > negligible)
      loaded.insert(support.dof / dim);
  // At a support with an area, the same unknown carries a distributed force.
  for (const auto &support : global.support_list())
    if (support.item->place->global_points().count(support.dof / dim) == 0 &&
        std::abs(forces[support.dof]) > negligible)
      loaded.erase(support.dof / dim);
  return {loaded.begin(), loaded.end()};
}

template <int dim>
std::vector<int> Growth<dim>::starting_to_break(const problems::FractureProblem<dim> &local,
                                                const std::vector<bool> &fracture_domain) const {
  // AT2 is damaged from the start, so for it damage starts at the growth threshold.
  const double onset = model.materials.model() == material::Model::at2 ? settings.growth_threshold : 1e-300;
  Candidates candidates;
  for (int cell = 0; cell < patch.mesh().n_cells(); ++cell)
    if (const int parent = patch.keys()[cell].global_cell; !fracture_domain[parent]) {
      const auto &crack = local.cells().materials[cell]->crack;
      candidates.add(parent, crack.homogeneous_damage(local.driving_energy()[cell]).maxCoeff() / onset);
      candidates.add(parent, local.image()(patch.mesh().cells[cell]).maxCoeff() /
                                 (inner_share * settings.growth_threshold));
    }
  return candidates.of_all_ranks().chosen();
}

template class Growth<2>;
template class Growth<3>;

} // namespace glofrac::coupling
