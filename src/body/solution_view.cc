#include <glofrac/body/solution_view.h>

namespace glofrac {

template <int dim>
void FinePart<dim>::visit(const std::function<void(const CellView<dim> &)> &visitor) const {
  solid.visit(this->displacement, [&](int cell, const material::Response<dim> &response) {
    visitor({response, solid.discretization.shapes[cell]->weights, damage(cell), material_of(cell),
             solid.state().trial(cell), solid.state().accepted(cell)});
  });
}

template <int dim> double FinePart<dim>::work_of_step() const {
  const StateStore<dim> &state = solid.state();
  const std::vector<material::Strain<dim>> eigenstrains =
      state.path.has_begun() ? model.loading.eigenstrains.in_cells(solid.discretization, state.path.t)
                             : std::vector<material::Strain<dim>>();
  const double friction = lips.work_of_step(this->displacement) + fixtures.work_of_step(this->displacement);
  return this->nodes.sum(friction + solid.sum_over_cells([&](int first, int end) {
    Eigen::Array<double, 1, 1> sum{0.0};
    for (int cell = first; cell < end; ++cell) {
      const material::Strain<dim> before = solid.strain(cell, state.displacement.accepted, eigenstrains);
      material::Strain<dim> change = solid.strain(cell, this->displacement);
      const material::Response<dim> now = solid.response(cell, change, solid.degradation_of(cell));
      change -= before;
      const Lanes<dim> g = material_of(cell).crack->stiffness(accepted_damage(cell));
      sum += (solid.discretization.shapes[cell]->weights *
              (work(solid.response(cell, before, g), change) + work(now, change)))
                 .sum() /
             2;
    }
    return sum;
  })[0]);
}

template <int dim>
std::vector<std::pair<int, Nodal<dim>>> FinePart<dim>::shapes_at(const mesh::Point<dim> &point) const {
  std::vector<std::pair<int, Nodal<dim>>> result;
  for (const int cell : cells_near(point, 0))
    if (const mesh::Cell<dim> &corners = this->mesh.cells[cell]; this->mesh.contains(corners, point)) {
      const mesh::Point<dim> reference = this->mesh.to_reference(corners, point);
      if (const mesh::CellPart<dim> *part = patch.part_of(cell); part == nullptr || part->contains(reference))
        result.emplace_back(cell, mesh::shape_values<dim>(reference));
    }
  return result;
}

template <int dim>
Eigen::Matrix<double, 3 * dim + 1, 1> FinePart<dim>::sums_at(const mesh::Point<dim> &point) const {
  Eigen::Matrix<double, 3 * dim + 1, 1> sums = decltype(sums)::Zero();
  for (const auto &[cell, shapes] : shapes_at(point))
    add_reading<dim>(
        this->displacement.reshaped(dim, Eigen::AutoSize)(Eigen::indexing::all, this->mesh.cells[cell])
            .lazyProduct(shapes),
        solid.corner_stress(cell), shapes, sums);
  parallel::sum(sums.data(), sums.size());
  return sums;
}

template <int dim>
void FinePart<dim>::add_weights_at(const mesh::Point<dim> &point, const mesh::Point<dim> &direction,
                                   Vector &weights) const {
  const auto touching = shapes_at(point);
  const double count = parallel::sum(static_cast<double>(touching.size()));
  for (const auto &[cell, shapes] : touching)
    for (int corner = 0; corner < 1 << dim; ++corner)
      weights.segment<dim>(dim * this->mesh.cells[cell][corner]) += shapes[corner] / count * direction;
}

template <int dim>
std::vector<int> FinePart<dim>::cells_near(const mesh::Point<dim> &point, double distance) const {
  constexpr int run_length = 16;
  if (!index)
    index = std::make_shared<mesh::CellIndex<dim>>(this->mesh, run_length);
  return index->near(mesh::widened(Eigen::AlignedBox<double, dim>(point), distance));
}

template <int dim> typename FinePart<dim>::Bearing FinePart<dim>::bearing_of(int fixture) const {
  Eigen::Matrix<double, 8, 1> sums = decltype(sums)::Zero();
  double largest = 0;
  for (const auto &[point, size, vector] : fixtures.forces(this->displacement))
    if (point->flaw == fixture) {
      const mesh::Point<dim> arm = point->position - model.loading.fixtures.all[fixture].centre;
      sums.head<3>() += mesh::in_space(vector);
      sums.segment<3>(3) += mesh::in_space(arm).cross(mesh::in_space(vector));
      sums.tail<2>() += (size > 0 ? 1 : 0) * Eigen::Vector2d(point->surface, 1);
      largest = std::max(largest, size / point->surface);
    }
  parallel::sum(sums.data(), sums.size());
  return {sums.head<3>(), sums.segment<3>(3), parallel::max(largest), sums[6], sums[7]};
}

template <int dim> SolvedCell<dim> FinePart<dim>::solved(int cell) const {
  const Discretization<dim> &cells = solid.discretization;
  return {*cells.shapes[cell],
          solid.response(cell, solid.strain(cell, this->displacement), solid.degradation_of(cell)),
          cells.eigenstrains.empty() ? material::Strain<dim>::zero() : cells.eigenstrains[cell]};
}

template class FinePart<2>;
template class FinePart<3>;

} // namespace glofrac
