#include "line_reader.h"
#include <glofrac/formats/formats.h>
#include <glofrac/formats/nodal_results.h>

#include <glofrac/input/text.h>

#include <algorithm>

namespace glofrac::mesh {
namespace {

bool begins_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

bool is_count(std::string_view word) {
  return word.find_first_not_of("0123456789") == std::string_view::npos;
}

/// Gmsh loses its way among mixed line ends. Its binary files, which must stay as they are, hold zeros.
bool needs_decoding(std::string_view gmsh_file) {
  return gmsh_file.find('\r') != std::string_view::npos && gmsh_file.find('\0') == std::string_view::npos;
}

/// Bulk data has no header, and control statements of any length may come before it.
bool is_nastran(std::string_view text) {
  for (LineReader reader(text); reader.next("$");) {
    const std::string start = input::canonical(reader.line().substr(0, 12));
    for (const char *card : {"grid ", "grid,", "grid*", "begin bulk", "include '"})
      if (begins_with(start, card))
        return true;
  }
  return false;
}

} // namespace

RawMesh read_any_format(const std::filesystem::path &file) {
  std::string bytes = read_mesh_bytes(file);
  // Formats that may be binary are told first, since decoding would garble them.
  if (begins_with(bytes, "$MeshFormat") && !needs_decoding(bytes))
    return read_gmsh(bytes);
  if (begins_with(bytes, "\x89HDF\r\n\x1A\n"))
    return read_med(bytes);
  if (begins_with(bytes, "# vtk DataFile") && bytes.find('\n') != std::string::npos)
    return read_vtk(bytes);

  if (is_vtu(bytes))
    return read_vtu(bytes).mesh;

  bytes = input::decode(bytes);
  if (is_vtu(bytes))
    return read_vtu(bytes.substr(bytes.find("<VTKFile"))).mesh;
  if (begins_with(without_blanks_around(bytes), "# vtk DataFile"))
    return read_vtk(bytes);
  LineReader reader(bytes);
  if (!reader.next("#"))
    throw FormatError("is empty. Export the mesh again.");
  const std::string_view first = reader.line();
  if (const std::size_t start = bytes.find("$MeshFormat"); first.front() == '$' && start != std::string::npos)
    return read_gmsh(std::string_view(bytes).substr(start));
  if (first == "$NOD")
    throw FormatError("is in version 1 of Gmsh's format, which has no names. Open it in Gmsh, and save it as "
                      "version 2.2 or 4.1.");
  if (first.front() == '*')
    return read_abaqus(file, std::move(bytes));
  if (begins_with(first, "MeshVersionFormatted"))
    return read_medit(bytes);
  if (first == "-1")
    return read_unv(bytes);
  if (const auto words = reader.words(" \t");
      words.size() > 1 && std::all_of(words.begin(), words.begin() + 2, is_count))
    return read_ucd(bytes);
  if (is_nastran(bytes))
    return read_nastran(file, std::move(bytes));
  throw FormatError(
      "is in no known format. Export the mesh as Gmsh 2.2 or 4.1 (.msh), Abaqus (.inp), Nastran "
      "(.bdf), Medit text (.mesh), VTK (.vtk or .vtu), UNV, MED or UCD. Scripts such as .geo are "
      "never run: mesh them with Gmsh first.");
}

} // namespace glofrac::mesh
