#pragma once

#include <glofrac/output/answer.h>

namespace glofrac::output {

/// The part of a report that says how far its answer can be trusted: the warnings, each error that the run
/// has estimated, what it has not, and the balance of energy.
std::string trust_section(const Outcome &outcome, const Answer &answer);

} // namespace glofrac::output
