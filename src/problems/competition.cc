#include <glofrac/problems/competition.h>

namespace glofrac::problems {
namespace {

/// A sweep that changes d by less than this decides no race.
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
  return d.minCoeff() > 0.2 && d.maxCoeff() < 0.9 &&
         (d.maxCoeff() - d.minCoeff()) * cells.materials[cell]->crack->length_scale <
             0.6 * d.mean() * cells.mesh.size(nodes);
}

template <int dim> bool cracks_compete(const FractureProblem<dim> &problem, const Vector &change) {
  constexpr double length_scales_apart = 7;
  const parallel::Layout &layout = problem.layout();
  const double fastest = layout.largest_magnitude(change);
  if (fastest < fast_change)
    return false;
  // These are the largest of x, of -x, and of the length scale.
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

template bool is_cracking(const FractureProblem<2> &, int, const Vector &, double);
template bool is_cracking(const FractureProblem<3> &, int, const Vector &, double);
template bool cracks_compete(const FractureProblem<2> &, const Vector &);
template bool cracks_compete(const FractureProblem<3> &, const Vector &);

} // namespace glofrac::problems
