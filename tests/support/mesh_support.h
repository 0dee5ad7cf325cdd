#pragma once

#include "solutions.h"

#include <glofrac/input/error.h>
#include <glofrac/mesh/import.h>

#include <Eigen/LU>
#include <boost/algorithm/string.hpp>

namespace glofrac::tests {

template <int dim = 2> mesh::GlobalMesh<dim> imported(const Path &file) {
  return mesh::import_mesh<dim>(input::Entry("test", "Mesh file", file));
}

/// Imports a text under a name that says nothing about its format.
template <int dim = 2> mesh::GlobalMesh<dim> imported_text(const std::string &text) {
  return imported<dim>(write("mesh.txt", text));
}

template <int dim = 2> std::string refusal_of(const std::string &text) {
  try {
    imported_text<dim>(text);
  } catch (const input::Error &error) {
    return error.what();
  }
  return "the mesh was read";
}

inline std::string mesh_sample(const std::string &name) {
  return output::read_file(source("tests/meshes/" + name));
}

inline std::string all_of(const std::vector<std::string> &messages) {
  return boost::join(messages, "\n");
}

/// The area or volume, by Gauss's rule, which is exact for these cells.
template <int dim> double measure_of(const mesh::Mesh<dim> &body) {
  double sum = 0;
  for (const mesh::Cell<dim> &cell : body.cells)
    for (int k = 0; k < 1 << dim; ++k) {
      const mesh::Point<dim> at = 0.5 + (mesh::lattice_point<dim>(k, 2).array() - 0.5) / std::sqrt(3);
      sum += (body.corners(cell) * mesh::shape_gradients<dim>(at)).determinant() / (1 << dim);
    }
  return sum;
}

} // namespace glofrac::tests
