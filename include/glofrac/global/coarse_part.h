#pragma once

#include <glofrac/body/solution_view.h>
#include <glofrac/global/global_problem.h>

namespace glofrac {

/// The complement of a solved step, as postprocessors see it.
template <int dim> class CoarsePart final : public BodyPart<dim> {
public:
  /// Computes the forces, and adds the complement's energies to `measurement`. All ranks call it.
  CoarsePart(const GlobalProblem<dim> &problem, Measurement &measurement);

  mesh::Selection<dim> select(const mesh::Place<dim> &place) const override {
    return place.on_complement(elements.covered());
  }
  void visit(const std::function<void(const CellView<dim> &)> &visitor) const override;
  double work_of_step() const override;
  Eigen::Matrix<double, 3 * dim + 1, 1> sums_at(const mesh::Point<dim> &point) const override;
  std::vector<int> cells_near(const mesh::Point<dim> &point, double distance) const override;
  const material::Material<dim> &material_of(int cell) const override {
    return elements.material(space.element_of(cell));
  }
  SolvedCell<dim> solved(int cell) const override;

private:
  const GlobalProblem<dim> &problem;
  const GlobalSpace<dim> &space;
  const GlobalState<dim> &state;
  const GlobalElements<dim> &elements;
};

} // namespace glofrac
