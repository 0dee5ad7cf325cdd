#pragma once

#include <glofrac/methods/forwarding_method.h>
#include <glofrac/methods/regrading.h>

namespace glofrac {

/// Either method, with the fronts of sharp cracks refined until K meets a tolerance. The first step that
/// loads the body is solved on level after level. The change between two of them estimates the error, which
/// later steps keep as a fraction of their K.
template <int dim> class FrontRefinement final : public ForwardingMethod<dim> {
public:
  /// The arguments but the tolerance are those of Regrading.
  FrontRefinement(std::unique_ptr<PatchMethod<dim>> method, const FrontGrading<dim> &grading,
                  const FirstLevels<dim> &first, ContactGrading<dim> contacts, double tolerance,
                  std::function<void()> patch_has_changed)
      : ForwardingMethod<dim>(std::move(method)),
        patch(*inner, grading, first, std::move(contacts), std::move(patch_has_changed)),
        tolerance(tolerance) {}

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

  /// Estimates the errors of a front's rows from those on a coarser level. `ratio` is that of their errors.
  void compare(int front, const std::vector<TipLoading> &coarse, const std::vector<TipLoading> &fine,
               double ratio);
  void add_estimates(std::vector<TipLoading> &tips) const;

  using ForwardingMethod<dim>::inner;

  Regrading<dim> patch;
  double tolerance;
  /// For each front, from 1, the estimates along it.
  std::map<int, std::vector<Estimate>> estimates;
  /// The step that has been solved and not yet accepted.
  std::optional<typename Regrading<dim>::Solved> step;
};

} // namespace glofrac
