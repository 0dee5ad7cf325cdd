#include <glofrac/body/rigid_place.h>

#include <Eigen/LU>
#include <fmt/format.h>

namespace glofrac {

template <int dim>
RigidPlace<dim>::RigidPlace(const mesh::Place<dim> &place, const mesh::Patch<dim> &patch,
                            const mesh::Point<dim> &centre, const std::vector<Hold> &candidates)
    : place(&place), centre(centre) {
  const std::vector<mesh::Point<dim>> &positions = patch.mesh().nodes;
  const std::vector<int> nodes = place.on(patch).nodes;
  for (const int node : nodes)
    radius = std::max(radius, (positions[node] - centre).norm());
  radius = parallel::max(radius);
  const mesh::Point<dim> diagonal = mesh::Point<dim>::Constant(radius + 1e-300);
  Linkage<dim> body(1, centre - diagonal, centre + diagonal);
  for (const int node : nodes)
    for (int component = 0; component < dim; ++component)
      body.hold(0, positions[node], component);
  body.add_ranks();
  if (radius == 0 || body.any_free_motion().size() > 0)
    place.use().fail(
        fmt::format("makes \"{}\" rigid, but that is a mere point or line, which has no rotation. "
                    "Name a stretch of the boundary or a hole.",
                    place.name()));

  // A row is taken if something of it is left once those before it have been projected out.
  Eigen::Matrix<double, n_motions, n_motions> rows = decltype(rows)::Zero();
  Eigen::Matrix<double, n_motions, n_motions> projector = decltype(projector)::Identity();
  int n_rows = 0;
  const auto take = [&](const Motion<dim> &row, double least) {
    const Motion<dim> rest = projector * row;
    if (n_rows == n_motions || rest.norm() <= least)
      return false;
    projector -= rest * rest.transpose() / rest.squaredNorm();
    rows.row(n_rows++) = row;
    return true;
  };
  for (const Hold &hold : candidates)
    if (take(hold.component < 0 ? motion_along<dim>((hold.position - centre) / radius, hold.direction)
                                : factors(hold.position, hold.component),
             hold.component < 0 ? 1e-3 : 1e-6))
      holds.push_back(hold);
  while (n_rows < n_motions) {
    int freest = 0;
    projector.diagonal().maxCoeff(&freest);
    take(Motion<dim>::Unit(freest), 0);
  }
  to_motion = Eigen::MatrixXd(rows).inverse();
}

template <int dim>
std::vector<mesh::Tie> RigidPlace<dim>::ties(const mesh::Patch<dim> &patch, int first_dof) const {
  std::vector<mesh::Tie> result;
  for (const int node : place->on(patch).nodes)
    for (int component = 0; component < dim; ++component) {
      const Motion<dim> weights = to_motion.transpose() * factors(patch.mesh().nodes[node], component);
      mesh::Tie &tie = result.emplace_back(mesh::Tie{dim * node + component, {}});
      for (int k = 0; k < n_motions; ++k)
        if (weights[k] != 0)
          tie.masters.emplace_back(first_dof + k, weights[k]);
    }
  return result;
}

template class RigidPlace<2>;
template class RigidPlace<3>;

} // namespace glofrac
