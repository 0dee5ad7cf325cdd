#pragma once

#include <glofrac/output/answer.h>

/// The charts of how a part responds. Each is left out if it would be empty.
namespace glofrac::output {

using NamedHistories = std::vector<std::pair<std::string, const History *>>;

/// One curve for each run, in the given columns. A measured curve is laid over them, and then the axes are
/// its own. The first run gets a marker at each of `marked_steps`.
std::string overlaid_curves(const NamedHistories &runs, std::array<std::string, 2> columns,
                            const MeasuredCurve &measured, const std::vector<int> &marked_steps = {});

/// The curve that the answer of a run is read from, with the same markers.
std::string main_curve(const Outcome &outcome, const Answer &answer, const std::vector<int> &marked_steps);

/// All other curves of a run: the components of the force, the size of the cracks, K, the probes and the
/// energies. A probe that does not change stands in a table.
std::string further_curves(const Outcome &outcome, const Answer &answer);

} // namespace glofrac::output
