#include <glofrac/output/drawing.h>
#include <glofrac/parallel/ranks.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace glofrac::output {
namespace {

/// The complement, and then d from 0 to 1 in tenths.
constexpr std::array<const char *, 11> shades = {"#d9dde2", "#fff7e0", "#fee6a8", "#fed27a",
                                                 "#feb24c", "#fd8d3c", "#fc5b2e", "#e31a1c",
                                                 "#b80026", "#800026", "#40001a"};
constexpr int margin = 30;

/// The picture is made of pixels, so that its size does not grow with the mesh.
class Raster {
public:
  explicit Raster(const problems::Fields &fields)
      : shade_at(std::size_t{drawing_width} * drawing_height, -1) {
    std::array<double, 2> high = {-low[0], -low[1]};
    for (const auto &corner : fields.corners)
      for (std::size_t axis = 0; axis < 2; ++axis) {
        low[axis] = std::min(low[axis], corner[axis]);
        high[axis] = std::max(high[axis], corner[axis]);
      }
    low = {parallel::min(low[0]), parallel::min(low[1])};
    parallel::max(high.data(), high.size());
    scale = std::min((drawing_width - 2 * margin) / (high[0] - low[0]),
                     (drawing_height - 2 * margin) / (high[1] - low[1]));
    low = {(low[0] + high[0] - drawing_width / scale) / 2, (low[1] + high[1] - drawing_height / scale) / 2};
  }

  std::array<double, 2> to_pixels(const std::array<double, 3> &point) const {
    return {scale * (point[0] - low[0]), drawing_height - scale * (point[1] - low[1])};
  }

  /// Paints a cell, or in 3D its faces. `shade` is given at each corner in all of the fields.
  void paint(const problems::Fields &fields, std::size_t cell,
             const std::function<double(std::size_t)> &shade) {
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
  double scale;
  std::vector<int> shade_at;
};

} // namespace

std::string crack_picture(const problems::Snapshot &snapshot, const std::string &title) {
  const problems::Fields &local = snapshot.local;
  const problems::Fields &global = snapshot.global;
  Raster raster(global.n_cells() > 0 ? global : local);
  const problems::Fields::Field *fictitious = global.find("fictitious");
  for (std::size_t cell = 0; cell < global.n_cells(); ++cell)
    if (fictitious->values[cell << global.dim] == 0)
      raster.paint(global, cell, [](std::size_t) { return 0; });
  const problems::Fields::Field *d = local.find("phase_field");
  for (std::size_t cell = 0; cell < local.n_cells(); ++cell)
    raster.paint(local, cell, [&](std::size_t corner) { return 1 + 10 * std::max(0.0F, d->values[corner]); });
  raster.merge();

  std::string svg = begin_drawing(drawing_width, title) + raster.paths();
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
    svg += fmt::format(R"(<rect x="{}" y="{}" width="12" height="12" fill="{}"/>)", 98 + 12 * shade, key_y,
                       shades[shade]);
  svg += fmt::format(R"(<text x="72" y="{0}">d = 0</text><text x="236" y="{0}">1</text>)", key_y + 11);
  if (global.n_cells() > 0)
    svg += fmt::format(R"(<rect x="290" y="{}" width="12" height="12" fill="{}" stroke="#0072b2"/>)"
                       R"(<text x="308" y="{}">coarse cells</text>)",
                       key_y, shades[0], key_y + 11);
  return svg + "</svg>\n";
}

} // namespace glofrac::output
