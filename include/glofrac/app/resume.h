#pragma once

#include <glofrac/case/case.h>
#include <glofrac/output/summary.h>

namespace glofrac::app {

output::Fingerprint fingerprint_of(const Case &problem);

/// A run goes on with the model that it began with. Where the case leaves the formulation or the degree of
/// the global elements open, this takes them from the newest checkpoint.
void adopt_stored_model(const output::Path &directory, input::Parameters &parameters);

/// The newest checkpoint in a directory that is whole and has its rows in history.csv. Each one that is
/// passed over adds a warning. Throws an input::Error if the case has changed in more than its solver
/// settings, its output, or its load steps.
std::optional<output::Checkpoint> find_checkpoint(const output::Path &directory,
                                                  const input::Parameters &parameters, const Case &problem,
                                                  std::vector<std::string> &warnings);

} // namespace glofrac::app
