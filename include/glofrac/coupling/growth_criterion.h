#pragma once

#include <glofrac/coupling/global_model.h>
#include <glofrac/problems/fracture_problem.h>

namespace glofrac::coupling {

/// What a growth criterion looks at.
template <int dim> struct GrowthView {
  const problems::Model<dim> &model;
  const LocalDomainSettings &settings;
  const mesh::Patch<dim> &patch;
  const problems::FractureProblem<dim> &local;
  const GlobalModel<dim> &global;

  /// Those of some global cells that the patch does not cover yet, in their order.
  template <class Cells> std::vector<int> uncovered(const Cells &cells) const {
    std::vector<int> result;
    std::copy_if(cells.begin(), cells.end(), std::back_inserter(result),
                 [&](int cell) { return !patch.covered()[cell]; });
    return result;
  }
};

/// A reason for global cells to join the local domain, which is the predictor of the adaptive scheme. The
/// step then goes on in the larger domain. All criteria apply together, and every rank must get the same
/// cells.
template <int dim> class GrowthCriterion {
public:
  virtual ~GrowthCriterion() = default;

  /// It is asked after every sweep, so it must be cheap where it finds nothing.
  virtual std::vector<int> after_sweep() const { return {}; }
  /// It is asked once the step has converged in the present domain.
  virtual std::vector<int> after_convergence() const { return {}; }
  /// It is asked last, when nothing else would change the step.
  virtual std::vector<int> before_acceptance() const { return {}; }
  /// What the user should know if the domain cannot grow. It is empty if all is well.
  virtual std::string warning_for_fixed_domain() const { return ""; }
};

using GrowthPlugin = input::Plugin<GrowthCriterion, GrowthView<2>, GrowthView<3>>;

/// Coarse cells cannot localize, so they carry only this share of the damage at which a bar would. With AT2
/// the bar then has 93% of its strength.
inline constexpr double coarse_share_of_peak = 0.6;

/// Collects cells with how far each is towards its threshold, where 1 is the threshold itself. Every change
/// of the domain costs a new factorization. So once one cell must join, so do all that are close to it.
class Candidates {
public:
  explicit Candidates(bool with_close_ones = true) : least_progress(with_close_ones ? 0.8 : 1) {}

  void add(int cell, double progress);
  /// Takes in what the other ranks have found.
  Candidates &of_all_ranks();
  std::vector<int> chosen() const;

private:
  double least_progress;
  std::set<int> cells;
  bool due = false;
};

} // namespace glofrac::coupling
