#pragma once

#include <glofrac/mesh/cell_part.h>

namespace glofrac::mesh {

/// A face of a fine cell with no equal cell beyond it, or the face of a crack within a cut cell.
template <int dim> struct OpenFace {
  enum Kind {
    /// It belongs to the body's boundary or a hole, or is the lip of a slit or a crack.
    boundary,
    /// A cell of the complement lies beyond it.
    interface,
    /// Larger fine cells lie beyond it, so its nodes hang on those.
    coarser_beyond,
    finer_beyond,
    /// A sharp crack has cut it through its cell. Its nodes are just some of that cell's.
    cut
  };

  Face<dim> nodes;
  /// The global face that it lies on, numbered as in GlobalMesh and seen from its own side.
  int global_face = -1;
  /// The slit whose lip it is.
  int slit = -1;
  bool left_lip = false;
  Kind kind = boundary;
  /// It is negative if another rank owns the cell.
  int cell = -1;
  /// The hole on whose surface it lies.
  int hole = -1;
  /// The slit or crack whose face it is, numbered as in CrackFronts.
  int flaw = -1;
  /// Which face of its cell it is.
  int side = -1;
  /// If its cell is cut, the rule for its part of the face.
  std::vector<SurfacePoint<dim>> points{};
  /// If it is the lip of a sharp crack, the corners that lie behind the front, as bits.
  unsigned int open_corners = 0;
};

/// Two points of a crack's faces that may touch. On a plane of symmetry the second is the plane itself.
template <int dim> struct LipPair {
  /// The gap is the sum of these weights times the displacements of these nodes along the normal. Those of
  /// the first point are positive.
  std::vector<std::pair<int, double>> weights;
  /// The cell of the first point.
  int cell;
  /// The unit normal, which points into that cell, and the area that the pair stands for.
  Point<dim> normal;
  double area;
  Point<dim> position;
  int flaw;
  bool is_mirrored = false;
};

} // namespace glofrac::mesh
