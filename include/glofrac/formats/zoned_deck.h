#pragma once

#include <glofrac/formats/field_mesh.h>
#include <glofrac/formats/whole_deck.h>
#include <glofrac/input/parameters.h>

namespace glofrac::mesh {

/// A deck that is parted into its zone and the rest.
struct ZonedDeck : WholeDeck {
  enum class Role {
    zone,
    /// A plane element in 2D, or a solid one in 3D, outside the zone.
    solid,
    /// CalculiX replaces the nodes of a shell or a beam by several.
    structure,
    /// A truss, a spring or any other element with a stiffness.
    link,
    /// A mass, a dashpot or a rigid element.
    inert
  };
  /// The roles of the elements at a node, and its part in constraints.
  struct Node {
    bool in_zone = false, in_solid = false, in_structure = false, in_link = false, in_inert = false;
    bool follows = false, constrained = false;
    /// Whether it is in a constraint of a model, which no matrix holds.
    bool in_equation = false;

    bool is_outer() const { return in_solid || in_structure || in_link; }
  };

  /// The node in the middle of an edge, or -1.
  int middle(int from, int to) const {
    const auto found = middles.find(std::minmax(from, to));
    return found == middles.end() ? -1 : found->second;
  }
  const RawMesh::Element &shape_of(const Element &element) const { return mesh.elements[element.position]; }

  /// The role of each element.
  std::vector<Role> roles;
  std::vector<Node> nodes;
  std::map<std::pair<int, int>, int> middles;
  /// Whether keywords that were not read join nodes or ground them.
  bool has_hidden_links = false;
  /// Whether the deck is a model, whose matrix never holds the zone.
  bool is_model = false;

  /// The sides of the plane or solid elements that only one of them has, by their sorted corners.
  std::map<std::vector<int>, RawMesh::Element> boundary() const;
  /// The corners of an element or a side, and then the middles of its edges.
  std::vector<int> all_nodes(const RawMesh::Element &element) const;
  /// The sides that a surface has, or that the nodes of a set span on the boundary.
  std::vector<RawMesh::Element> faces_in(const RawMesh::Set &set) const;
  /// For each node of a tie's first side that is near enough to the second, the nodes that it follows there.
  std::map<int, FieldMesh::Weights> followers_in(const Tie &tie) const;
};

/// The corners of an element in ascending order.
inline std::vector<int> sorted_corners(const RawMesh::Element &element) {
  std::vector<int> corners = element.nodes();
  std::sort(corners.begin(), corners.end());
  return corners;
}

/// Chooses the zone of a deck. Throws a FormatError for a fault of the deck.
ZonedDeck zone_deck(WholeDeck whole, const input::Parameters &parameters, int dim);

} // namespace glofrac::mesh
