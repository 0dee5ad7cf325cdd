#pragma once

#include <glofrac/adaptivity/coarsest_forest.h>
#include <glofrac/adaptivity/survey.h>

namespace glofrac {

/// Chooses the cells of a graded patch. They are finest in the band of a crack, around its tip and on the way
/// that the tip is taking, and grow with the distance from those as far as their error allows.
template <int dim> class Grading {
public:
  explicit Grading(const GrowthView<dim> &view) : view(view), coarsest(view.model, view.settings) {}

  void begin_step();
  /// Lists the cells that are not finest, after the patch has changed.
  void watch();
  /// Whether a running crack has come too close to coarse cells. It is cheap, and reads nothing but d.
  bool is_outrun() const;
  /// Whether a slow crack is about to do so. It needs the displacement too, and costs a fraction of a sweep.
  bool tip_nears_coarse_cells() const;
  /// Whether the solution of a step asks for finer cells. The complement must have settled.
  bool is_too_coarse();
  /// The forest for the present solution, which also covers the `joining` cells. The step has taken so many
  /// sweeps.
  mesh::Forest<dim> plan(const std::vector<int> &joining, int sweeps);

  void save(State &state) const { state["coupling/outside work"] = {outside_work}; }

  void restore(const State &state) { outside_work = saved_array(state, "coupling/outside work", 1).front(); }

private:
  using Demand = mesh::Demand<dim>;
  using Box = Eigen::AlignedBox<double, dim>;

  double error_tolerance() const;
  /// Whether any cell that is not finest lies within so many length scales, plus tip_slope times its size, of
  /// these points.
  bool is_crowded(std::vector<Demand> points, double length_scales) const;
  std::vector<Demand> ways_ahead(const Survey<dim> &survey, int sweeps) const;
  std::vector<bool> cells_to_cover(const std::vector<int> &joining, const std::vector<Demand> &near_tips,
                                   const std::vector<Demand> &near_branches, double length_scale) const;

  GrowthView<dim> view;
  CoarsestForest<dim> coarsest;
  /// The boxes of this rank's cells that are not finest, and of the global cells along the frame.
  std::vector<Box> coarse_boxes;
  /// The nodes of the former, with the d at which they would belong to a band.
  std::vector<std::pair<int, double>> coarse_nodes;
  double outside_work = 0;
  /// The count of cracked cells when cells were last joined again. They are joined only beyond it, so no step
  /// goes round in circles.
  std::size_t broken_at_last_return = 0;
  bool changed_in_step = false;
  /// Whether the last plan has changed nothing, so that asking for another would be in vain.
  bool exhausted = false;
  /// Whether the next plan must lower the error, and whether it may only refine. `is_too_coarse` sets both.
  bool errors_are_due = false;
  bool only_refines = false;
};

} // namespace glofrac
