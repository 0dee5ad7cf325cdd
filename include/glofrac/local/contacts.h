#pragma once

#include <glofrac/fields/point_contact.h>
#include <glofrac/fields/state_store.h>

namespace glofrac {

/// All contact points of a patch: those on the lips of its cracks, and those that face obstacles and pins.
/// The methods are those of PointContact, for both.
template <int dim> struct Contacts {
  double add_forces(const Vector &u, Vector &forces) const {
    return lips.add_forces(u, forces) + fixtures.add_forces(u, forces);
  }
  void start_from(const Vector &accepted) {
    lips.start_from(accepted);
    fixtures.start_from(accepted);
  }
  double follow_pressure(const Vector &u, double fraction) {
    return lips.follow_pressure(u, fraction) + fixtures.follow_pressure(u, fraction);
  }
  void accept(const Vector &u) {
    lips.accept(u);
    fixtures.accept(u);
  }
  void forget_friction() {
    lips.restore({});
    fixtures.restore({});
  }
  void save(State &saved) const {
    saved["local/friction on lips"] = lips.save();
    saved["local/friction on fixtures"] = fixtures.save();
  }
  void restore(const State &saved) {
    lips.restore(saved.at("local/friction on lips"));
    fixtures.restore(saved.at("local/friction on fixtures"));
  }

  PointContact<dim> lips, fixtures;
};

} // namespace glofrac
