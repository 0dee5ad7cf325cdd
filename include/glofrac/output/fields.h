#pragma once

#include <glofrac/output/files.h>
#include <glofrac/problems/results.h>

namespace glofrac::output {

/// Writes local-STEP.vtu and, if there is a global mesh, global-STEP.vtu, and lists all such files in
/// solution.pvd. On several ranks, local-STEP.pvtu names a piece of each.
/// `meanwhile` runs on the second thread while the local file is written, so it must not communicate.
void write_fields(const Path &directory, int step, const problems::Snapshot &snapshot,
                  const std::function<void()> &meanwhile = {});

/// Removes the files of later steps.
void drop_fields_after(const Path &directory, int step);

} // namespace glofrac::output
