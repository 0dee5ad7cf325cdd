#pragma once

#include <glofrac/input/sweep_plan.h>
#include <glofrac/output/measured_curve.h>
#include <glofrac/output/sweep_member.h>

namespace glofrac::output {

/// The report.html of a sweep: the members' answers against what was swept, their curves, and a table that
/// links to their own reports.
std::string sweep_page(const Path &directory, const std::string &name, const input::SweepPlan &plan,
                       const MemberResults &results, const MeasuredCurve &measured);

} // namespace glofrac::output
