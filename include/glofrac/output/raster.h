#pragma once

#include <glofrac/output/part_view.h>

#include <cstdint>

namespace glofrac::output {

/// A field that is not negative, as pixels, so that the size of its picture does not grow with the mesh. Each
/// pixel has the largest value behind it.
class Raster {
public:
  /// These two stand for a pixel beside the body, and for one where the body has no value.
  static constexpr float outside = -2;
  static constexpr float no_value = -1;

  explicit Raster(const PartView &view)
      : values(std::size_t{1} * view.width * view.height, outside), view(view) {}

  /// Paints the cells that are not fictitious. `corner_values` has one for each of `fields.corners`.
  void paint(const Fields &fields, const std::vector<float> &corner_values);
  /// Takes in what the other ranks have painted.
  void merge();
  float largest() const;

  /// The pixels as an SVG image. `shades` has an index into the palette for each, and 0 is transparent.
  std::string image(const std::vector<std::uint8_t> &shades, const std::vector<std::uint32_t> &palette) const;

  std::vector<float> values; ///< They go row by row.

private:
  struct Vertex {
    double x, y;
    float value;
  };
  void paint_triangle(Vertex a, Vertex b, Vertex c);

  PartView view;
};

} // namespace glofrac::output
