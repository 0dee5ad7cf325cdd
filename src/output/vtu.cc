#include <glofrac/output/drawing.h>
#include <glofrac/output/encoding.h>
#include <glofrac/output/vtu.h>

#include <fmt/format.h>

#include <cstdint>

namespace glofrac::output {
namespace {

constexpr std::uint8_t vtk_quad = 9;
constexpr std::uint8_t vtk_hexahedron = 12;
/// VTK goes round each face of a cell, whereas our corners are in lexicographic order.
constexpr std::array<int, 8> vtk_corners = {0, 1, 3, 2, 4, 5, 7, 6};
/// VTK counts the bytes of a compressed block in 32 bits, so a larger array is cut into several.
constexpr std::size_t block_bytes = 1U << 30;

template <class Item> std::string_view bytes_of(const std::vector<Item> &items) {
  return {reinterpret_cast<const char *>(items.data()), items.size() * sizeof(Item)};
}

/// The header gives the number of blocks, the size of a full one and of the last, and each compressed size.
void write_array(File &file, const std::string &attributes, std::string_view bytes) {
  const std::size_t blocks = (bytes.size() + block_bytes - 1) / block_bytes;
  std::vector<std::uint32_t> header = {static_cast<std::uint32_t>(blocks),
                                       static_cast<std::uint32_t>(std::min(bytes.size(), block_bytes)),
                                       static_cast<std::uint32_t>((bytes.size() - 1) % block_bytes + 1)};
  std::string packed;
  for (std::size_t first = 0; first < bytes.size(); first += block_bytes) {
    const std::string block = zlib_compressed(bytes.substr(first, block_bytes));
    packed += block;
    header.push_back(block.size());
  }
  file.write(fmt::format("    <DataArray {} format=\"binary\">\n{}{}\n    </DataArray>\n", attributes,
                         base64(bytes_of(header)), base64(packed)));
}

constexpr const char *point_attributes = R"(type="Float64" NumberOfComponents="3")";

std::string attributes_of(const Fields::Field &field) {
  return fmt::format(R"(type="Float32" Name="{}"{})", escape(field.name),
                     field.components > 1 ? fmt::format(R"( NumberOfComponents="{}")", field.components)
                                          : "");
}

void write_points(File &file, const Fields &fields, double z_offset) {
  std::vector<std::array<double, 3>> points = fields.corners;
  for (std::array<double, 3> &point : points)
    point[2] += z_offset;
  write_array(file, point_attributes, bytes_of(points));
}

void write_cells(File &file, const Fields &fields) {
  const int corners = 1 << fields.dim;
  std::vector<std::int32_t> connectivity;
  std::vector<std::int32_t> offsets;
  for (int first = 0; first < static_cast<int>(fields.corners.size()); first += corners) {
    for (int corner = 0; corner < corners; ++corner)
      connectivity.push_back(first + vtk_corners.at(corner));
    offsets.push_back(first + corners);
  }
  write_array(file, R"(type="Int32" Name="connectivity")", bytes_of(connectivity));
  write_array(file, R"(type="Int32" Name="offsets")", bytes_of(offsets));
  write_array(file, R"(type="UInt8" Name="types")",
              bytes_of(std::vector(fields.n_cells(), fields.dim == 2 ? vtk_quad : vtk_hexahedron)));
}

} // namespace

void write_vtu(const Path &path, const Fields &fields, double z_offset) {
  Draft(path, [&](File &file) {
    file.write(fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="0.1" compressor="vtkZLibDataCompressor" byte_order="LittleEndian">
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
  <Points>
)",
                           fields.corners.size(), fields.n_cells()));
    write_points(file, fields, z_offset);
    file.write("  </Points>\n  <Cells>\n");
    write_cells(file, fields);
    file.write("  </Cells>\n  <PointData>\n");
    for (const Fields::Field &field : fields.fields)
      write_array(file, attributes_of(field), bytes_of(field.values));
    file.write("  </PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  }).publish();
}

void write_pvtu(const Path &path, const Fields &fields, const std::vector<std::string> &pieces) {
  std::string text = R"(<?xml version="1.0"?>
<VTKFile type="PUnstructuredGrid" version="0.1" byte_order="LittleEndian">
<PUnstructuredGrid GhostLevel="0">
  <PPointData>
)";
  for (const Fields::Field &field : fields.fields)
    text += fmt::format("    <PDataArray {}/>\n", attributes_of(field));
  text += fmt::format("  </PPointData>\n  <PPoints>\n    <PDataArray {}/>\n  </PPoints>\n", point_attributes);
  for (const std::string &piece : pieces)
    text += fmt::format("  <Piece Source=\"{}\"/>\n", piece);
  write_file(path, text + "</PUnstructuredGrid>\n</VTKFile>\n");
}

} // namespace glofrac::output
