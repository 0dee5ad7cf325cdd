#pragma once

#include <glofrac/input/sweep_plan.h>
#include <glofrac/output/measured_curve.h>
#include <glofrac/output/sweep_member.h>

namespace glofrac::output {

/// The address of a member's report, as seen from the sweep's.
std::string member_link(std::size_t index);

/// The answers of the members against each swept parameter that is a number, or else against the members'
/// names. Each dot links to its member.
std::string answer_charts(const input::SweepPlan &plan, const MemberResults &results);

/// The members' curves in one chart for each pair of axes that they have, with a note if some are left out.
std::string member_curves(const Path &directory, const input::SweepPlan &plan, const MemberResults &results,
                          const MeasuredCurve &measured);

} // namespace glofrac::output
