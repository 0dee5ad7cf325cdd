#pragma once

#include <glofrac/adaptivity/growth_criterion.h>

namespace glofrac {

/// The fractions by which the coarse cells change the result of the step just solved.
struct ErrorEstimate {
  template <int dim> explicit ErrorEstimate(const GrowthView<dim> &view);

  /// The fraction by which a force is off.
  double of_force() const { return std::max(stiffening + mixing, delay); }
  /// What the user should know, which is nothing if the errors are small.
  std::vector<std::string> warnings() const;

  /// Twice the largest elastic energy so far, to which the errors are relative.
  double work;
  /// The fraction by which coarse elements make the body too stiff.
  double stiffening;
  /// The fraction by which averaged materials make it too stiff or too soft.
  double mixing;
  /// Cracks advance at a load that is too high by this fraction.
  double delay;
};

} // namespace glofrac
