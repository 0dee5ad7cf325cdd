#pragma once

#include <glofrac/output/checkpoint.h>
#include <glofrac/output/history.h>

namespace glofrac {

template <int dim> struct Setup;

// Checkpoints of earlier releases are brought to today's format here, so that no other code knows of them.

/// Writes the values into a stored run's parameters with which today's program repeats what was chosen for it
/// by default.
void migrate_parameters(output::Checkpoint &checkpoint);

/// Migrates the arrays of a checkpoint that belongs to this case. `past` has the rows up to it, and
/// `quantity` is the controlled column.
template <int dim>
void migrate_arrays(output::Checkpoint &checkpoint, const output::History &past, const std::string &quantity,
                    const Setup<dim> &setup);

} // namespace glofrac
