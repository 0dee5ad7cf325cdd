#pragma once

#include <glofrac/output/summary.h>

namespace glofrac::output {

/// Writes report.html, one page that needs nothing else.
void write_report(const Path &directory, const Outcome &outcome);

/// Writes report.html, comparison.svg and comparison.json for a run with both methods.
void write_comparison(const Path &directory, const Outcome &global_local, const Outcome &single_scale);

} // namespace glofrac::output
