#pragma once

#include <glofrac/formats/deck_mechanics.h>

#include <filesystem>
#include <set>

namespace glofrac::mesh {

/// An Abaqus or CalculiX deck with elements of any type, for a matrix that holds their stiffness. Its
/// constraints are listed and not applied.
struct WholeDeck {
  struct Element {
    /// Its place among the elements of the mesh, which also has the faces of surfaces.
    int position;
    /// The name of the element type, in lower case.
    std::string type;
    /// All nodes of the element, with the corners first.
    std::vector<int> nodes;
    /// Its position among the sections, or -1.
    int section = -1;
  };
  /// A *Solid Section. The names are in lower case.
  struct Section {
    std::string material, orientation;
    std::optional<double> thickness;
    std::string where;
    /// The instance of the part that has it, or an empty text.
    std::string instance{};
  };
  /// A *Tie. The nodes of the first side follow the faces of the second.
  struct Tie {
    std::array<RawMesh::Set, 2> sides;
    std::optional<double> tolerance;
    std::string where;
  };

  RawMesh mesh;
  /// Each node has one. Those of different instances may be the same.
  std::vector<long long> labels;
  std::vector<Element> elements;
  std::vector<Section> sections;
  /// In a model, these are only the ties whose nodes do not match. The others have been merged.
  std::vector<Tie> ties;
  /// It is empty unless the deck is read as a model.
  DeckMechanics mechanics;
  bool is_from_meshio = false;
  /// The nodes that constraints make depend on others, and those others.
  std::set<int> followers, leaders;
  /// The keywords that were not read, in lower case and without blanks.
  std::set<std::string> other_keywords;
};

/// Throws a FormatError.
WholeDeck read_whole_deck(const std::filesystem::path &file);
/// Reads its mechanics too, up to the step with this number, or to the last static one for 0.
WholeDeck read_model_deck(const std::filesystem::path &file, int step);
/// Whether a file begins as a deck does. One that cannot be read does not.
bool is_deck(const std::filesystem::path &file);

} // namespace glofrac::mesh
