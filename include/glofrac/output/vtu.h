#pragma once

#include <glofrac/fields/results.h>
#include <glofrac/output/files.h>

namespace glofrac::output {

/// Writes a compressed VTK unstructured grid, with its points moved by `z_offset`. deal.II's writer rounds
/// points to single precision, which garbles a small part that lies far from the origin; this one does not.
void write_vtu(const Path &path, const Fields &fields, double z_offset = 0);

/// Writes the file that joins such grids, which have the same fields as `fields`.
void write_pvtu(const Path &path, const Fields &fields, const std::vector<std::string> &pieces);

} // namespace glofrac::output
