#pragma once

#include <glofrac/input/plugins.h>
#include <glofrac/material/constants.h>

namespace glofrac::growth {

/// One load cycle as a point of a front feels it. The least K is negative if the faces are pressed together,
/// and is then what they would have without contact.
struct Cycle {
  double highest, lowest;

  double range() const { return highest - lowest; }
  double ratio() const { return lowest / highest; }
  /// The part of it in which the crack is open.
  Cycle open_part() const { return {highest, std::max(lowest, 0.0)}; }
};

/// The growth of a crack in one cycle. A law is built from the constants of Crack growth at one place.
class GrowthLaw {
public:
  explicit GrowthLaw(const material::Constants &constants)
      : threshold(constants.number("Threshold")),
        critical(constants.has("Critical K") ? constants.number("Critical K")
                                             : std::numeric_limits<double>::infinity()) {}
  virtual ~GrowthLaw() = default;

  /// da/dN. It is infinite if the crack runs.
  double rate(const Cycle &cycle) const {
    if (cycle.highest >= critical)
      return std::numeric_limits<double>::infinity();
    if (cycle.highest <= 0 || cycle.range() <= 0)
      return 0;
    return (counts_compression() ? cycle : cycle.open_part()).range() > threshold
               ? stable_rate(counts_compression() ? cycle : cycle.open_part())
               : 0;
  }

  const double threshold, critical;

private:
  /// The same for a cycle above the threshold and below the critical K.
  virtual double stable_rate(const Cycle &cycle) const = 0;
  /// Whether the law knows negative ratios. Otherwise it sees only the open part of a cycle.
  virtual bool counts_compression() const { return false; }
};

/// What a law is made from.
struct LawInput {
  const material::Constants &constants;
  /// The parameter Table.
  const input::Entry &table;
  /// It may add what the user should know of a file that it has read.
  std::vector<std::string> &notes;
};

using GrowthLawPlugin = input::Plugin<GrowthLaw, LawInput>;

} // namespace glofrac::growth
