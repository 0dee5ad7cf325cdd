#pragma once

#include "support.h"

#include <glofrac/fields/results.h>

#include <array>

namespace glofrac::tests {

/// An Abaqus file of nx x ny quadrilaterals on a box {x0, y0, x1, y1}. Nodes move at random by up to `jitter`
/// cells, but stay on the sides.
std::string grid_file(const std::array<double, 4> &box, int nx, int ny, double jitter = 0);

/// The settings that make a file the global mesh.
inline Settings mesh_file(const Path &file) {
  return {"Geometry/Shape=file", "Geometry/Mesh file=" + file.string()};
}

/// The fields and measurement after the last step, without going through files.
struct Solution {
  Snapshot snapshot;
  Measurement measurement;

  /// The largest value of one component of a local field, among the corners within `radius` of (x, y).
  double largest(const std::string &field, int component, double x, double y, double radius) const;
};
std::vector<Solution> solve_fields(const Path &case_file, const Settings &settings, bool every_step = false);

} // namespace glofrac::tests
