#include "vtk_cells.h"

#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <cmath>

namespace glofrac::mesh {

void add_vtk_cell(double type, const double *begin, const double *end, RawMesh &mesh) {
  using Shape = ElementShape;
  static const std::map<double, Shape> shapes = {
      {1, Shape::point},          {3, Shape::line},           {21, Shape::line},
      {68, Shape::line},          {5, Shape::triangle},       {22, Shape::triangle},
      {34, Shape::triangle},      {69, Shape::triangle},      {8, Shape::quadrilateral},
      {9, Shape::quadrilateral},  {23, Shape::quadrilateral}, {28, Shape::quadrilateral},
      {70, Shape::quadrilateral}, {10, Shape::tetrahedron},   {24, Shape::tetrahedron},
      {71, Shape::tetrahedron},   {11, Shape::hexahedron},    {12, Shape::hexahedron},
      {25, Shape::hexahedron},    {29, Shape::hexahedron},    {72, Shape::hexahedron},
      {13, Shape::prism},         {26, Shape::prism},         {32, Shape::prism},
      {73, Shape::prism},         {14, Shape::pyramid},       {27, Shape::pyramid}};
  constexpr int pixel = 8;
  constexpr int voxel = 11;
  const auto number = static_cast<long long>(mesh.elements.size());
  const auto shape = shapes.find(std::isnan(type) ? 0 : type);
  if (shape == shapes.end() || end < begin + corner_count(shape->second))
    throw FormatError(
        fmt::format("has cells of which number {} is of type {} or lacks nodes. Mesh with triangles, "
                    "quadrilaterals, tetrahedra, pyramids, wedges or hexahedra.",
                    number, type));
  RawMesh::Element element{shape->second, number, {}};
  for (int k = 0; begin + k < end; ++k) {
    const double node = begin[k];
    if (node < 0 || node >= static_cast<double>(mesh.nodes.size()) || node != std::floor(node))
      throw FormatError(
          fmt::format("has cells that use the number {}, where one below {} belongs. Export the mesh again.",
                      node, mesh.nodes.size()));
    if (k < corner_count(element.shape))
      element.corners[k] = static_cast<int>(node);
    else
      mesh.add_higher_node(mesh.elements.size(), static_cast<int>(node));
  }
  // Pixels and voxels list their corners row by row.
  for (int k = 2; (type == pixel || type == voxel) && k < 8; k += 4)
    std::swap(element.corners[k], element.corners[k + 1]);
  mesh.elements.push_back(element);
}

void take_vtk_tags(std::string_view array_name, const std::vector<double> &tags, RawMesh &mesh) {
  const std::string name = input::canonical(array_name);
  if (tags.size() != mesh.elements.size() || !mesh.sets.empty() ||
      (name != "cellentityids" && name != "gmsh:physical" && name != "medit:ref" && name != "materialid"))
    return;
  for (std::size_t cell = 0; cell < tags.size(); ++cell)
    if (tags[cell] >= 0 && tags[cell] < std::numeric_limits<int>::max())
      mesh.sets[{fmt::format("{:.0f}", tags[cell]), kind_of_tag(dimension_of(mesh.elements[cell].shape))}]
          .elements.push_back(static_cast<int>(cell));
}

} // namespace glofrac::mesh
