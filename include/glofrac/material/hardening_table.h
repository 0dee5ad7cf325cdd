#pragma once

#include <glofrac/input/entry.h>

namespace glofrac::material {

/// A measured flow curve: the true stress, which is linear in the equivalent plastic strain a between the
/// rows, and constant beyond the last.
class HardeningTable {
public:
  /// The entry names a CSV file, or lists the numbers of all rows.
  explicit HardeningTable(const input::Entry &entry);

  double flow_stress(double a) const;
  double slope(double a) const { return slope_of(row_before(a)); }
  /// The integral of the flow stress from 0 to a.
  double energy(double a) const;
  /// The increment of a that brings a trial von Mises stress back to the curve, if it falls by
  /// `return_modulus` times that.
  double increment(double trial_stress, double a, double return_modulus) const;

private:
  std::size_t row_before(double a) const;
  double slope_of(std::size_t row) const;

  std::vector<double> strains, stresses, energies;
};

} // namespace glofrac::material
