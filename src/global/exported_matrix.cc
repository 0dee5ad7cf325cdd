#include <glofrac/fields/measuring.h>
#include <glofrac/global/exported_matrix.h>

#include <fmt/format.h>

namespace glofrac {

template <int dim> void ExportedMatrix<dim>::add_product(const Vector &x, Vector &result) const {
  if (size() == 0)
    return;
  Vector whole = Vector::Zero(outer.stiffness.cols());
  whole(space.dofs) = x;
  result += space.own_part(outer.stiffness * whole);
}

template <int dim> double ExportedMatrix<dim>::evaluate(const Vector &u, Vector &gradient) {
  if (size() == 0)
    return 0;
  Vector forces = Vector::Zero(u.size());
  add_product(u, forces);
  gradient += forces;
  return u.dot(forces) / 2;
}

template <int dim> solvers::SparseMatrix ExportedMatrix<dim>::block() const {
  if (size() == 0)
    return {};
  solvers::SparseMatrix to_whole(outer.stiffness.cols(), size());
  to_whole.reserve(Eigen::VectorXi::Ones(size()));
  for (int dof = 0; dof < size(); ++dof)
    to_whole.insert(space.dofs[dof], dof) = 1;
  const solvers::SparseMatrix to_own = to_whole.transpose();
  const solvers::SparseMatrix columns = outer.untied(outer.stiffness) * to_whole;
  return to_own * columns;
}

template <int dim> void ExportedMatrix<dim>::factorize(GlobalStiffness<dim> &stiffness) const {
  // Files have about 14 digits, so a motion that is softer than this beside the diagonal has no stiffness.
  constexpr double least_stiffness = 1e-14;
  const bool is_regular = stiffness.factorize();
  if (!is_regular && !stiffness.factorize(1e-9))
    outer.matrix_entry.fail("is not positive definite. Export the stiffness of an unloaded, elastic model.");

  // Inverse iteration finds the softest motion.
  const Vector scale = stiffness.diagonal().cwiseAbs().cwiseSqrt();
  Vector motion = Vector::NullaryExpr(
      scale.size(), [](Eigen::Index k) { return std::sin(1.0 + static_cast<double>(k * k % 1009)); });
  for (int iteration = 0; iteration < 3; ++iteration) {
    Vector own = space.own_part(scale.cwiseProduct(motion.normalized()));
    stiffness.solve(own);
    motion = scale.cwiseProduct(space.sum_of(own));
  }
  if (is_regular && motion.norm() < 1 / least_stiffness)
    return;
  int loosest = 0;
  for (int dof = 0; dof < motion.size(); ++dof)
    if (outer.unknowns[dof].label != 0 &&
        (dof < dim * outer.first_extra_node ? 1 : 1e-3) * std::abs(motion[dof]) >
            1.001 * std::abs(motion[loosest]))
      loosest = dof;
  outer.matrix_entry.fail(fmt::format(
      "and Loading/Displacement leave the model, or a part of it, free to slide or turn, as the node {} in "
      "direction {}. Add supports; those of the deck are read only with Shape = model.",
      outer.unknowns[loosest].label, outer.unknowns[loosest].direction));
}

template <int dim> void ExportedMatrix<dim>::show(const Vector &whole_displacement, Fields &fields) const {
  const float unknown = std::numeric_limits<float>::quiet_NaN();
  add_scalar_field<dim>(fields, "zone", [](int /*cell*/) { return Nodal<dim>::Ones(); });
  for (const auto &element : outer.elements)
    for (const int node : element.corners) {
      std::copy_n(space.mesh.nodes[node].data(), dim, fields.corners.emplace_back().data());
      for (Fields::Field &field : fields.fields)
        for (int k = 0; k < field.components; ++k) {
          float &value = field.values.emplace_back(field.name == "stress" ? unknown : 0);
          if (const int dof = dim * node + k; field.name == "displacement" && k < dim)
            value = outer.unknowns[dof].state == mesh::Surroundings<dim>::Unknown::eliminated
                        ? unknown
                        : static_cast<float>(whole_displacement[dof]);
        }
    }
}

template class ExportedMatrix<2>;
template class ExportedMatrix<3>;

} // namespace glofrac
