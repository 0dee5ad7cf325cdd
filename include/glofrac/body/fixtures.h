#pragma once

#include <glofrac/body/loads.h>
#include <glofrac/body/obstacle.h>
#include <glofrac/body/supports.h>
#include <glofrac/fields/point_contact.h>

namespace glofrac {

/// A rigid obstacle or pin, which only presses on the body.
template <int dim> struct Fixture {
  /// What its rotation unknowns, which are angles times `lever`, move a position by.
  Eigen::Matrix<double, dim, dim> turning_at(const mesh::Point<dim> &position) const;

  /// The hole of a pin, or the boundary that is nearest to an obstacle. It is fine from the start.
  const mesh::Place<dim> *place;
  /// A pin has none, since it fits its hole.
  std::optional<Obstacle> shape{};
  /// An obstacle cannot reach the points of the body that are further from it.
  double reach = 0;
  mesh::Point<dim> centre = mesh::Point<dim>::Zero();
  double lever = 1;

  std::vector<LoadItem<dim>> displacements{}, forces{};
  /// Its translations and rotations that are not free.
  std::array<bool, 2 * dim> is_held{};
};

/// Loading/Obstacles and Pins. Each has two extra nodes in the problem of the patch: one for its translation
/// and one for its rotation. The global problem knows nothing of them.
template <int dim> class Fixtures {
public:
  /// Makes them places, so it comes before any item that names one is read.
  Fixtures(const input::Parameters &parameters, PlacesInUse<dim> &places);

  /// Takes away the displacements and forces that name a fixture, since those do not act on the body.
  void take_items(Supports<dim> &supports, Loads<dim> &loads);
  /// Finds the centres of pins and what holds each fixture, and refuses an obstacle within the body.
  void resolve(const Supports<dim> &supports, const mesh::Patch<dim> &patch);

  int n_nodes() const { return 2 * static_cast<int>(all.size()); }
  /// The number of the fixture that a place stands for, or -1.
  int number_of(const mesh::Place<dim> &place) const;

  /// In all of these, `first_node` is the number of the first extra node.
  std::vector<ContactPoint<dim>> points_on(const mesh::Patch<dim> &patch, int first_node) const;
  void add_supports(int first_node, std::vector<Support<dim>> &supports, std::vector<int> &fixed) const;
  void add_forces(int first_node, double t, Vector &forces) const;

  std::vector<Fixture<dim>> all;
  const double friction;

private:
  void add_obstacle(const input::Entry &item);
  /// The points of one fixture, whose clearance is not yet clipped at zero.
  std::vector<ContactPoint<dim>> surface_facing(const Fixture<dim> &fixture,
                                                const mesh::Patch<dim> &patch) const;
  void hold_by_symmetry(Fixture<dim> &pin, const Supports<dim> &supports,
                        const mesh::Patch<dim> &patch) const;

  PlacesInUse<dim> &places;
};

} // namespace glofrac
