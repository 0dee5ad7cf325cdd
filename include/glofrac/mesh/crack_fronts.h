#pragma once

#include <glofrac/mesh/body_surface.h>
#include <glofrac/mesh/specimen.h>

namespace glofrac::mesh {

/// All cracks that a specimen has from the start, with the parts of their rims that are fronts. The rest of a
/// rim is a mouth: it lies outside the body, in its surface, in a hole or on another crack.
template <int dim> class CrackFronts {
public:
  explicit CrackFronts(const Specimen<dim> &specimen);

  /// So many evenly spaced points of each front, numbered from 1. In 2D each has one.
  std::vector<FrontPoint> points(int count) const;
  /// The points at which a law advances the fronts. They are closer where the scale is small, and a closed
  /// front repeats its first.
  std::vector<FrontPoint> growth_points() const;
  /// The distance of a point from the fronts of one flaw.
  double distance_from_fronts(int flaw, const Space &point) const;
  /// Whether a point of a flaw's rim belongs to a mouth.
  bool is_mouth(int flaw, const Space &point) const {
    return distance_from_fronts(flaw, point) > outlines[flaw].spacing;
  }
  /// Whether the global mesh has all of a flaw, so that no case has typed it and it needs no cutting.
  bool is_meshed(int flaw) const { return outlines[flaw].is_meshed; }
  /// The distance of a point from the nearest flaw but one, and its number.
  std::pair<double, int> nearest_other(int flaw, const Space &position) const {
    return flaws.nearest(position, [&](const Crack &other) {
      return &other == &flaws[flaw] ? std::numeric_limits<double>::infinity() : other.distance(position);
    });
  }

  /// What has been found out about the rims of one flaw.
  struct Outline {
    std::vector<int> fronts;
    bool is_meshed = false;
    /// The most by which its fronts may leave the rim.
    double spacing = 0;
    /// The widest ligament that has been taken for a mouth, and its position.
    double gap = 0;
    Space gap_position = Space::Zero();
  };

  /// A point at which a crack ends on another one, with the smaller of their widths.
  struct Junction {
    Space position;
    double width;

    Eigen::AlignedBox3d bounds() const { return Eigen::AlignedBox3d(position); }
    double distance(const Space &point) const { return (point - position).norm(); }
  };

  const BodySurface<dim> surface;
  /// The slits, then the cracks, and then those of the mesh.
  FlawList<Crack> flaws;
  std::vector<Outline> outlines;
  FlawList<Front> fronts;
  FlawList<Junction> junctions;
  /// The largest Outline::gap.
  double widest_gap = 0;

private:
  class Tracer;

  /// The room of each point also ends at the other fronts of its crack.
  void part_fronts(std::vector<Front> &list) const;
};

} // namespace glofrac::mesh
