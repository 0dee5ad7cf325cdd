#pragma once

#include <glofrac/input/parameters.h>
#include <glofrac/mesh/global_mesh.h>

namespace glofrac::mesh {

struct ImportOptions {
  /// Whether to split a mesh that has only quadrilaterals or hexahedra too.
  bool split = false;
  /// If it is given, the boundary is curved, except where it bends by more than so many degrees.
  std::optional<double> sharp_angle{};
  /// The file's nodes on the two sides of ties. Faces among them are no open seam.
  std::set<int> tied_nodes{};
  /// Whether edges pass through the mid-side nodes of the file even without a sharp angle.
  bool follows_mid_sides = false;
};

/// Reads the mesh file that a parameter names, telling its format by its content. Other shapes are
/// split into Q1 cells, inverted cells are turned over, and the result is checked as a body. Coincident nodes
/// stay apart.
template <int dim> GlobalMesh<dim> import_mesh(const input::Entry &file, const ImportOptions &options = {});

/// Makes each cell an element, which is split at its centre.
template <int dim> GlobalMesh<dim> split_cells(const Mesh<dim> &mesh);

void declare_zone(input::Parameters &parameters);

/// Reads the deck in Geometry/Mesh file and its Global problem/Matrix. The result is the mesh of the zone,
/// with its surroundings. Its bounding box is that of the whole deck.
template <int dim> GlobalMesh<dim> import_zone(const input::Parameters &parameters);

/// Reads that deck as a model. Its constraints, and its elements outside the zone, are the surroundings.
template <int dim> GlobalMesh<dim> import_model(const input::Parameters &parameters, ImportOptions options);

} // namespace glofrac::mesh
