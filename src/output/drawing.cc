#include <glofrac/output/drawing.h>

#include <fmt/format.h>

#include <cmath>

namespace glofrac::output {

std::string escape(std::string_view text) {
  std::string result;
  for (const char letter : text)
    if (std::string_view("<>&\"'").find(letter) != std::string_view::npos)
      result += fmt::format("&#{};", static_cast<int>(letter));
    else
      result += letter;
  return result;
}

std::string readable(double number, int digits) {
  if (std::abs(number) >= std::pow(10, digits - 1) && std::abs(number) < 1e9)
    return fmt::format("{:.0f}", number);
  // Adding zero turns -0 into 0.
  return fmt::format("{:.{}g}", number + 0.0, digits);
}

std::string percent(double fraction) {
  return std::abs(fraction) < 1e-4 ? "less than 0.01%" : readable(100 * std::abs(fraction), 2) + '%';
}

std::string begin_drawing(const std::string &title, int width, int height, bool has_links) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
      R"(font-family="sans-serif" font-size="{2}" role="{3}"><title>{4}</title>)"
      R"(<rect width="{0}" height="{1}" fill="#fff"/>)",
      width, height, font_size, has_links ? "group" : "img", escape(title));
}

std::string svg_text(double x, double y, std::string_view text, const char *anchor) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor, escape(text));
}

std::string side_by_side(const std::vector<std::string> &drawings) {
  std::string svg = begin_drawing("glofrac", drawing_width * static_cast<int>(drawings.size()));
  for (std::size_t k = 0; k < drawings.size(); ++k)
    svg += fmt::format(R"svg(<g transform="translate({})">{}</g>)svg", k * drawing_width, drawings[k]);
  return svg + "</svg>\n";
}

} // namespace glofrac::output
