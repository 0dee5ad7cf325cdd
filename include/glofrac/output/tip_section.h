#pragma once

#include <glofrac/output/tip_table.h>

namespace glofrac::output {

/// The part of a report that has K of one step as a table, and in 3D as curves along each front. `when`
/// describes that step. It is empty if there are no tips.
std::string tip_section(const std::vector<TipLoading> &tips, const std::string &when);

} // namespace glofrac::output
