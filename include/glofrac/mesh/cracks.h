#pragma once

#include <glofrac/input/entry.h>
#include <glofrac/mesh/flaw_list.h>
#include <glofrac/mesh/front.h>
#include <glofrac/mesh/mesh.h>

namespace glofrac::mesh {

/// A crack that exists from the start.
struct Crack {
  /// Reads one item of Geometry/Cracks. A file may hold several cracks.
  static std::vector<Crack> read(const input::Entry &item, int dim);
  static Crack through_depth(const Point<2> &from, const Point<2> &to, const input::Entry &item) {
    return {geometry::make_polyline({from, to}), item};
  }

  double width() const { return shape->width; }
  Eigen::AlignedBox3d bounds() const { return shape->bounds; }
  double height(const Space &point) const { return shape->height(point); }
  double distance(const Space &point) const { return shape->distance(point); }
  Space normal_at(const Space &point) const { return shape->foot(point).normal; }

  /// Whether a cell belongs to the band that stands in for the crack in a phase field. Its corners then lie
  /// on both sides, so no intact cell joins the two faces.
  template <int dim> bool cuts(const Mesh<dim> &mesh, const Cell<dim> &cell) const;
  /// The distance of a point from that band's middle.
  double distance_from_band(const Space &point) const;
  /// The length or area by which the band falls short of the crack.
  double unseeded_size() const;

  geometry::SharedShape shape;
  input::Entry entry;
  /// The band ends so far short of each of these fronts.
  std::vector<std::pair<Front, double>> set_backs{};
};

/// A fine cell that stands in for a piece of a crack, or of a slit that follows no fine edge.
struct BandCell {
  int cell;
  Space normal;
};

} // namespace glofrac::mesh
