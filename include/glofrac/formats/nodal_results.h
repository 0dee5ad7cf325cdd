#pragma once

#include <glofrac/formats/raw_mesh.h>

#include <filesystem>
#include <optional>
#include <string_view>

namespace glofrac::mesh {

/// A mesh with arrays of values at its nodes, as another program has computed them.
struct NodalResults {
  /// A tensor has the components xx, yy, zz, xy, yz, xz, or all nine. A node without a value has NaN.
  struct Array {
    int components;
    std::vector<double> values;
  };

  RawMesh mesh;
  std::map<std::string, Array> arrays;
};

/// Reads CalculiX's results as text. Each array is the last one of its name, in the given step or in any.
NodalResults read_frd(std::string_view text, std::optional<int> step = {});
/// Reads an unstructured grid in VTK's XML format, in any encoding, and compressed by zlib or not.
NodalResults read_vtu(std::string_view bytes);
bool is_vtu(std::string_view bytes);

} // namespace glofrac::mesh
