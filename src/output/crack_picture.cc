#include <glofrac/output/drawing.h>
#include <glofrac/parallel/ranks.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace glofrac::output {
namespace {

/// The complement, and then d from 0 to 1 in tenths.
constexpr std::array<const char *, 11> shades = {"#d9dde2", "#fff7e0", "#fee6a8", "#fed27a",
                                                 "#feb24c", "#fd8d3c", "#fc5b2e", "#e31a1c",
                                                 "#b80026", "#800026", "#40001a"};
/// The body is drawn within these pixels, which leaves room for the title, the coordinates and the key.
constexpr std::array<double, 2> body_from = {62, 32};
constexpr std::array<double, 2> body_to = {drawing_width - 24, drawing_height - 58};

/// Returns the largest of 1, 2 and 5 times a power of ten that is no more than a length.
double round_length(double length) {
  const double decade = std::pow(10, std::floor(std::log10(length)));
  return decade * (length >= 5 * decade ? 5 : length >= 2 * decade ? 2 : 1);
}

/// The picture is made of pixels, so that its size does not grow with the mesh.
class Raster {
public:
  explicit Raster(const Fields &fields) : shade_at(std::size_t{drawing_width} * drawing_height, -1) {
    for (const auto &corner : fields.corners)
      for (std::size_t axis = 0; axis < 2; ++axis) {
        low[axis] = std::min(low[axis], corner[axis]);
        high[axis] = std::max(high[axis], corner[axis]);
      }
    low = {parallel::min(low[0]), parallel::min(low[1])};
    parallel::max(high.data(), high.size());
    scale = std::min((body_to[0] - body_from[0]) / (high[0] - low[0]),
                     (body_to[1] - body_from[1]) / (high[1] - low[1]));
    top_left = {(low[0] + high[0] - (body_from[0] + body_to[0]) / scale) / 2,
                (low[1] + high[1] + (body_from[1] + body_to[1]) / scale) / 2};
  }

  std::array<double, 2> to_pixels(const std::array<double, 3> &point) const {
    return {scale * (point[0] - top_left[0]), scale * (top_left[1] - point[1])};
  }

  /// Draws coordinates along the left and the bottom of the body, and a scale at the bottom right.
  std::string rulers() const {
    const auto [left, bottom] = to_pixels({low[0], low[1], 0});
    std::string svg =
        fmt::format(R"(<g data-frame="{} {} {}" font-size="11">)", top_left[0], top_left[1], 1 / scale);
    const double tick = round_length(130 / scale);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const double first = std::ceil(low[axis] / tick - 1e-6);
      for (int k = 0; k < 20 && (first + k) * tick <= high[axis] + 1e-6 * tick; ++k) {
        const double value = (first + k) * tick;
        const auto [x, y] = to_pixels({value, value, 0});
        svg +=
            axis == 0
                ? fmt::format(
                      R"(<path d="M{0:.1f} {1:.1f}v5" stroke="#333"/><text x="{0:.1f}" y="{1:.1f}" dy="17" text-anchor="middle">{2:.10g}</text>)",
                      x, bottom, value)
                : fmt::format(
                      R"(<path d="M{0:.1f} {1:.1f}h-5" stroke="#333"/><text x="{0:.1f}" y="{1:.1f}" dx="-8" dy="4" text-anchor="end">{2:.10g}</text>)",
                      left, y, value);
      }
    }
    const double length = round_length(90 / scale);
    const double start = body_to[0] - scale * length;
    return svg +
           fmt::format(
               R"(<path d="M{:.1f} {}H{}" stroke="#222" stroke-width="3"/><text x="{:.1f}" y="{}" text-anchor="middle">{:g}</text></g>)",
               start, drawing_height - 8, body_to[0], (start + body_to[0]) / 2, drawing_height - 14, length);
  }

  /// Paints a cell, or in 3D its faces. `shade` is given at each corner in all of the fields.
  void paint(const Fields &fields, std::size_t cell, const std::function<double(std::size_t)> &shade) {
    static const std::vector<std::array<std::size_t, 4>> faces = {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 4, 5},
                                                                  {2, 3, 6, 7}, {0, 2, 4, 6}, {1, 3, 5, 7}};
    for (std::size_t face = 0; face < (fields.dim == 2 ? 1 : faces.size()); ++face) {
      std::array<Vertex, 4> quad{};
      for (std::size_t k = 0; k < quad.size(); ++k) {
        const std::size_t corner = (cell << fields.dim) + faces[face][k];
        const auto [x, y] = to_pixels(fields.corners[corner]);
        quad[k] = {x, y, shade(corner)};
      }
      paint_triangle(quad[0], quad[1], quad[3]);
      paint_triangle(quad[0], quad[3], quad[2]);
    }
  }

  /// Takes in what the other ranks have painted.
  void merge() {
    if (!parallel::is_distributed())
      return;
    std::vector<double> values(shade_at.begin(), shade_at.end());
    parallel::max(values.data(), values.size());
    shade_at.assign(values.begin(), values.end());
  }

  /// One path of horizontal runs for each shade.
  std::string paths() const {
    std::array<std::string, shades.size()> runs;
    for (int y = 0; y < drawing_height; ++y)
      for (int x = 0, start = 0; x < drawing_width; ++x)
        if (const int shade = shade_at[y * drawing_width + x];
            x + 1 == drawing_width || shade_at[y * drawing_width + x + 1] != shade) {
          if (shade >= 0)
            runs[shade] += fmt::format("M{} {}h{}", start, y, x + 1 - start);
          start = x + 1;
        }
    std::string svg = R"svg(<g transform="translate(0 .5)" stroke-width="1.3">)svg";
    for (std::size_t shade = 0; shade < runs.size(); ++shade)
      svg += fmt::format(R"(<path stroke="{}" d="{}"/>)", shades[shade], runs[shade]);
    return svg + "</g>";
  }

