#pragma once

#include <glofrac/adaptivity/domain_settings.h>
#include <glofrac/adaptivity/tuning.h>
#include <glofrac/global/complement.h>
#include <glofrac/local/fracture_problem.h>

namespace glofrac {

/// What a growth criterion looks at.
template <int dim> struct GrowthView {
  const Model<dim> &model;
  const LocalDomainSettings &settings;
  const mesh::Patch<dim> &patch;
  const FractureProblem<dim> &local;
  const Complement<dim> &global;

  /// The given global cells that the patch does not cover yet, in their order.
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

  /// Asked after every sweep, when the local fields have moved but the global ones have not. It must be cheap
  /// where it finds nothing.
  virtual std::vector<int> after_sweep() const { return {}; }
  /// Asked once the coupling has converged or stalled in the present domain, with the global history up to
  /// date.
  virtual std::vector<int> after_convergence() const { return {}; }
  /// Asked last, when nothing else would change the step. Only here are the error estimates of the complement
  /// final.
  virtual std::vector<int> before_acceptance() const { return {}; }
  /// Whether its cells change the load that the body feels. The step then starts again, since the former load
  /// may have set a crack running.
  virtual bool changes_load() const { return false; }
  /// A warning for the case that the domain cannot grow as this criterion asks. It is empty if all is well.
  virtual std::string warning_for_fixed_domain() const { return ""; }
};

using GrowthPlugin = input::SpatialPlugin<GrowthCriterion, GrowthView<2>, GrowthView<3>>;

/// The factor on the tolerances of the complement, which falls once the patch is a large part of the body.
inline double tolerance_factor(const std::vector<bool> &covered) {
  const auto fine = static_cast<double>(std::count(covered.begin(), covered.end(), true));
  return std::min(1.0, (static_cast<double>(covered.size()) - fine + 1) / (tuning.cheap_cover * fine + 1));
}

/// Collects cells with how far each is towards its threshold, where 1 is the threshold itself. Every change
/// of the domain costs a new factorization. So once one cell must join, so do all that are close to it.
class Candidates {
public:
  explicit Candidates(bool with_close_ones = true)
      : least_progress(with_close_ones ? 1 - tuning.close_candidate : 1) {}

  void add(int cell, double progress) {
    if (progress > least_progress)
      cells.insert(cell);
    due |= progress > 1;
  }
  /// Takes in what the other ranks have found.
  Candidates &of_all_ranks() {
    due = parallel::any(due);
    if (due)
      for (const int cell : parallel::join(std::vector(cells.begin(), cells.end())))
        cells.insert(cell);
    return *this;
  }
  std::vector<int> chosen() const {
    return due ? std::vector<int>(cells.begin(), cells.end()) : std::vector<int>();
  }

private:
  double least_progress;
  std::set<int> cells;
  bool due = false;
};

} // namespace glofrac
