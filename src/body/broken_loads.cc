#include <glofrac/body/broken_loads.h>

namespace glofrac {

template <int dim>
void move_off_broken_nodes(const mesh::Mesh<dim> &mesh, const parallel::Layout &nodes, const Vector &d,
                           double broken, Vector &load) {
  // From this d on, a node passes on a part of its load. That part varies smoothly, so the sweeps converge.
  constexpr double weak = 0.7;

  constexpr int most_cells_crossed = 6;
  auto forces = load.head(dim * mesh.n_nodes()).reshaped(dim, mesh.n_nodes());
  const auto any_passes = [&] {
    return nodes.any((d.array() > weak && (forces.array() != 0).colwise().any().transpose()).any());
  };
  if (!any_passes())
    return;

  // Each weak node divides its load among the corners of its cells, in proportion to their soundness.
  const Vector soundness = (broken - d.array()).max(0).square() + 1e-30;
  std::vector<std::pair<int, const mesh::Cell<dim> *>> weak_corners;
  Vector soundness_around = Vector::Zero(mesh.n_nodes());
  for (const mesh::Cell<dim> &cell : mesh.cells)
    for (const int node : cell)
      if (d[node] > weak) {
        weak_corners.emplace_back(node, &cell);
        soundness_around[node] += soundness(cell).sum();
      }
  nodes.sum_contributions(soundness_around);
  const Vector passed =
      (soundness_around.array() > 0).select(1 - soundness.array() / std::pow(broken - weak, 2), 0);

  using Forces = Eigen::Matrix<double, dim, Eigen::Dynamic>;
  const auto summed_over_ranks = [&] {
    Forces whole = forces;
    for (int axis = 0; nodes.distributed() && axis < dim; ++axis) {
      Vector component = whole.row(axis);
      nodes.sum_contributions(component);
      whole.row(axis) = component;
    }
    return whole;
  };
  const auto on_broken_nodes = [&] {
    const Vector magnitudes = summed_over_ranks().colwise().norm();
    return nodes.dot(magnitudes, Vector((d.array() > broken).template cast<double>()));
  };
  const double at_first = on_broken_nodes();
  for (int crossed = 0; crossed < most_cells_crossed; ++crossed) {
    if (!any_passes())
      return;
    const Forces before = summed_over_ranks();
    forces.array().rowwise() *= 1 - passed.transpose().array();
    for (const auto &[node, cell] : weak_corners)
      for (const int other : *cell)
        forces.col(other) += passed[node] * soundness[other] / soundness_around[node] * before.col(node);
  }
  // A trace always stays in a thick band, and would tear it out. Only a wide broken zone keeps most of its
  // load.
  if (on_broken_nodes() < at_first / 4)
    for (int node = 0; node < mesh.n_nodes(); ++node)
      if (d[node] > broken)
        forces.col(node).setZero();
}

template decltype(move_off_broken_nodes<2>) move_off_broken_nodes<2>;
template decltype(move_off_broken_nodes<3>) move_off_broken_nodes<3>;

} // namespace glofrac
