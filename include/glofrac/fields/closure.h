#pragma once

#include <glofrac/material/tensors.h>

namespace glofrac {

/// How far the Gauss points of one cell are shut, for a split whose stress jumps when a crack shuts. Such a
/// stress has no potential. So each solve for the displacement holds the fractions fixed, and they follow it.
template <int dim> struct Closure {
  using Values = material::Lanes<dim>;

  /// The degradation that acts runs from that of the open crack to 1, on a logarithmic scale.
  Values acting() const { return (fraction == 0).all() ? open : Values((open.log() * (1 - fraction)).exp()); }

  /// Moves the fractions towards those that the strain asks for. A point that turns back moves less far each
  /// time, so none flips for ever.
  void follow(const Values &wanted) {
    const Values gap = wanted - fraction;
    pace = material::where_positive<Values>(-gap * last_gap, 0.7 * pace, pace);
    // A point that is nearly open or shut, and clearly wants to be, need not creep there.
    fraction += ((wanted == 0 || wanted == 1) && gap.abs() < 0.1).select(gap, pace * gap);
    last_gap = material::where_positive<Values>(gap.abs(), gap, last_gap);
  }

  /// The degradation of the open crack.
  Values open = Values::Ones();
  Values fraction = Values::Zero();
  Values last_gap = Values::Zero();
  Values pace = Values::Ones();
};

} // namespace glofrac
