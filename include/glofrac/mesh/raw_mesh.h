#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace glofrac::mesh {

/// A fault in a mesh file. The message goes on from the file's name, and starts with the line if it is known.
class FormatError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

enum class ElementShape { point, line, triangle, quadrilateral, tetrahedron, hexahedron };

inline int corner_count(ElementShape shape) {
  return std::array{1, 2, 3, 4, 4, 8}.at(static_cast<std::size_t>(shape));
}

inline int dimension_of(ElementShape shape) {
  return std::array{0, 1, 2, 2, 3, 3}.at(static_cast<std::size_t>(shape));
}

/// A mesh as a file has it, whatever the format. Numbers are positions in the arrays here.
struct RawMesh {
  struct Element {
    ElementShape shape;
    long long label;            ///< its number in the file
    std::array<int, 8> corners; ///< around the base, then around the top
  };
  struct Set {
    std::vector<int> elements, nodes;
  };

  std::vector<std::array<double, 3>> nodes;
  std::vector<Element> elements;
  std::map<std::string, Set> sets;
  bool higher_order = false; ///< whether nodes other than corners were dropped
};

/// Gmsh 2.2 and 4.1, as text or binary. `bytes` is the content of the file.
RawMesh read_gmsh(const std::filesystem::path &file, std::string_view bytes);
RawMesh read_abaqus(std::string_view text);
RawMesh read_ucd(std::string_view text);

/// Walks through the lines of a text, for the readers above.
class LineReader {
public:
  explicit LineReader(std::string_view text) : rest(text) {}

  /// Moves to the next line that is not blank and does not start with `comment`. False at the end.
  bool next(std::string_view comment);
  std::string_view line() const { return current; }
  /// The non-empty pieces of the line, without the blanks around them.
  std::vector<std::string_view> words(std::string_view separators) const;
  long long integer(std::string_view word) const;
  double number(std::string_view word) const;
  [[noreturn]] void fail(const std::string &complaint) const;

private:
  std::string_view rest, current;
  long long line_number = 0;
};

} // namespace glofrac::mesh
