#include <glofrac/local/competition.h>

namespace glofrac {
namespace {

/// Cracks compete only while a sweep changes d by more than this.
constexpr double fast_change = 0.005;

} // namespace

template <int dim>
bool is_cracking(const FractureProblem<dim> &problem, int cell, const Vector &change, double fastest) {
  const Discretization<dim> &cells = problem.cells();
  const mesh::Cell<dim> &nodes = cells.mesh.cells[cell];
  if (change[nodes[0]] > fastest / 3)
    return true;
  if (change[nodes[0]] <= fast_change / 2)
    return false;
  // Where d has a softening maximum, even a slow rise may end in a crack. On a crack's flank, l |grad d| is
  // d.
  const Nodal<dim> d = gather<dim>(nodes, problem.phase_field());
  return d.minCoeff() > 0.2 && d.maxCoeff() < cells.materials[cell]->crack->levels.broken &&
         (d.maxCoeff() - d.minCoeff()) * cells.materials[cell]->crack->length_scale <
             0.6 * d.mean() * cells.mesh.size(nodes);
}

template <int dim> bool cracks_compete(const FractureProblem<dim> &problem, const Vector &change) {
  constexpr double length_scales_apart = 7;
  const parallel::Layout &layout = problem.layout();
  const double fastest = layout.largest_magnitude(change);
  if (fastest < fast_change)
    return false;
  // The bounding box of the cracking cells, as the largest x and -x, and then their largest length scale.
  Eigen::Array<double, 2 * dim + 1, 1> largest = decltype(largest)::Constant(-1e300);
  const Discretization<dim> &cells = problem.cells();
  for (int cell = 0; cell < cells.n_cells(); ++cell)
    if (is_cracking(problem, cell, change, fastest)) {
      const mesh::Point<dim> &point = cells.mesh.nodes[cells.mesh.cells[cell][0]];
      largest = largest.max(
          (decltype(largest)() << point, -point, cells.materials[cell]->crack->length_scale).finished());
    }
  if (layout.distributed())
    parallel::max(largest.data(), largest.size());
  // One front in 3D spreads along itself, so only the two smaller extents count there.
  Eigen::Array<double, dim, 1> extents = largest.template head<dim>() + largest.template segment<dim>(dim);
  std::sort(extents.begin(), extents.end());
  return extents[1] > length_scales_apart * largest[2 * dim];
}

template decltype(is_cracking<2>) is_cracking<2>;
template decltype(is_cracking<3>) is_cracking<3>;
template decltype(cracks_compete<2>) cracks_compete<2>;
template decltype(cracks_compete<3>) cracks_compete<3>;

} // namespace glofrac
