#pragma once

#include <glofrac/material/material.h>
#include <glofrac/mesh/places.h>

namespace glofrac {

/// Gives the part of a place that lies on one mesh: the patch, or the global mesh.
template <int dim> using PlaceSelector = std::function<mesh::Selection<dim>(const mesh::Place<dim> &)>;

/// One component of a prescribed displacement or of a load.
template <int dim> struct LoadItem {
  /// Where the item acts. A body force has no place.
  const mesh::Place<dim> *place;
  /// The rotations of a rigid place follow the `dim` translations. A pressure and a slanted support have the
  /// component -1.
  int component;
  input::Expression value;
  /// The unit vectors along which a slanted support holds a point. A normal has two on a sharp edge.
  std::function<std::vector<mesh::Point<dim>>(const mesh::Point<dim> &)> slants{};
  /// Whether a body force is for each unit of mass, and not of volume.
  bool is_per_mass = false;

  /// The directions in which any support holds a point. A rotation has none.
  std::vector<mesh::Point<dim>> directions_at(const mesh::Point<dim> &position) const {
    if (slants)
      return slants(position);
    return std::vector<mesh::Point<dim>>(component < dim ? 1 : 0, mesh::Point<dim>::Unit(component % dim));
  }
  /// The factor that makes a body force one for each unit of volume.
  double weight_in(const material::Material<dim> *law) const {
    return is_per_mass && law != nullptr ? law->density : 1;
  }
};

/// The places that a case names, and the reader of the lists "PLACE COMPONENT: EXPRESSION; ..." that name
/// them.
template <int dim> class PlacesInUse {
public:
  enum class Form { support, force, on_place, pressure, within_body };
  /// The area of a place and its centroid. A place without faces has no area, but a centre.
  struct Extent {
    double area;
    mesh::Point<dim> centre;
    /// The integral of r r^T, where r is the offset from that centre. A place without faces has the mean.
    Eigen::Matrix<double, dim, dim> spread;
  };

  PlacesInUse(const input::Parameters &parameters, const mesh::Specimen<dim> &specimen,
              const input::Tables &tables);
  PlacesInUse(const PlacesInUse &) = delete;
  PlacesInUse &operator=(const PlacesInUse &) = delete;

  /// Finds a place, which is in use from then on. `use` is the parameter that names it.
  mesh::Place<dim> &find(const std::string &name, const input::Entry &use);
  /// Adds a place of the program's own. Its name has a capital letter, which no name that a user types has.
  const mesh::Place<dim> &define(const std::string &name, const std::string &definition,
                                 const input::Entry &use);
  std::vector<LoadItem<dim>> read_items(const input::Entry &entry, Form form);
  /// Reads one expression in x, y, z and t. It is empty if the parameter is.
  std::optional<input::Expression> read_field(const input::Entry &entry) const;

  /// Enters a place among the `extents`. Only fine cells show its true area.
  void measure(const mesh::Place<dim> &place, const mesh::Patch<dim> &patch);
  /// Follows a patch with other cells, on which a place may end at other nodes.
  void measure_again(const mesh::Patch<dim> &patch) {
    for (const auto &[name, place] : all)
      if (extents.count(&place) > 0)
        measure(place, patch);
  }
  /// Refuses a place that holds no node, or that needs fine cells which a fixed local mesh lacks.
  void check(const mesh::Patch<dim> &patch) const;
  [[noreturn]] static void refuse_area(const input::Entry &entry, const mesh::Place<dim> &place);
  bool is_rigid(const mesh::Place<dim> *place) const {
    return std::count(rigid.begin(), rigid.end(), place) > 0;
  }

  /// Whether a place stands for a body with a rotation of its own.
  bool can_turn(const mesh::Place<dim> *place) const {
    return is_rigid(place) || std::count(fixtures.begin(), fixtures.end(), place) > 0;
  }

  const mesh::Specimen<dim> &specimen;
  const bool axisymmetric;
  std::map<std::string, mesh::Place<dim>> all;
  /// The places that Loading/Rigid names.
  std::vector<const mesh::Place<dim> *> rigid;
  /// Those of Loading/Obstacles and Pins.
  std::vector<const mesh::Place<dim> *> fixtures;
  std::map<const mesh::Place<dim> *, Extent> extents;

private:
  /// Reads "PLACE normal" and "PLACE along nx, ny". It is empty for any other name.
  std::optional<LoadItem<dim>> read_slanted(const std::string &name, const input::Entry &item,
                                            const input::Entry &value);

  input::Entry definitions;
  const input::Tables &tables;
};

} // namespace glofrac
