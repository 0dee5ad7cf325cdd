#pragma once

#include <glofrac/body/places_in_use.h>
#include <glofrac/fem/discretization.h>

namespace glofrac {

/// The applied forces: on the boundary, within the body, and in its cracks.
template <int dim> class Loads {
public:
  /// Receives the force that a Gauss point stands for, with a global cell and the point's reference
  /// coordinates there.
  using PointVisitor =
      std::function<void(int cell, const mesh::Point<dim> &reference, const mesh::Point<dim> &force)>;

  Loads(const input::Parameters &parameters, PlacesInUse<dim> &places);

  /// Whether there is any load that goes on acting while the body breaks.
  bool any() const {
    return !(tractions.empty() && pressures.empty() && total_forces.empty() && body_forces.empty() &&
             moments.empty()) ||
           crack_pressure || press_fixtures;
  }
  /// Adds the loads on the boundary of a mesh of degree 1. The global mesh gets them as its fine cells would.
  void add_surface_forces(const mesh::Mesh<dim> &mesh, const PlaceSelector<dim> &select, double t,
                          Vector &forces) const;
  /// Shows those on the faces of global cells that are not `covered`, point by point, for elements of
  /// degree 2.
  void visit_surface_forces(const std::vector<bool> &covered, double t, const PointVisitor &visit) const;
  /// Adds the body forces on the Q1 cells that are not `skipped`, which may be empty.
  void add_body_forces(const Discretization<dim> &cells, const std::vector<bool> &skipped, double t,
                       Vector &forces) const;

  std::vector<LoadItem<dim>> tractions, pressures, total_forces, moments, body_forces;
  std::optional<input::Expression> crack_pressure;
  /// Whether a force acts on an obstacle or a pin.
  bool press_fixtures = false;

private:
  /// Adds the centrifugal force of Loading/Rotation to the body forces.
  void add_rotation(const input::Entry &entry);
  void add_moment(const LoadItem<dim> &item, const mesh::Mesh<dim> &mesh, const mesh::Selection<dim> &part,
                  double t, Vector &forces) const;
  /// The bisections with which loads on a mesh are sampled.
  int bisections(const mesh::Mesh<dim> &mesh) const {
    return &mesh == &specimen.mesh ? specimen.refinements : 0;
  }

  const PlacesInUse<dim> &places;
  const mesh::Specimen<dim> &specimen;
};

} // namespace glofrac
