#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace glofrac::mesh {

/// A fault in a mesh file. The message goes on from the file's name, and starts with the line if it is known.
class FormatError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// An element of shape `none` is no part of the body, like a spring. It is kept so that sets may name it.
enum class ElementShape {
  none,
  point,
  line,
  triangle,
  quadrilateral,
  tetrahedron,
  pyramid,
  prism,
  hexahedron
};

inline int corner_count(ElementShape shape) {
  return std::array{0, 1, 2, 3, 4, 4, 5, 6, 8}.at(static_cast<std::size_t>(shape));
}

inline int dimension_of(ElementShape shape) {
  return std::array{-1, 0, 1, 2, 2, 3, 3, 3, 3}.at(static_cast<std::size_t>(shape));
}

/// What a set of nodes stands for.
enum class NodeReading {
  /// All vertices, edges and faces whose corners it has.
  spanned,
  /// Those of which it has all nodes, the mid-side ones too, as the supports of a deck mean it. The global
  /// mesh then resolves it by definition.
  exact,
  /// Its nodes alone, as the nodal forces of a deck mean it.
  discrete
};

/// A mesh as a file has it, whatever the format. Numbers are positions in the arrays here.
struct RawMesh {
  struct Element {
    ElementShape shape;
    long long label;            ///< its number in the file
    std::array<int, 8> corners; ///< around the base, then around the top

    std::vector<int> nodes() const { return {corners.begin(), corners.begin() + corner_count(shape)}; }
  };
  struct Set {
    std::vector<int> elements, nodes;
    std::vector<int> outlined; ///< elements of which only the sides on the boundary belong to the set
    NodeReading reading = NodeReading::spanned;
  };
  /// A name and a kind, such as "nset" or "curve". Formats let sets of different kinds share a name.
  using SetKey = std::pair<std::string, std::string>;

  /// The highest dimension of any element.
  int dimension() const;
  void add_higher_node(std::size_t element, int node) {
    higher_nodes.push_back({static_cast<int>(element), node});
  }
  /// Adds the last element to the set that the file calls by a number, which is unique in one dimension only.
  void tag_last_element(long long tag);

  std::vector<std::array<double, 3>> nodes;
  std::vector<Element> elements;
  std::map<SetKey, Set> sets;
  /// The nodes of elements that are no corners. Each comes after the position of its element.
  std::vector<std::array<int, 2>> higher_nodes;
  std::vector<std::string> notes; ///< what else the reader passed over or repaired
};

/// Whether a preprocessor has made up the name of a set. It can be used, but no message lists it.
inline bool is_internal_name(const std::string &name) {
  return name.rfind('_', 0) == 0 || name.find("._") != std::string::npos;
}

/// The kind of a numbered set of elements of this dimension: "point", "curve", "surface" or "volume".
std::string kind_of_tag(int dimension);

/// The edges of a plane element or the faces of a solid one, in the order in which Abaqus numbers them.
std::vector<RawMesh::Element> sides_of(const RawMesh::Element &element);

/// The edges of an element, in the order of their middle nodes in a deck.
std::vector<std::pair<int, int>> edges_of(const RawMesh::Element &element);

/// Merges the corners of a quadrilateral or hexahedron that lie at one point, as those at the tip of a crack
/// often do. The element then repeats a node.
void merge_coincident_corners(RawMesh &mesh);

/// Gives an element that repeats nodes the shape that it really has, such as a prism for a hexahedron.
void reduce_collapsed(RawMesh::Element &element);

/// The node in the middle of each edge of the elements of degree 2, by the edge's ends in ascending order. It
/// is the nearest of the element's nodes, so the order in which a format lists them does not matter.
std::map<std::pair<int, int>, int> mid_side_nodes(const RawMesh &mesh);

/// Replaces all solid elements by tetrahedra, and all quadrilaterals by triangles, so that they conform.
void split_into_tetrahedra(RawMesh &mesh);

} // namespace glofrac::mesh
