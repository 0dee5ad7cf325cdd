#pragma once

#include <glofrac/body/eigenstrains.h>
#include <glofrac/body/fixtures.h>
#include <glofrac/body/loads.h>
#include <glofrac/body/rigid_bodies.h>

namespace glofrac {

void declare_loading(input::Parameters &parameters);

/// What the subsection Loading says of the body: its supports, loads and eigenstrains, and where the response
/// is measured.
template <int dim> struct Loading {
  Loading(const input::Parameters &parameters, const mesh::Specimen<dim> &specimen);

  /// Completes the loads with what only fine cells show, so it comes before any is applied. Refuses empty
  /// places, parts that can move freely, and expressions that are not finite at the load factors of the
  /// steps.
  void resolve(const mesh::Patch<dim> &patch, const std::vector<double> &load_factors);

  /// A patch's own nodes are followed by those of the rigid places, and then by those of obstacles and pins.
  int n_rigid_nodes() const { return rigid.n_nodes() + fixtures.n_nodes(); }
  int first_fixture_node(const mesh::Patch<dim> &patch) const {
    return patch.mesh().n_nodes() + rigid.n_nodes();
  }

  std::vector<std::string> notes, warnings;
  input::Tables tables;
  PlacesInUse<dim> places;
  Fixtures<dim> fixtures;
  Supports<dim> supports;
  RigidBodies<dim> rigid;
  Loads<dim> loads;
  Eigenstrains<dim> eigenstrains;
  const mesh::Place<dim> &measured;
};

} // namespace glofrac
