#pragma once

#include <glofrac/adaptivity/front_grading.h>
#include <glofrac/methods/forwarding_method.h>

namespace glofrac {

/// The levels of the fronts that a run starts with, and their forest.
template <int dim> struct FirstLevels {
  /// They are lower than `wanted` if there would be too many cells.
  FirstLevels(const FrontGrading<dim> &grading, std::size_t n_fronts, double wanted, double t);

  std::vector<double> levels;
  double t;
  std::optional<mesh::Forest<dim>> forest;
};

/// Either method, with the fronts of sharp cracks refined until K meets a tolerance. The first step that
/// loads the body is solved on level after level. The change between two of them estimates the error, which
/// later steps keep as a fraction of their K. Before that, the cells under obstacles are fitted to the widths
/// of their contacts in the same step.
template <int dim> class FrontRefinement final : public ForwardingMethod<dim> {
public:
  /// `inner` must be on the patch of `first`. `patch_has_changed` is called whenever it gets another.
  FrontRefinement(std::unique_ptr<PatchMethod<dim>> inner, const FrontGrading<dim> &grading,
                  const FirstLevels<dim> &first, ContactGrading<dim> contacts, double tolerance,
                  std::function<void()> patch_has_changed)
      : ForwardingMethod<dim>(std::move(inner)), grading(grading), first(first), tolerance(tolerance),
        patch_has_changed(std::move(patch_has_changed)), levels(first.levels), contacts(std::move(contacts)),
        graded_t(first.t) {}

  double reach(const StepTarget &target, StepControl &control, Work &work) override;
  Measurement measure() const override;
  void accept() override;
  State save() const override;
  void restore(const State &state) override;

private:
  /// The error that two levels have shown at a point of a front, relative to TipLoading::reference.
  struct Estimate {
    int front;
    double along, error;
  };

  /// Returns false if that forest would be too large.
  bool move_to(const std::vector<double> &next_levels, double t) {
    return move_to(next_levels, t, contacts.spots);
  }
  bool move_to(const std::vector<double> &next_levels, double t, const std::vector<ContactSpot> &spots);
  /// Solves the step, again and again while its contacts ask for finer cells.
  double reach_with_contacts(const StepTarget &target, StepControl &control, Work &work);
  /// Estimates the errors of a front's rows from those on a coarser level. `ratio` is that of their errors.
  void compare(int front, const std::vector<TipLoading> &coarse, const std::vector<TipLoading> &fine,
               double ratio);
  void add_estimates(std::vector<TipLoading> &tips) const;

  using ForwardingMethod<dim>::inner;

  const FrontGrading<dim> &grading;
  const FirstLevels<dim> &first;
  double tolerance;
  std::function<void()> patch_has_changed;

  std::vector<double> levels;
  ContactGrading<dim> contacts;
  /// The load factor for which the present forest was graded.
  double graded_t;
  /// For each front, from 1, the estimates along it.
  std::map<int, std::vector<Estimate>> estimates;
  /// Whether a step has strained the body, after which the patch keeps its levels.
  bool is_settled = false;
  /// What was measured of the step under way while its levels were chosen.
  std::optional<Measurement> measured;
};

} // namespace glofrac