private:
  struct Vertex {
    double x, y, shade;
  };

  void paint_triangle(const Vertex &a, const Vertex &b, const Vertex &c) {
    const double area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
    if (std::abs(area) < 1e-12)
      return;
    const auto [left, right] = std::minmax({a.x, b.x, c.x});
    const auto [top, bottom] = std::minmax({a.y, b.y, c.y});
    for (int y = std::max(0, static_cast<int>(top)); y < std::min<double>(bottom, drawing_height); ++y)
      for (int x = std::max(0, static_cast<int>(left)); x < std::min<double>(right, drawing_width); ++x) {
        const double s = ((x + 0.5 - a.x) * (c.y - a.y) - (c.x - a.x) * (y + 0.5 - a.y)) / area;
        const double t = ((b.x - a.x) * (y + 0.5 - a.y) - (x + 0.5 - a.x) * (b.y - a.y)) / area;
        if (std::min({s, t, 1 - s - t}) < -1e-9)
          continue;
        const double shade =
            std::clamp(a.shade + s * (b.shade - a.shade) + t * (c.shade - a.shade), 0.0, 10.0);
        int &pixel = shade_at[y * drawing_width + x];
        pixel = std::max(pixel, static_cast<int>(shade + 1e-9));
      }
  }

  std::array<double, 2> low = {std::numeric_limits<double>::max(), std::numeric_limits<double>::max()};
  std::array<double, 2> high = {-low[0], -low[1]};
  std::array<double, 2> top_left{}; ///< This point is at the corner of the drawing.
  double scale;
  std::vector<int> shade_at;
};

} // namespace

std::string crack_picture(const Snapshot &snapshot, const std::string &title) {
  const Fields &local = snapshot.local;
  const Fields &global = snapshot.global;
  Raster raster(global.n_cells() > 0 ? global : local);
  const Fields::Field *fictitious = global.find("fictitious");
  for (std::size_t cell = 0; cell < global.n_cells(); ++cell)
    if (fictitious->values[cell << global.dim] == 0)
      raster.paint(global, cell, [](std::size_t) { return 0; });
  const Fields::Field *d = local.find("phase_field");
  for (std::size_t cell = 0; cell < local.n_cells(); ++cell)
    raster.paint(local, cell, [&](std::size_t corner) { return 1 + 10 * std::max(0.0F, d->values[corner]); });
  raster.merge();

  std::string svg = begin_drawing(drawing_width, title) + raster.paths() + raster.rulers();
  const auto outline = [&](const std::vector<std::array<double, 3>> &segments, const char *style) {
    svg += fmt::format(R"(<path fill="none" stroke-linecap="square" {} d=")", style);
    for (std::size_t k = 0; k + 1 < segments.size(); k += 2) {
      const auto [x0, y0] = raster.to_pixels(segments[k]);
      const auto [x1, y1] = raster.to_pixels(segments[k + 1]);
      if (local.dim == 2 || x0 == x1 || y0 == y1)
        svg += fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", x0, y0, x1, y1);
    }
    svg += R"("/>)";
  };
  outline(snapshot.interface, R"(stroke="#0072b2" stroke-width="1.5")");
  outline(parallel::join(snapshot.boundary, true), R"(stroke="#333")");

  svg +=
      fmt::format(R"(<text x="{}" y="20" text-anchor="middle">{}</text>)", drawing_width / 2, escape(title));
  const int key_y = drawing_height - 20;
  for (std::size_t shade = 1; shade < shades.size(); ++shade)
    svg += fmt::format(R"(<rect x="{}" y="{}" width="12" height="12" fill="{}"/>)", 48 + 12 * shade, key_y,
                       shades[shade]);
  svg += fmt::format(R"(<text x="22" y="{0}">d = 0</text><text x="186" y="{0}">1</text>)", key_y + 11);
  if (global.n_cells() > 0)
    svg += fmt::format(R"(<rect x="220" y="{}" width="12" height="12" fill="{}" stroke="#0072b2"/>)"
                       R"(<text x="238" y="{}">coarse cells</text>)",
                       key_y, shades[0], key_y + 11);
  return svg + "</svg>\n";
}

} // namespace glofrac::output
