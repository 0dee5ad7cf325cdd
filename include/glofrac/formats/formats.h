#pragma once

#include <glofrac/formats/raw_mesh.h>

#include <filesystem>
#include <string_view>

namespace glofrac::mesh {

/// Reads a mesh file in the format that its content shows. Its name plays no part.
RawMesh read_any_format(const std::filesystem::path &file);

/// These two take the bytes of a file, which may be binary, and leave them to the Gmsh library.
RawMesh read_gmsh(std::string_view bytes);
RawMesh read_med(std::string_view bytes);

/// These two take the decoded text of `file`, and look for what it includes beside it.
RawMesh read_abaqus(const std::filesystem::path &file, std::string text);
RawMesh read_nastran(const std::filesystem::path &file, std::string text);

RawMesh read_medit(std::string_view text);
RawMesh read_ucd(std::string_view text);
RawMesh read_unv(std::string_view text);
/// Reads VTK's legacy format, as text or binary.
RawMesh read_vtk(std::string_view bytes);

} // namespace glofrac::mesh
