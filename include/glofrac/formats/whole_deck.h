#pragma once

#include <glofrac/formats/raw_mesh.h>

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
  };

  RawMesh mesh;
  /// Each node has one. Those of different instances may be the same.
  std::vector<long long> labels;
  std::vector<Element> elements;
  /// The nodes that constraints make depend on others, and those others.
  std::set<int> followers, leaders;
  /// The keywords that were not read, in lower case and without blanks.
  std::set<std::string> other_keywords;
};

/// Throws a FormatError.
WholeDeck read_whole_deck(const std::filesystem::path &file);

} // namespace glofrac::mesh
