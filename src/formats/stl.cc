#include "line_reader.h"

#include <glofrac/formats/stl.h>
#include <glofrac/input/text.h>

#include <boost/endian/conversion.hpp>

namespace glofrac::mesh {
namespace {

/// A binary file has a title and the count, and then for each triangle a normal, three corners and two bytes.
constexpr std::size_t stl_title_bytes = 80;
constexpr std::size_t stl_header_bytes = 84;
constexpr std::size_t stl_triangle_bytes = 50;

std::vector<geometry::Triangle> read_binary_stl(const unsigned char *bytes, std::size_t count) {
  std::vector<geometry::Triangle> triangles(count);
  for (std::size_t k = 0; k < count; ++k)
    for (int number = 0; number < 9; ++number) {
      const auto value = boost::endian::endian_load<float, 4, boost::endian::order::little>(
          bytes + stl_header_bytes + k * stl_triangle_bytes + 4 * (3 + number));
      if (!std::isfinite(value))
        throw FormatError("has a coordinate that is no number. Export it again.");
      triangles[k][number / 3][number % 3] = value;
    }
  return triangles;
}

std::vector<geometry::Triangle> read_text_stl(const std::string &text) {
  LineReader reader(text);
  std::vector<geometry::Triangle> triangles;
  std::vector<geometry::Space> corners;
  std::string keyword;
  while (reader.next("#")) {
    const std::vector<std::string_view> words = reader.words(" \t");
    keyword = input::canonical(words.front());
    if (keyword == "vertex") {
      if (words.size() != 4)
        reader.fail("should read \"vertex X Y Z\". Export the file again.");
      corners.emplace_back(reader.number(words[1]), reader.number(words[2]), reader.number(words[3]));
    } else if (keyword == "endloop") {
      if (corners.size() != 3)
        reader.fail("ends a facet that is no triangle. Export the file again.");
      triangles.push_back({corners[0], corners[1], corners[2]});
      corners.clear();
    }
  }
  if (triangles.empty() || keyword != "endsolid")
    throw FormatError(
        "is no whole STL file: it is neither text with triangles up to \"endsolid\", nor as long as "
        "its binary header says. Export it again.");
  return triangles;
}

} // namespace

std::vector<geometry::Triangle> read_stl(const std::filesystem::path &file) {
  const std::string content = read_mesh_bytes(file);
  const auto *bytes = reinterpret_cast<const unsigned char *>(content.data());
  // The title of a binary file may begin with "solid" too, so only its length tells it.
  if (content.size() >= stl_header_bytes)
    if (const std::size_t count = boost::endian::load_little_u32(bytes + stl_title_bytes);
        content.size() / stl_triangle_bytes >= count &&
        (content.size() - stl_header_bytes) / stl_triangle_bytes == count)
      return read_binary_stl(bytes, count);
  return read_text_stl(input::decode(content));
}

} // namespace glofrac::mesh
