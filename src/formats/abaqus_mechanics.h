#pragma once

#include "abaqus_reader.h"

namespace glofrac::mesh {

/// Reads the cards of a deck's mechanics, once its mesh and sets are known, up to the step with this number
/// or to the last static one for 0. Throws a FormatError for whatever would change the result and is not
/// read.
DeckMechanics read_mechanics(AbaqusReader &reader, int step);

/// The keywords of materials, of systems of axes and of constraints, which hold for all steps.
class ModelCards {
public:
  ModelCards(AbaqusReader &reader, DeckMechanics &result)
      : reader(reader), deck(reader.deck), result(result) {}

  /// Reads the present card, of an instance that has been moved so. False if it is none of these.
  bool read(const Eigen::Isometry3d &motion);

private:
  bool read_property();
  DeckMechanics::Rows rows(std::size_t width);
  DeckMechanics::Axes read_axes(const Eigen::Isometry3d &motion, const std::string &kind);
  void read_equations();
  void read_mpcs();
  int one_node(const char *parameter) const;
  void read_rigid_body();
  void read_coupling();
  void read_directions(DeckMechanics::Coupling &coupling, std::size_t first_field);
  void read_weights();

  AbaqusReader &reader;
  AbaqusDeck &deck;
  DeckMechanics &result;
  /// The material whose keywords are being read, or null.
  DeckMechanics::Material *material = nullptr;
  /// Whether the last coupling still waits for *Kinematic or *Distributing.
  bool is_coupling_open = false;
};

/// The start of a message about the present keyword, as "line 7 has *Cload".
inline std::string keyword_at(const AbaqusDeck &deck) {
  return deck.keyword_line().location() + " has " + deck.spelling();
}

} // namespace glofrac::mesh
