#pragma once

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
};

/// Reads the deck and chooses the zone. Throws a FormatError for a fault of the deck.
ZonedDeck read_zoned_deck(const input::Parameters &parameters, int dim);

/// The edges of an element, in the order of their middle nodes.
std::vector<std::pair<int, int>> edges_of(const RawMesh::Element &element);

} // namespace glofrac::mesh
