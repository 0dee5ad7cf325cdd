#include <glofrac/output/encoding.h>
#include <glofrac/output/raster.h>
#include <glofrac/parallel/ranks.h>

#include <Eigen/Core>
#include <fmt/format.h>

namespace glofrac::output {
namespace {

/// The first of `count` pixels whose centre is at or beyond a coordinate, or `count` if there is none.
int first_pixel_from(double coordinate, int count) {
  return static_cast<int>(std::ceil(std::clamp<double>(coordinate - 0.5, 0, count)));
}

} // namespace

void Raster::paint(const Fields &fields, const std::vector<float> &corner_values) {
  constexpr std::array<std::array<std::size_t, 4>, 6> faces = {
      {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 4, 5}, {2, 3, 6, 7}, {0, 2, 4, 6}, {1, 3, 5, 7}}};
  const Fields::Field *fictitious = fields.find("fictitious");
  const std::size_t n_corners = 1U << fields.dim;
  for (std::size_t first = 0; first < fields.corners.size(); first += n_corners) {
    if (fictitious != nullptr && fictitious->values[first] != 0)
      continue;
    std::array<Vertex, 8> cell{};
    Pixel reach = {0, 0};
    for (std::size_t k = 0; k < n_corners; ++k) {
      const auto [x, y] = view.to_pixel(fields.corners[first + k]);
      cell[k] = {x - view.left, y - view.top, corner_values[first + k]};
      reach = {std::max(reach[0], std::abs(cell[k].x - cell[0].x)),
               std::max(reach[1], std::abs(cell[k].y - cell[0].y))};
    }
    // A cell that is thinner than a pixel may hold no pixel's centre, and a fine crack would vanish.
    for (std::size_t k = 0; k < n_corners && std::min(reach[0], reach[1]) < 1; ++k)
      if (const auto [x, y, value] = cell[k]; x >= 0 && y >= 0 && x < view.width && y < view.height) {
        float &pixel = values[static_cast<int>(y) * view.width + static_cast<int>(x)];
        pixel = std::max(pixel, value);
      }
    for (std::size_t face = 0;
         face < (fields.dim == 2 ? 1 : faces.size()) && std::max(reach[0], reach[1]) >= 1; ++face) {
      const auto [a, b, c, d] = faces[face];
      paint_triangle(cell[a], cell[b], cell[d]);
      paint_triangle(cell[a], cell[d], cell[c]);
    }
  }
}

void Raster::paint_triangle(Vertex a, Vertex b, Vertex c) {
  const double area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
  if (std::abs(area) < 1e-9)
    return;
  const double slope_x = ((b.value - a.value) * (c.y - a.y) - (c.value - a.value) * (b.y - a.y)) / area;
  const double slope_y = ((c.value - a.value) * (b.x - a.x) - (b.value - a.value) * (c.x - a.x)) / area;
  const float least = std::min({a.value, b.value, c.value});
  if (b.y < a.y)
    std::swap(a, b);
  if (c.y < a.y)
    std::swap(a, c);
  if (c.y < b.y)
    std::swap(b, c);
  const auto crossing = [](const Vertex &from, const Vertex &to, double y) {
    return from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
  };
  const int end_row = first_pixel_from(c.y, view.height);
  for (int row = first_pixel_from(a.y, view.height); row < end_row; ++row) {
    const double y = row + 0.5;
    const double one = crossing(a, c, y);
    const double other = y < b.y ? crossing(a, b, y) : crossing(b, c, y);
    // The margin closes the gaps that rounding would leave between neighbours.
    const int end = first_pixel_from(std::max(one, other) + 1e-6, view.width);
    const int start = first_pixel_from(std::min(one, other) - 1e-6, view.width);
    const auto at_start = static_cast<float>(a.value + slope_y * (y - a.y) + slope_x * (start + 0.5 - a.x));
    float *const line = &values[row * view.width];
    for (int column = start; column < end; ++column)
      line[column] =
          std::max(line[column], std::max(least, at_start + static_cast<float>(slope_x) *
                                                                static_cast<float>(column - start)));
  }
}

void Raster::merge() {
  if (!parallel::is_distributed())
    return;
  std::vector<double> all(values.begin(), values.end());
  parallel::max(all.data(), all.size());
  values.assign(all.begin(), all.end());
}

float Raster::largest() const {
  return Eigen::ArrayXf::Map(values.data(), static_cast<Eigen::Index>(values.size())).maxCoeff();
}

std::string Raster::image(const std::vector<std::uint8_t> &shades,
                          const std::vector<std::uint32_t> &palette) const {
  return fmt::format(R"(<image x="{}" y="{}" width="{}" height="{}" href="{}"/>)", view.left, view.top,
                     view.width, view.height, png_url(view.width, shades, palette));
}

} // namespace glofrac::output
