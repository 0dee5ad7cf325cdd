#pragma once

#include <glofrac/output/answer.h>

namespace glofrac::output {

/// The work of the loads, beside the energies that it has gone into.
class EnergyBalance {
public:
  explicit EnergyBalance(const Outcome &outcome);

  /// Says by how much the two differ, in which direction, and what in this run can be the cause; or why they
  /// cannot be compared.
  std::string in_words(const Answer &answer) const;
  std::string chart() const;

private:
  /// Returns nothing if the balance can be drawn up.
  const char *obstacle() const;
  /// The energies less the work up to a row, as a fraction of the largest work.
  double excess(std::size_t row) const;
  std::string cause() const;

  const Outcome &outcome;
  const History &history;
  /// Whether the body has energy before any load, so that the balance can only start at the first step.
  bool starts_at_first_step = false;
  double energy_at_rest = 0;
  std::vector<double> sum; ///< The energies of each row, without that at rest.
};

} // namespace glofrac::output
