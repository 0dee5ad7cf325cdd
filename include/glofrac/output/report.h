#pragma once

#include <glofrac/output/summary.h>

namespace glofrac::output {

/// Writes report.html, one page that needs nothing else.
void write_report(const Path &directory, const Outcome &outcome);

/// Writes report.html, comparison.svg and comparison.json for a run with both methods.
void write_comparison(const Path &directory, const Outcome &global_local, const Outcome &single_scale);

/// Writes report.html for a sweep: the members' curves, and a table whose first row is its header.
void write_sweep_report(const Path &directory, const std::string &name,
                        const std::vector<std::vector<std::string>> &rows,
                        const std::vector<Outcome> &members);

} // namespace glofrac::output
