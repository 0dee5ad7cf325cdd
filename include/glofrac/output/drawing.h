#pragma once

#include <glofrac/fields/results.h>

#include <string_view>

namespace glofrac::output {

/// Text that shows as itself in HTML and SVG.
std::string escape(std::string_view text);

struct Series {
  std::string name;
  std::vector<double> x, y;
  /// The points of these steps, counted from 1, get a dot of the class "marker".
  std::vector<int> marked_steps{};
};

/// Every drawing is an SVG element of this size.
inline constexpr int drawing_width = 480;
inline constexpr int drawing_height = 400;

std::string line_chart(const std::string &x_label, const std::string &y_label,
                       const std::vector<Series> &series);

/// The phase field, with the local domain's outline, coordinates and a scale. In 3D it is the largest value
/// through the depth.
std::string crack_picture(const Snapshot &snapshot, const std::string &title);

/// Several drawings in a row, as one SVG file.
std::string side_by_side(const std::vector<std::string> &drawings);

/// The opening tag of a drawing, with a white ground.
std::string begin_drawing(int width, const std::string &title);

} // namespace glofrac::output
