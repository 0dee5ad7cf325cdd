#include <glofrac/analysis/smoothed_fields.h>
#include <glofrac/body/load_sampling.h>

namespace glofrac {

template <int dim>
SmoothedFields<dim>::SmoothedFields(const SolutionView<dim> &solution, const BodyPart<dim> &part,
                                    const std::vector<int> &cells, Compliances<dim> &compliances)
    : mesh(part.mesh) {
  const Model<dim> &model = solution.model;
  const Eigenstrains<dim> &eigenstrains = model.loading.eigenstrains;
  const bool has_pressure = model.loading.loads.crack_pressure && !model.specimen.has_sharp_cracks();
  if (!eigenstrains.exist() && !has_pressure && model.materials.regions().empty() &&
      !model.materials.varies())
    return;

  const auto at_corners = [&](const input::Expression &field, int cell) {
    return times<dim>(ReferenceCell<dim>::get().extrapolation,
                      LoadSampler<dim, dim>(field, 0, 1).values(mesh.corners(mesh.cells[cell]), solution.t));
  };
  values.setZero(values.rows(), mesh.n_nodes());
  for (const int cell : cells) {
    const material::Material<dim> &law = part.material_of(cell);
    SolvedCell<dim> solved = part.solved(cell);
    for (Lanes<dim> &component : solved.response.stress)
      component = solved.shape.at_corners(component);
    const Lanes<dim> normal_stress = solved.shape.at_corners(solved.response.normal_stress);
    const material::Strain<dim> eigenstrain =
        eigenstrains.of(law, [&](std::size_t k) { return at_corners(eigenstrains.sources[k], cell); });
    const Lanes<dim> pressure =
        has_pressure ? at_corners(*model.loading.loads.crack_pressure, cell) : Lanes<dim>::Zero();
    for (int corner = 0; corner < 1 << dim; ++corner) {
      const Tensor stress = tensor_at<dim>(solved.response.stress, normal_stress, corner, 1);
      Eigen::Matrix<double, pressure_row + 2, 1> own;
      own << stress.reshaped(), compliances.of(law)(stress).reshaped(),
          tensor_at<dim>(eigenstrain.voigt, eigenstrain.normal, corner, 0.5).reshaped(), pressure[corner], 1;
      values.col(mesh.cells[cell][corner]) += own;
    }
  }
  for (int row = 0; row < values.rows() && part.nodes.distributed(); ++row) {
    Vector sums = values.row(row);
    part.nodes.sum_contributions(sums);
    values.row(row) = sums;
  }
  for (auto column : values.colwise())
    column /= std::max(1.0, column[pressure_row + 1]);
  if (&part == &solution.fine)
    for (const mesh::Tie &tie : solution.fine.patch.hanging_nodes()) {
      values.col(tie.node).setZero();
      for (const auto &[master, weight] : tie.masters)
        values.col(tie.node) += weight * values.col(master);
    }
}

template <int dim>
mesh::Space SmoothedFields<dim>::material_force(int cell, const Eigen::Matrix<double, 3, 1 << dim> &gradients,
                                                const Tensor &stress, const Tensor &elastic_strain,
                                                bool in_one_material) const {
  if (values.size() == 0)
    return mesh::Space::Zero();
  const double half = in_one_material ? 0 : 0.5;
  Eigen::Matrix<double, pressure_row, 1> factors;
  factors << -half * elastic_strain.reshaped(), half * stress.reshaped(), stress.reshaped();
  return gradients * Nodal<dim>::NullaryExpr([&](Eigen::Index corner) {
                       return factors.dot(values.col(mesh.cells[cell][corner]).template head<pressure_row>());
                     }).eval();
}

template class SmoothedFields<2>;
template class SmoothedFields<3>;

} // namespace glofrac
