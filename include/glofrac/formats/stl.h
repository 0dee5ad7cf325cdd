#pragma once

#include <glofrac/geometry/crack_shape.h>

#include <filesystem>

namespace glofrac::mesh {

/// The triangles of an STL file, as text or binary. Throws a FormatError.
std::vector<geometry::Triangle> read_stl(const std::filesystem::path &file);

} // namespace glofrac::mesh
