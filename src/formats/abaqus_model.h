#pragma once

#include "abaqus_deck.h"
#include <glofrac/formats/whole_deck.h>

#include <Eigen/Geometry>

#include <optional>

namespace glofrac::mesh {

struct AbaqusElementType {
  ElementShape shape;
  int n_nodes;        ///< zero if the type's name does not tell
  bool links = false; ///< whether it is a spring or the like between its first two nodes
};

/// What a type such as "cpe4r" stands for, if it is known. meshio chooses types by their shape alone, so in
/// its decks rigid types are ordinary cells.
std::optional<AbaqusElementType> abaqus_element_type(const std::string &name, bool from_meshio);

/// Nodes that a keyword ties to each other.
struct AbaqusJoint {
  enum Kind {
    tie,     ///< each node of one side follows the other side
    equation ///< the nodes of the first side constrain each other
  };
  Kind kind;
  std::string description; ///< starts a message, with the line and the keyword
  std::array<std::vector<int>, 2> sides;
};

/// A part, an instance or the whole model. Sets are kept under names in lower case.
struct AbaqusModel {
  /// Appends a moved copy of a part, whose sets become INSTANCE.SET.
  void add_instance(const std::string &name, const AbaqusModel &part, const Eigen::Isometry3d &motion);
  /// Merges the nodes of ties between matching meshes, and refuses all else that joins nodes of the body.
  void apply_joints();
  /// Merges the nodes of those `ties` whose meshes match, and takes them from that list. Returns the node
  /// that each has become.
  std::vector<int> merge_matching_ties();
  /// Refuses elements whose nodes were never defined.
  void require_nodes() const;
  /// The nodes of a set, and those of its elements.
  std::vector<int> nodes_of(const RawMesh::Set &set) const;
  /// The same with their mid-side nodes.
  std::vector<int> all_nodes_of(const RawMesh::Set &set) const;
  /// The element at a position of the mesh, or null for a face of a surface.
  const WholeDeck::Element *typed(int position) const;
  /// Counts what a copy would take against the limit.
  std::size_t members() const;

  RawMesh mesh;
  Labels node_labels, element_labels;
  std::map<long long, std::string> awaited_nodes; ///< used before their definition, with where
  /// In a whole deck, the first side of each follows the second.
  std::vector<AbaqusJoint> joints;
  std::vector<WholeDeck::Element> typed_elements;
  std::vector<WholeDeck::Section> sections;
  std::vector<WholeDeck::Tie> ties;
  /// The cards that refer to nodes, elements and sets. They wait until all of those are known.
  std::vector<AbaqusDeck::Card> waiting;
  /// The cards of the mechanics, in their order.
  std::vector<AbaqusDeck::Card> mechanics;
};

} // namespace glofrac::mesh
