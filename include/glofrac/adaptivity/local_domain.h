#pragma once

#include <glofrac/adaptivity/grading.h>

namespace glofrac {

/// Decides when the patch must change, and how: it asks the growth criteria for global cells, and the grading
/// for finer ones. Each question returns whether the patch is outgrown. The cells that were asked for wait
/// for `plan`.
template <int dim> class LocalDomain {
public:
  LocalDomain(const GrowthView<dim> &view, bool is_graded);

  void begin_step();
  /// The cheap check that follows every sweep.
  bool after_sweep();
  /// Surveys a graded patch now and then, between the sweeps. What that finds counts after the next sweep.
  void before_sweep(int number);
  /// With a crack held at the frame or a collapsing complement, only a larger patch may have a solution.
  bool when_stalled();
  /// The last criteria are asked only once the complement `has_settled`.
  bool after_convergence(bool has_settled);
  /// Whether the predictor alone has asked for cells in the last accepted step. It is asked before the next
  /// one.
  bool before_step();
  /// The forest with all that was asked for, for a step that has taken so many sweeps.
  mesh::Forest<dim> plan(int sweeps);
  /// Takes another forest as the one that the run has started with. Returns it with the cells that have
  /// joined since.
  mesh::Forest<dim> start_from(mesh::Forest<dim> forest);
  /// Whether the step must start again in that forest.
  bool needs_restart() const {
    return load_changes || view.settings.growth == LocalDomainSettings::Growth::predictor_corrector;
  }
  /// Takes note of a patch that has changed.
  void watch() {
    if (grading)
      grading->watch();
  }

  bool is_graded() const { return grading.has_value(); }
  /// What the user should know of a domain that does not grow as it would need to.
  std::vector<std::string> warnings() const;
  void accept() { accepted_prediction = predicted; }
  void save(State &state) const;
  /// Returns the saved forest, for the caller to build the patch from.
  mesh::Forest<dim> restore(const State &state);

private:
  /// Puts the cells that any criterion asks for into `joining`. There are none if the domain is fixed.
  bool ask(std::vector<int> (GrowthCriterion<dim>::*question)() const);

  GrowthView<dim> view;
  mesh::Forest<dim> first_forest;
  std::vector<std::unique_ptr<GrowthCriterion<dim>>> criteria;
  /// A patch whose cells are all finest has no grading.
  std::optional<Grading<dim>> grading;
  std::vector<int> joining;
  bool tip_nears_coarse_cells = false;
  /// The cells that the predictor alone has found in the step under way, and in the last accepted one.
  std::vector<int> predicted, accepted_prediction;
  bool load_changes = false;
};

} // namespace glofrac
