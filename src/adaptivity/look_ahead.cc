#include <glofrac/adaptivity/look_ahead.h>
#include <glofrac/adaptivity/tuning.h>
#include <glofrac/parallel/profile.h>

namespace glofrac {

template <int dim>
std::vector<mesh::Demand<dim>> cracked_cells(const mesh::Patch<dim> &patch, const Vector &d, double level) {
  Vector phase_field = d;
  for (const int node : patch.seeded_nodes())
    phase_field[node] = 0;
  std::vector<mesh::Demand<dim>> cells;
  for (const mesh::Cell<dim> &nodes : patch.mesh().cells)
    if (phase_field(nodes).mean() > level)
      cells.emplace_back(patch.mesh().centre(nodes), 0);
  return mesh::of_all_ranks(cells);
}

template <int dim>
LookAhead<dim>::LookAhead(const std::vector<mesh::Demand<dim>> &cracked)
    : cracked(cracked), tree(mesh::boxes_of(cracked)) {}

template <int dim>
std::vector<mesh::Demand<dim>> LookAhead<dim>::way(const mesh::Point<dim> &tip, double head, double length,
                                                   double width) const {
  const double stretch = head + length / 2;
  std::array<Eigen::Matrix<double, dim + 1, 1>, 2> sums;
  sums.fill(Eigen::Matrix<double, dim + 1, 1>::Zero());
  tree.visit({tip.array() - stretch, tip.array() + stretch}, [&](int cell) {
    const mesh::Point<dim> offset = cracked[cell].point() - tip;
    sums[0] += (offset.norm() <= head ? 1.0 : 0.0) * offset.homogeneous();
    sums[1] += (offset.norm() < stretch ? 1.0 : 0.0) * offset.homogeneous();
  });
  if (sums[0][dim] == 0 || sums[1][dim] == 0)
    return {};
  const mesh::Point<dim> travel = 4 * (sums[0].hnormalized() - sums[1].hnormalized());
  const int steps = static_cast<int>(std::ceil(travel.norm() / (2 * width)));
  std::vector<mesh::Demand<dim>> points;
  for (int step = 1; step <= steps; ++step)
    points.emplace_back(tip + step * travel / steps,
                        width + tuning.way_widening * step * travel.norm() / steps);
  return points;
}

/// A reached cell tells how far from its tip a crack needs fine cells. That neighbourhood is moved along the
/// crack's way.
template <int dim>
std::vector<int> with_cells_ahead(const Model<dim> &model, const mesh::Patch<dim> &patch,
                                  const Vector &phase_field, const std::vector<int> &reached) {
  const parallel::Timed timed(parallel::Phase::growth);
  const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  const std::vector<mesh::Demand<dim>> cracked =
      cracked_cells(patch, phase_field, model.materials.damage_levels().cracked);
  if (cracked.empty())
    return reached;
  const LookAhead<dim> look_ahead(cracked);
  const auto box_of = [&](int cell) { return mesh::box_around(mesh.corners(mesh.cells[cell])); };
  std::set<int> result(reached.begin(), reached.end());
  for (const int cell : reached) {
    const mesh::Point<dim> centre = mesh.centre(mesh.cells[cell]);
    const mesh::Point<dim> tip =
        std::min_element(cracked.begin(), cracked.end(), [&](const auto &a, const auto &b) {
          return (a.point() - centre).squaredNorm() < (1 - 1e-9) * (b.point() - centre).squaredNorm();
        })->point();
    const double reach = box_of(cell).exteriorDistance(tip);
    // A plastic zone runs ahead of its crack, and has drawn the patch there already.
    if (const material::Material<dim> &law = model.material_at(centre, cell);
        !law.bulk->is_linear() || reach == 0 || reach > tuning.widest_reach * law.crack->length_scale)
      continue;
    const mesh::Demands<dim> way(look_ahead.way(tip, 0, tuning.lead * reach, tuning.half_width * reach), 0);
    // The way is followed from cell to cell, so it does not jump over a gap in the body.
    std::set<int> seen = {cell};
    for (std::vector<int> open = {cell}; !open.empty();) {
      const int from = open.back();
      open.pop_back();
      if (!patch.covered()[from])
        result.insert(from);
      for (int face = 0; face < 2 * dim; ++face)
        if (const int next = mesh.neighbour(from, face);
            next >= 0 && seen.insert(next).second && way.reach(box_of(next)))
          open.push_back(next);
    }
  }
  return {result.begin(), result.end()};
}

template class LookAhead<2>;
template class LookAhead<3>;
template decltype(cracked_cells<2>) cracked_cells<2>;
template decltype(cracked_cells<3>) cracked_cells<3>;
template decltype(with_cells_ahead<2>) with_cells_ahead<2>;
template decltype(with_cells_ahead<3>) with_cells_ahead<3>;

} // namespace glofrac
