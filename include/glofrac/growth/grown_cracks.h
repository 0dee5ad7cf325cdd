#pragma once

#include <glofrac/fields/results.h>
#include <glofrac/geometry/grown_sheet.h>
#include <glofrac/growth/ligament.h>

namespace glofrac::growth {

/// How far a point of a front advances, and by what angle it turns towards its normal.
struct Move {
  mesh::Space direction() const { return std::cos(kink) * from.ahead + std::sin(kink) * from.normal; }
  mesh::Space target() const { return from.position + length * direction(); }

  mesh::FrontPoint from;
  double length, kink;
};

/// The geometry of the cracks that have grown, by their numbers in CrackFronts.
template <int dim> class GrownCracks {
public:
  /// Advances the fronts of the specimen, which must have these shapes. The moves of a front come in their
  /// order along it. Throws a BadShape if a crack would cross itself.
  void advance(const mesh::Specimen<dim> &specimen, const std::vector<Move> &moves);

  /// Takes a ligament away, as assessments of flaws do (BS 7910, annex E): two cracks become one without a
  /// bay between them, and a crack near a wall goes through it with all its length. Returns false, and does
  /// nothing, for two cracks in 3D that are far from parallel.
  bool break_through(const mesh::Specimen<dim> &specimen, const Ligament &ligament);

  const std::map<int, geometry::SharedShape> &shapes() const { return known_shapes; }

  void save(State &state) const;
  /// `first` has the cracks that the specimen has started with.
  void restore(const State &state, const mesh::Specimen<dim> &specimen,
               const mesh::FlawList<mesh::Crack> &first);

private:
  /// A crack in 3D, with its area in the body.
  struct Sheet {
    geometry::Growth growth;
    double area, width;
  };

  Sheet &sheet_of(const mesh::Specimen<dim> &specimen, int flaw);
  void advance_tip(const mesh::CrackFronts<dim> &cracks, const Move &move);
  /// Adds a straight piece to a polyline, from one of its tips.
  void extend(const mesh::CrackFronts<dim> &cracks, const mesh::FrontPoint &from, const mesh::Space &end);
  void advance_front(const mesh::Specimen<dim> &specimen, const std::vector<Move> &moves);

  std::map<int, geometry::SharedShape> known_shapes;
  std::map<int, Sheet> sheets;
};

} // namespace glofrac::growth
