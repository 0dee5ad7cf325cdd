#pragma once

#include <glofrac/mesh/specimen.h>

namespace glofrac::mesh {

/// A tip, or a point of a front, with its frame. Points have three coordinates, of which z is 0 in 2D.
struct FrontPoint {
  using Vector = Eigen::Vector3d;

  Vector along() const;

  Vector position = Vector::Zero();
  /// The direction in which the crack would go on straight, and the normal of its plane.
  Vector ahead = Vector::Zero();
  Vector normal = Vector::Zero();
  /// The distance from the front within which there is nothing but this crack.
  double room = 0;
  /// How far along the front it stands for, to each side. It is 0 in 2D.
  double half_width = 0;
  int number = 0;
  /// For a given tip, the position of its flaw among the slits and then the cracks.
  std::size_t flaw = 0;
};

/// The size of a cell across a crack: its longest edge in 2D, and the middle one in 3D.
template <int dim> double size_across(const Mesh<dim> &mesh, const Cell<dim> &cell);

/// The fronts that a specimen has from the start, and the room that its boundary leaves to any front.
template <int dim> class CrackFronts {
public:
  using Vector = Eigen::Vector3d;

  explicit CrackFronts(const Specimen<dim> &specimen);

  /// They are numbered from 1: the ends of the slits, and then those of the cracks, where they lie in the
  /// body.
  const std::vector<FrontPoint> &given() const { return points; }
  /// The distance from the boundary and the holes, without the surfaces at which the front itself ends.
  double room_at(const FrontPoint &point) const;
  /// Moves a point along its front, and narrows it, until all that it stands for lies within the body.
  void keep_inside(FrontPoint &point) const;
  /// Takes from a vector what points across any surface within `reach` of a position.
  Vector along_surfaces(const Vector &position, double reach, Vector vector) const;

private:
  /// A face of the boundary, as a parallelogram with these half edges. The second is 0 in 2D, and the normal
  /// points outwards.
  struct Surface {
    Vector centre, first, second, normal;
    double distance(const Vector &position) const;
    Eigen::AlignedBox3d bounds() const;
  };

  void add_segment(const FlawList<Crack> &flaws, std::size_t own);
  void add_ellipse(const FlawList<Crack> &flaws, std::size_t own);
  void add(FrontPoint point, const FlawList<Crack> &flaws, std::size_t own);
  /// The size of the fine cells at a position. It is 0 outside the mesh.
  double cell_size_at(const Vector &position) const;

  const Specimen<dim> &specimen;
  FlawList<Surface> surfaces;
  std::vector<FrontPoint> points;
};

} // namespace glofrac::mesh
