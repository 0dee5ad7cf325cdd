#pragma once

#include <glofrac/formats/field_mesh.h>
#include <glofrac/input/entry.h>

namespace glofrac::mesh {

/// Fields of the position, with a number that changes with their values.
struct FieldSet {
  /// The weights of the nodes at a position. They are null if the nodes do not cover it.
  using Interpolation = std::function<const FieldMesh::Weights *(const FieldMesh::Space &)>;

  /// Adds a variable with these values at the nodes. `source` is blamed for a position without a value.
  void add(const std::string &name, const Interpolation &weights_at, std::vector<double> values,
           const input::Entry &source);

  input::FieldVariables variables;
  double fingerprint = 0;
};

/// Interpolates on elements. With `is_bounded`, it covers only what is within them, but for the chords of
/// curves.
FieldSet::Interpolation on_elements(FieldMesh elements, bool is_bounded);
/// Interpolates between points without elements, along the axes that are marked. Those of a lattice give a
/// multilinear field, and any others one of moving least squares.
FieldSet::Interpolation between_points(const std::vector<std::array<double, 3>> &points,
                                       const std::array<bool, 3> &axes);

/// Reads the items "NAME: FILE" and "NAME: FILE, ARRAY" of Loading/Fields. Throws an input::Error.
FieldSet read_fields(const input::Entry &list, std::vector<std::string> &notes);

} // namespace glofrac::mesh
