#include <glofrac/output/drawing.h>
#include <glofrac/output/part_view.h>
#include <glofrac/parallel/ranks.h>

#include <fmt/format.h>

#include <limits>

namespace glofrac::output {
namespace {

/// The body is drawn within these pixels, which leaves room for the title, the coordinates and the key.
constexpr Pixel body_from = {62, 36};
constexpr Pixel body_to = {drawing_width - 24, drawing_height - 72};

/// Returns the largest of 1, 2 and 5 times a power of ten that is no more than a length.
double round_length(double length) {
  const double decade = std::pow(10, std::floor(std::log10(length)));
  return decade * (length >= 5 * decade ? 5 : length >= 2 * decade ? 2 : 1);
}

/// Its ends are in tenths of a pixel.
using Segment = std::array<std::array<long, 2>, 2>;

/// The data of an SVG path. A straight edge has one segment for each cell, and in 3D for each layer of cells,
/// so those that lie in one row or column are joined.
std::string joined_path(std::vector<Segment> segments) {
  // The direction, the position across it, and the start along it.
  const auto line_of = [](const Segment &s) {
    return s[0][1] == s[1][1] ? std::array{0L, s[0][1], s[0][0]}
                              : std::array{s[0][0] == s[1][0] ? 1L : 2L, s[0][0], s[0][1]};
  };
  std::sort(segments.begin(), segments.end(),
            [&](const Segment &a, const Segment &b) { return line_of(a) < line_of(b); });
  std::string path;
  for (auto next = segments.begin(); next != segments.end();) {
    Segment joined = *next++;
    const auto [direction, across, start] = line_of(joined);
    for (; next != segments.end() && direction < 2 && line_of(*next)[0] == direction &&
           line_of(*next)[1] == across && (*next)[0] <= joined[1];
         ++next)
      joined[1] = std::max(joined[1], (*next)[1]);
    fmt::format_to(std::back_inserter(path), "M{} {}l{} {}", joined[0][0], joined[0][1],
                   joined[1][0] - joined[0][0], joined[1][1] - joined[0][1]);
  }
  return path;
}

} // namespace

PartView::PartView(const Snapshot &snapshot) : dimension(snapshot.local.dim) {
  // The lowest coordinates are negated, so that one maximum over the ranks finds all six.
  std::array<double, 6> box{};
  box.fill(std::numeric_limits<double>::lowest());
  for (const auto &corner : (snapshot.global.n_cells() > 0 ? snapshot.global : snapshot.local).corners)
    for (std::size_t axis = 0; axis < 3; ++axis) {
      box[axis] = std::max(box[axis], -corner[axis]);
      box[3 + axis] = std::max(box[3 + axis], corner[axis]);
    }
  parallel::max(box.data(), box.size());
  // A body is seen along z, unless it is a plate that would then be seen from its edge.
  const auto size = [&](int axis) { return box.at(axis) + box.at(3 + axis); };
  if (const int thin = size(0) < size(1) ? 0 : 1; 2 * size(thin) < std::min(size(1 - thin), size(2)))
    axes = thin == 0 ? std::array{2, 1} : std::array{0, 2};
  low = {-box.at(axes[0]), -box.at(axes[1])};
  high = {box.at(3 + axes[0]), box.at(3 + axes[1])};
  fit();
}

PartView PartView::around(const std::array<double, 3> &centre, double radius) const {
  PartView view = *this;
  for (std::size_t k = 0; k < 2; ++k) {
    view.low[k] = std::max(low[k], centre.at(axes[k]) - radius);
    view.high[k] = std::min(high[k], centre.at(axes[k]) + radius);
  }
  view.fit();
  return view;
}

void PartView::fit() {
  scale = std::min((body_to[0] - body_from[0]) / (high[0] - low[0]),
                   (body_to[1] - body_from[1]) / (high[1] - low[1]));
  width = std::max(1, static_cast<int>(std::lround(scale * (high[0] - low[0]))));
  height = std::max(1, static_cast<int>(std::lround(scale * (high[1] - low[1]))));
  left = static_cast<int>(body_from[0] + body_to[0] - width) / 2;
  top = static_cast<int>(body_from[1] + body_to[1] - height) / 2;
  top_left = {low[0] - left / scale, high[1] + top / scale};
}

std::string PartView::rulers() const {
  std::string svg = fmt::format(
      R"(<g data-frame="{} {} {}" data-box="{} {} {} {}" data-axes="{}{}" font-size="13">)", top_left[0],
      top_left[1], 1 / scale, left, top, width, height, "xyz"[axes[0]], "xyz"[axes[1]]);
  const int bottom = top + height;
  const double tick = round_length(150 / scale);
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double first = std::ceil(low[axis] / tick - 1e-6);
    for (int k = 0; k < 20 && (first + k) * tick <= high[axis] + 1e-6 * tick; ++k) {
      const double value = (first + k) * tick;
      const std::string label = fmt::format("{:.10g}", value + 0.0);
      const auto [x, y] = to_pixel({value, value, value});
      svg += axis == 0 ? fmt::format(R"(<path d="M{:.1f} {}v5" stroke="#333"/>)", x, bottom) +
                             svg_text(x, bottom + 18, label)
                       : fmt::format(R"(<path d="M{} {:.1f}h-5" stroke="#333"/>)", left, y) +
                             svg_text(left - 8, y + 4, label, "end");
    }
  }
  return svg + "</g>";
}

std::string PartView::lines(const std::vector<std::array<double, 3>> &ends, const char *style) const {
  std::vector<Segment> segments;
  for (std::size_t k = 0; k + 1 < ends.size(); k += 2) {
    const auto [x0, y0] = to_pixel(ends[k]);
    const auto [x1, y1] = to_pixel(ends[k + 1]);
    const bool is_hidden = std::max(x0, x1) < left - 1 || std::min(x0, x1) > left + width + 1 ||
                           std::max(y0, y1) < top - 1 || std::min(y0, y1) > top + height + 1;
    Segment segment = {
        {{std::lround(10 * x0), std::lround(10 * y0)}, {std::lround(10 * x1), std::lround(10 * y1)}}};
    std::sort(segment.begin(), segment.end());
    // In 3D a segment is the diagonal of a face, and is an outline only if that is seen from its edge.
    if (!is_hidden && segment[0] != segment[1] &&
        (dimension == 2 || segment[0][0] == segment[1][0] || segment[0][1] == segment[1][1]))
      segments.push_back(segment);
  }
  if (segments.empty())
    return "";
  return fmt::format(R"(<svg x="{}" y="{}" width="{}" height="{}" viewBox="{} {} {} {}">)"
                     R"(<path fill="none" stroke-linecap="round" {} d="{}"/></svg>)",
                     left - 1, top - 1, width + 2, height + 2, 10 * (left - 1), 10 * (top - 1),
                     10 * (width + 2), 10 * (height + 2), style, joined_path(std::move(segments)));
}

} // namespace glofrac::output
