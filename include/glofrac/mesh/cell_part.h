#pragma once

#include <glofrac/mesh/mesh.h>

namespace glofrac::mesh {

/// A quadrature point of a surface within a cell.
template <int dim> struct SurfacePoint {
  Point<dim> reference, position;
  /// The outward normal, times the area that the point stands for.
  Point<dim> area;
};

/// What one copy of a cut cell stands for. A cell that sharp cracks cross exists once for each of its parts,
/// with phantom nodes in place of those on the other side (Hansbo and Hansbo 2004).
template <int dim> struct CellPart {
  /// One side of one crack.
  struct Side {
    int flaw;
    /// Whether the crack's normal points into the part.
    bool is_upper;
    /// The heights of the corners over the crack, with the sign that makes them positive within the part.
    Eigen::Matrix<double, 1 << dim, 1> levels;

    double level(const Point<dim> &reference) const { return levels.dot(shape_values<dim>(reference)); }
  };

  /// The part of a cell on these sides. It is empty if there is none.
  static std::optional<CellPart> on(std::vector<Side> sides);

  bool contains(const Point<dim> &reference) const {
    return std::all_of(sides.begin(), sides.end(), [&](const Side &side) {
      return side.level(reference) >= -1e-9 * side.levels.cwiseAbs().maxCoeff();
    });
  }

  using Corners = Eigen::Matrix<double, dim, 1 << dim>;

  /// The rule for what the part has of one of the cell's faces, and for its face on one of its cracks. The
  /// cell has these `corners`. Either is empty if there is no such area.
  std::vector<SurfacePoint<dim>> on_face(const Corners &corners, int face) const;
  std::vector<SurfacePoint<dim>> on_crack(const Corners &corners, std::size_t side) const;
  /// The reference coordinates of a cell that shows the part: corners beyond a crack are drawn onto it.
  Corners outline() const;

  std::vector<Side> sides;
  /// The reference coordinates of its quadrature points, which have equal weights.
  Corners points;
  /// Its fraction of the reference cell.
  double fraction;
};

/// Gauss's rule for a whole face of a cell.
template <int dim>
std::vector<SurfacePoint<dim>> points_of_face(const Eigen::Matrix<double, dim, 1 << dim> &corners, int face) {
  return CellPart<dim>{{}, {}, 1}.on_face(corners, face);
}

} // namespace glofrac::mesh
