#pragma once

#include <glofrac/mesh/places.h>

namespace glofrac {

/// Gives the part of a place that lies on one mesh: the patch, or the global mesh.
template <int dim> using PlaceSelector = std::function<mesh::Selection<dim>(const mesh::Place<dim> &)>;

/// One component of a prescribed displacement or of a load.
template <int dim> struct LoadItem {
  /// Where the item acts. A body force has no place.
  const mesh::Place<dim> *place;
  /// The rotations of a rigid place follow the `dim` translations. A pressure has the component -1.
  int component;
  input::Expression value;
};

/// The places that a case names, and the reader of the lists "PLACE COMPONENT: EXPRESSION; ..." that name
/// them.
template <int dim> class PlacesInUse {
public:
  enum class Form { support, on_place, pressure, within_body };
  /// The area of a place and its centroid. A place without faces has no area, but a centre.
  struct Extent {
    double area;
    mesh::Point<dim> centre;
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

  const mesh::Specimen<dim> &specimen;
  const bool axisymmetric;
  std::map<std::string, mesh::Place<dim>> all;
  /// The places that Loading/Rigid names.
  std::vector<const mesh::Place<dim> *> rigid;
  std::map<const mesh::Place<dim> *, Extent> extents;

private:
  input::Entry definitions;
  const input::Tables &tables;
};

} // namespace glofrac
