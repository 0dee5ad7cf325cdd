#pragma once

#include <string>
#include <string_view>
#include <vector>

/// What all charts and pictures have in common.
namespace glofrac::output {

/// Text that shows as itself in HTML and SVG.
std::string escape(std::string_view text);

/// A number with at least so many digits, and without an exponent from 1 to 1e9.
std::string readable(double number, int digits = 5);
/// A fraction in percent, with two digits.
std::string percent(double fraction);

/// Every drawing is an SVG element of this size. Only a chart with a long key is higher.
inline constexpr int drawing_width = 480;
inline constexpr int drawing_height = 400;
/// The text of a drawing has this size, which can still be read on a phone, and its letters are about so
/// wide.
inline constexpr int font_size = 15;
inline constexpr double letter_width = 8.8;

/// The opening tag of a drawing, with a white ground. Screen readers look into one that `has_links`.
std::string begin_drawing(const std::string &title, int width = drawing_width, int height = drawing_height,
                          bool has_links = false);

/// Text whose "start", "middle" or "end" is at the given pixel.
std::string svg_text(double x, double y, std::string_view text, const char *anchor = "middle");

/// Several drawings in a row, as one SVG file.
std::string side_by_side(const std::vector<std::string> &drawings);

} // namespace glofrac::output
