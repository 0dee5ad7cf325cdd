#pragma once

#include <glofrac/formats/fields.h>
#include <glofrac/formats/zoned_deck.h>

namespace glofrac::deck {

/// A node of the deck, with an axis of the body.
using Unknown = std::pair<int, int>;

/// A weighted sum of unknowns that is zero.
struct Constraint {
  std::vector<std::pair<Unknown, double>> terms;
  /// About the stiffness of the elements that it joins.
  double stiffness;
};

/// A deck in glofrac's own terms: values of parameters, and the sets and fields that those name.
struct Model {
  mesh::ZonedDeck deck;
  std::vector<input::Inherited> values;
  mesh::FieldSet fields;
  std::vector<Constraint> constraints;
  /// The corners on both sides of the ties among those.
  std::set<int> tied_nodes;
  /// The directions in which the nodes of shells and beams are held against turning.
  std::set<Unknown> unturned;
  /// The deck from which CalculiX exports the stiffness outside the zone. It is empty if there is none.
  std::string export_deck;
  std::vector<std::string> notes;
};

/// Reads Geometry/Mesh file as a model. Throws an input::Error.
Model read_model(const input::Parameters &parameters);

/// The path of the matrix that CalculiX has exported from this text, beside the deck that `file` names. If
/// there is none yet, this writes the text and throws an input::Error with the command to run.
std::string exported_matrix(const input::Entry &file, const std::string &export_deck);

} // namespace glofrac::deck
