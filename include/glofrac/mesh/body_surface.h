#pragma once

#include <glofrac/mesh/flaws.h>
#include <glofrac/mesh/front.h>
#include <glofrac/mesh/global_mesh.h>

namespace glofrac::mesh {

/// The size of a cell across a crack: its longest edge in 2D, and the middle one in 3D.
template <int dim> double size_across(const Mesh<dim> &mesh, const Cell<dim> &cell);

/// The outline of the global mesh and its holes, as the fronts of cracks see them. The lips of cracks in the
/// mesh are no part of it.
template <int dim> class BodySurface {
public:
  BodySurface(const GlobalMesh<dim> &mesh, const FlawList<Hole> &holes);

  bool contains(const Space &position) const;
  /// The distance of a front from the surfaces that run beside it. Those at which it ends, and those in which
  /// its crack lies, do not count.
  double room_at(const FrontPoint &point) const;
  /// How far the faces near a position may be from the curved surface that they stand for.
  double sag_at(const Space &position) const;
  /// The outward normal of the surface that a front crosses at this point. It is zero if there is none.
  Space normal_at(const FrontPoint &point) const;

  /// Moves a point along its front, and narrows it, until all that it stands for lies within the body.
  void keep_inside(FrontPoint &point) const;
  /// Takes from a vector what points across any surface within `reach` of a position.
  Space along_surfaces(const Space &position, double reach, Space vector) const;

private:
  /// A face of the boundary, with its half edges. The second is 0 in 2D, and the normal points outwards.
  struct Piece {
    Space centre, first, second, normal;
    double sag = 0;
    /// The corners of the face, in their order around it.
    std::array<Space, 4> corners{};

    double distance(const Space &position) const;
    Eigen::AlignedBox3d bounds() const;
    bool holds_crack_of(const FrontPoint &point) const;
  };

  const GlobalMesh<dim> &mesh;
  const FlawList<Hole> &holes;
  FlawList<Piece> pieces;
};

} // namespace glofrac::mesh
