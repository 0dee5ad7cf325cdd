#pragma once

#include <glofrac/geometry/crack_shape.h>

namespace glofrac::geometry {

/// What the fronts of a crack in 3D have added to it. The whole crack is a graph over the mean plane of its
/// first shape, so its outline there is a union of polygons. That lets fronts part, meet and close around
/// holes.
struct Growth {
  /// A triangle, with the normals of the crack at its corners.
  struct Facet {
    Triangle corners, normals;
  };

  /// The crack goes from `lowest_z` to `highest_z` if its shape goes through the depth. Throws a BadShape if
  /// it overhangs its plane.
  Growth(SharedShape first, double lowest_z, double highest_z);

  /// Adds the strip that a front has swept between two rows of points, which have these normals. `behind`
  /// lies within the crack, so that no gap is left.
  void add_strip(const std::vector<Space> &behind, const std::vector<Space> &from,
                 const std::vector<Space> &to, const std::vector<Space> &normals);
  /// Adds the convex hull of some points, and all of another crack if there is one. The surface passes from
  /// this crack's to the other's within half of `width`, which also sizes the new facets.
  void enclose(const std::vector<Space> &points, const Growth *other, double width);
  /// Without an outline it is nowhere, as is a crack that another one has taken in.
  SharedShape shape(double width) const;

  SharedShape first;
  Space origin, normal;
  Eigen::Matrix<double, 3, 2> axes;
  /// The closed curves of the outline, in those axes, with the crack on their left.
  std::vector<std::vector<Eigen::Vector2d>> outline;
  std::vector<Facet> facets;
};

} // namespace glofrac::geometry
