#include <glofrac/problems/displacement_problem.h>

namespace glofrac::problems {

template <int dim> void DisplacementProblem<dim>::impose(const Prescribed &prescribed, Vector &u) const {
  for (const auto &[dof, value] : prescribed)
    u[dof] = value;
  constraints.distribute(u);
}

template <int dim>
Vector DisplacementProblem<dim>::predict(const LoadPath &path, double t, const Prescribed &prescribed) {
  const double continuation = path.continuation(t);
  if (continuation <= 0) {
    Vector u = path.accepted;
    follow(prescribed, u);
    return u;
  }
  Vector extrapolated = path.accepted + continuation * (path.accepted - path.previous);
  impose(prescribed, extrapolated);
  if (solid.plastic() || path.t == 0)
    return extrapolated;
  // Under proportional loads, the scaled solution is exact as long as the phase field stands still.
  Vector scaled = t / path.t * path.accepted;
  impose(prescribed, scaled);
  Vector gradient;
  return evaluate(scaled, gradient) < evaluate(extrapolated, gradient) ? scaled : extrapolated;
}

template <int dim> void DisplacementProblem<dim>::follow(const Prescribed &prescribed, Vector &u) {
  constraints.distribute(u);
  Vector gradient;
  evaluate(u, gradient);
  Vector moved = u;
  impose(prescribed, moved);
  Vector response;
  apply(moved - u, response);
  Vector step;
  linear_solver.solve(*this, -(gradient + response), step, 1e-3);
  constraints.distribute(step);
  u = moved + step;
}

template <int dim> double DisplacementProblem<dim>::evaluate(const Vector &u, Vector &gradient) {
  gradient = -load;
  double energy = solid.evaluate(u, gradient) - load.dot(u);
  if (const auto n = robin.stiffness.rows(); n > 0) {
    const Vector stretch = u.tail(n) - robin.rest;
    const Vector restoring = robin.stiffness * stretch;
    gradient.tail(n) += robin.force + restoring;
    energy += stretch.dot(robin.force + restoring / 2);
  }
  if (springs.size() > 0) {
    const Vector pull = springs.cwiseProduct(u - anchor);
    gradient += pull;
    energy += pull.dot(u - anchor) / 2;
  }
  constraints.condense(gradient);

  // Strains are differences of displacements, so a rigid motion leaves rounding errors of about this energy.
  const CellShape<dim> &shape = *solid.discretization.shapes.front();
  rounding_energy = 1e-28 * solid.discretization.materials.front()->elasticity.young_modulus() *
                    std::pow(shape.weights.sum(), 1 - 2.0 / dim) * u.squaredNorm();
  return energy;
}

template <int dim> double DisplacementProblem<dim>::negligible_error() const {
  return 2 * tolerance * tolerance * std::max(solid.elastic_energy, least_energy) + rounding_energy;
}

template <int dim> void DisplacementProblem<dim>::apply(const Vector &x, Vector &result) const {
  distributed = x;
  constraints.distribute(distributed);
  if (springs.size() > 0)
    result = springs.cwiseProduct(distributed);
  else
    result.setZero(x.size());
  solid.add_tangent_product(distributed, result);
  if (const auto n = robin.stiffness.rows(); n > 0)
    result.tail(n) += robin.stiffness.transpose() * x.tail(n);
  constraints.condense(result);
}

template <int dim> const solvers::SparseMatrix &DisplacementProblem<dim>::assemble() {
  assembler.begin();
  for (int cell = 0; cell < solid.discretization.n_cells(); ++cell)
    assembler.add(displacement_dofs<dim>(solid.discretization.mesh.cells[cell]), solid.stiffness(cell));
  const int first = constraints.size() - static_cast<int>(robin.stiffness.rows());
  for (int column = 0; column < robin.stiffness.cols(); ++column)
    for (solvers::SparseMatrix::InnerIterator entry(robin.stiffness, column); entry; ++entry)
      assembler.add(first + static_cast<int>(entry.row()), first + column, entry.value());
  return assembler.finish(springs);
}

template class DisplacementProblem<2>;
template class DisplacementProblem<3>;

} // namespace glofrac::problems
