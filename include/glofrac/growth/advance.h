#pragma once

#include <glofrac/growth/grown_cracks.h>
#include <glofrac/growth/growth_rates.h>

namespace glofrac::growth {

/// A point of a front in a solved geometry.
struct GrowthPoint {
  mesh::FrontPoint point;
  int flaw;
  Intensities intensities;
  /// The most that it may advance at once, for its surroundings.
  double longest = 0;
  /// What earlier advances have left it short of, and the length of its last one.
  double arrears = 0;
  double last_length = 0;
};

/// One advance of all fronts, by Heun's method with one solve. The moves follow the present rates. Once the
/// new geometry is solved, K is taken as linear along them, which gives the cycles. What that shows a point
/// to lack is added to its next move. So both the life and the shapes are of second order in the advances.
template <int dim> class Advance {
public:
  /// A crack may grow by this fraction of its size. The life is then off by about a sixth of its square.
  static double relative_length(double tolerance) { return std::sqrt(tolerance); }
  /// Gives points their `longest` moves.
  static void limit(std::vector<GrowthPoint> &points, const mesh::CrackFronts<dim> &cracks, double tolerance);

  /// Plans this fraction of the longest advance that the points allow, for at most so many cycles.
  Advance(const GrowthRates<dim> &rates, const std::vector<GrowthPoint> &points, double fraction,
          double most_cycles);

  struct Result {
    double cycles;
    /// The fraction of the moves after which a crack runs, all stand still, or the cycles are used up. It is
    /// 1 otherwise.
    double reached;
    /// The mean relative change of K.
    double change;
  };

  /// Integrates along the moves to the points of the new geometry, and hands those their arrears.
  Result arrive_at(std::vector<GrowthPoint> &next) const;

  std::vector<Move> moves;
  /// The cycles that the moves would take at the present rates.
  double planned_cycles;

private:
  const GrowthRates<dim> &rates;
  const std::vector<GrowthPoint> &points;
  double most_cycles;
};

} // namespace glofrac::growth
