#pragma once

#include <glofrac/formats/raw_mesh.h>

#include <string_view>

namespace glofrac::mesh {

/// Appends a cell of one of VTK's types, whose nodes are in a range of numbers. Throws a FormatError.
void add_vtk_cell(double type, const double *begin, const double *end, RawMesh &mesh);

/// VTK has no sets. Gmsh, meshio and deal.II each put their tags in an array of the cells with a known name,
/// and this makes sets of the first such array.
void take_vtk_tags(std::string_view array_name, const std::vector<double> &tags, RawMesh &mesh);

} // namespace glofrac::mesh
