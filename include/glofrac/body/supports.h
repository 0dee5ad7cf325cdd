#pragma once

#include <glofrac/body/places_in_use.h>
#include <glofrac/fields/displacement_problem.h>

#include <fmt/format.h>

#include <fmt/ranges.h>

namespace glofrac {

/// An unknown that a support holds, at `scale` times the item's value.
template <int dim> struct Support {
  int dof;
  const LoadItem<dim> *item;
  /// Where that value is taken, if not at the unknown's node.
  std::optional<mesh::Point<dim>> position{};
  double scale = 1;
};

template <int dim>
Prescribed prescribed_values(const std::vector<Support<dim>> &supports, const mesh::Mesh<dim> &mesh,
                             double t) {
  Prescribed result;
  for (const auto &[dof, item, position, scale] : supports)
    result.emplace_back(dof, scale * item->value(position ? *position : mesh.nodes[dof / dim], t));
  return result;
}

/// A slanted support within this angle of what holds its node already adds nothing. It is in radians.
inline constexpr double least_roller_angle = 0.02;

/// A node whose displacement along a unit vector is the item's value at a position.
template <int dim> struct Roller {
  int node;
  mesh::Point<dim> direction;
  const LoadItem<dim> *item;
  mesh::Point<dim> position;
};

/// The prescribed displacements: those of Loading/Displacement, and those that the program adds.
template <int dim> class Supports {
public:
  Supports(const input::Parameters &parameters, PlacesInUse<dim> &places)
      : entry(parameters["Loading/Displacement"]),
        items(places.read_items(entry, PlacesInUse<dim>::Form::support)), places(places) {
    if (places.axisymmetric)
      hold_axis(parameters);
  }

  /// The supports at the nodes of a mesh, with those of rigid places. On a patch their ties override that. On
  /// the global mesh they lie within the fictitious cells, which they hold as the patch is held.
  std::vector<Support<dim>> on(const PlaceSelector<dim> &select) const {
    std::vector<Support<dim>> result;
    for (const LoadItem<dim> &item : items)
      if (!item.slants && item.component < dim)
        for (const int node : held_nodes(item, select))
          result.push_back({dim * node + item.component, &item, own_position(item)});
    return result;
  }
  /// The slanted supports at the nodes of a mesh. A later item comes first.
  std::vector<Roller<dim>> rollers_on(const mesh::Mesh<dim> &mesh, const PlaceSelector<dim> &select) const {
    std::vector<Roller<dim>> result;
    for (auto item = items.rbegin(); item != items.rend(); ++item)
      for (const int node : item->slants ? held_nodes(*item, select) : std::vector<int>()) {
        const mesh::Point<dim> position = own_position(*item).value_or(mesh.nodes[node]);
        for (const mesh::Point<dim> &direction : item->slants(position))
          result.push_back({node, direction, &*item, position});
      }
    return result;
  }
  /// Holds one component at a point, to stop a motion that no load drives.
  void anchor(const std::array<double, dim> &position, int component) {
    const mesh::Place<dim> &point = places.define(fmt::format("Anchor {}", items.size()),
                                                  fmt::format("point {}", fmt::join(position, ", ")), entry);
    items.push_back({&point, component,
                     input::Expression(entry.piece("0"), input::Expression::Variables::space_and_load)});
  }

  const input::Entry entry;
  std::vector<LoadItem<dim>> items;

private:
  /// A plane of symmetry does not hold a crack that lies in it.
  static std::vector<int> held_nodes(const LoadItem<dim> &item, const PlaceSelector<dim> &select) {
    const mesh::Selection<dim> part = select(*item.place);
    if (!item.value.is_zero())
      return part.nodes;
    std::vector<int> nodes;
    std::set_difference(part.nodes.begin(), part.nodes.end(), part.crack_nodes.begin(),
                        part.crack_nodes.end(), std::back_inserter(nodes));
    return nodes;
  }
  /// What is prescribed for a rigid place holds at its centre.
  std::optional<mesh::Point<dim>> own_position(const LoadItem<dim> &item) const {
    return places.is_rigid(item.place) ? std::optional(places.extents.at(item.place).centre) : std::nullopt;
  }

  /// A point of the axis stays on it. A rigid ring neither widens nor turns, unless it is told to.
  void hold_axis(const input::Parameters &parameters) {
    const input::Entry plane = parameters["Material/Plane"];
    const mesh::GlobalMesh<dim> &mesh = places.specimen.mesh;
    const double tolerance = mesh::side_tolerance * mesh.highest.x() + mesh.side_noise[0];
    if (mesh.lowest.x() < -std::abs(tolerance))
      plane.fail(
          fmt::format("is axisymmetric, but the mesh reaches the negative radius x = {:g}. Mesh only the "
                      "half with x >= 0, since y is the axis.",
                      mesh.lowest.x()));
    if (places.specimen.thickness != 1)
      parameters["Geometry/Thickness"].fail(
          "has no meaning in an axisymmetric body, whose forces are those of the whole ring. Remove it.");
    const input::Expression zero(plane.piece("0"), input::Expression::Variables::space_and_load);
    for (const mesh::Place<dim> *ring : places.rigid)
      items.insert(items.begin(), {{ring, 0, zero}, {ring, dim, zero}});
    if (mesh.lowest.x() <= tolerance)
      items.push_back({&places.define("Axis", fmt::format("x <= {}", tolerance), plane), 0, zero});
  }

  PlacesInUse<dim> &places;
};

} // namespace glofrac
