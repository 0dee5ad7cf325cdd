#include <glofrac/input/text.h>
#include <glofrac/output/chart.h>
#include <glofrac/output/drawing.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

namespace glofrac::output {
namespace {

/// These are Okabe and Ito's, which the colour-blind tell apart. Black and grey are kept for measurements.
constexpr std::array curve_colours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};
constexpr const char *band_style = R"(fill="#ccc" fill-opacity=".7" stroke="#777")";
constexpr const char *measured_style =
    R"(fill="none" stroke="#000" stroke-width="1.5" stroke-dasharray="2 3")";
constexpr int key_row_height = 24;

/// More curves than there are colours go from blue to red in their order.
std::string curve_colour(std::size_t index, std::size_t count) {
  if (count <= curve_colours.size())
    return curve_colours.at(index);
  return fmt::format("hsl({},75%,{}%)", 260 - 260 * index / (count - 1), index % 2 == 0 ? 36 : 48);
}

std::string measured_symbol(double x, double y) {
  return fmt::format(R"(<path d="M{:.1f} {:.1f}h6v6h-6z" fill="#fff" stroke="#000"/>)", x - 3, y - 3);
}

std::string result_symbol(double x, double y, const std::string &colour, bool is_lower_bound) {
  if (is_lower_bound)
    return fmt::format(
        R"(<path class="lower-bound" d="M{:.1f} {:.1f}l7 12h-14z" fill="#fff" stroke="{}" stroke-width="2"/>)",
        x, y - 8, colour);
  return fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="4.5" fill="{}"/>)", x, y, colour);
}

/// The indices of the points that can be drawn.
std::vector<std::size_t> finite_points(const Series &series) {
  std::vector<std::size_t> indices;
  for (std::size_t k = 0; k < std::min(series.x.size(), series.y.size()); ++k)
    if (std::isfinite(series.x[k]) && std::isfinite(series.y[k]))
      indices.push_back(k);
  return indices;
}

/// The rectangle between the axes.
class PlotArea {
public:
  PlotArea(const ChartAxis &x_axis, const ChartAxis &y_axis, const std::vector<double> &xs,
           const std::vector<double> &ys, double bottom)
      : x_scale(x_axis, xs, 6), y_scale(y_axis, ys, 6), left(std::max(40.0, y_scale.widest_label() + 14)),
        bottom(bottom) {
    const auto is_crowded = [&] {
      return (x_scale.widest_label() + 16) * static_cast<double>(x_scale.ticks.size()) > drawing_width - left;
    };
    for (int intervals = 5; intervals > 1 && is_crowded(); --intervals)
      x_scale = AxisScale(x_axis, xs, intervals);
    right = drawing_width - (x_axis.categories.empty() ? std::max(14.0, x_scale.widest_label() / 2 + 4) : 14);
  }

  std::string grid(const std::string &x_label, const std::string &y_label) const {
    std::string svg = R"(<g class="x-ticks">)";
    for (const auto &[value, label] : x_scale.ticks)
      svg += fmt::format(R"(<path d="M{:.1f} {}V{}" stroke="#ddd"/>)", x(value), top, bottom) +
             svg_text(x(value), bottom + 20, label);
    svg += R"(</g><g class="y-ticks">)";
    for (const auto &[value, label] : y_scale.ticks)
      svg += fmt::format(R"(<path d="M{:.1f} {:.1f}H{:.1f}" stroke="#ddd"/>)", left, y(value), right) +
             svg_text(left - 7, y(value) + 5, label, "end");
    return svg + R"(</g><g font-weight="bold">)" +
           svg_text((left + right) / 2, bottom + 42, input::shortened(x_label, 42)) +
           svg_text(6, 19, input::shortened(y_label, 46), "start") + "</g>";
  }

  /// Draws the series in the given style of line.
  std::string curve(const Series &series, const std::string &style, const std::string &colour) const {
    std::vector<std::size_t> points = finite_points(series);
    const std::string title = "<title>" + escape(series.name) + "</title>";
    if (!series.other_edge.empty()) {
      const std::string forth = point_list(series.x, series.y, points);
      std::reverse(points.begin(), points.end());
      return fmt::format(R"(<polygon {} points="{}{}">{}</polygon>)", style, forth,
                         point_list(series.x, series.other_edge, points), title);
    }
    std::string svg;
    if (series.look != Series::Look::dots_only)
      svg = fmt::format(R"(<polyline {} points="{}">{}</polyline>)", style,
                        point_list(series.x, series.y, points), title);
    std::array<double, 2> last_symbol = {-drawing_width, 0};
    for (const std::size_t k : points) {
      const std::array at = {x(series.x[k]), y(series.y[k])};
      if (series.look == Series::Look::measured) {
        if (std::hypot(at[0] - last_symbol[0], at[1] - last_symbol[1]) > 24) {
          svg += measured_symbol(at[0], at[1]);
          last_symbol = at;
        }
      } else if (!series.dots.empty()) {
        // The transparent disc is what a finger hits.
        svg +=
            fmt::format(R"(<a href="{}"><title>{}</title>{})"
                        R"(<circle class="target" cx="{:.1f}" cy="{:.1f}" r="16" fill="transparent"/></a>)",
                        escape(series.dots[k].link), escape(series.dots[k].name),
                        result_symbol(at[0], at[1], colour, series.dots[k].is_lower_bound), at[0], at[1]);
      } else if (points.size() == 1) {
        svg += result_symbol(at[0], at[1], colour, false);
      }
    }
    return svg;
  }

  std::string markers(const Series &series) const {
    std::string svg;
    for (const int step : series.marked_steps)
      if (const double value = series.y.at(step - 1); std::isfinite(value))
        svg += fmt::format(R"(<circle class="marker" data-step="{}" cx="{:.1f}" cy="{:.1f}" r="2.5"/>)", step,
                           x(series.x.at(step - 1)), y(value));
    return svg;
  }

private:
  double x(double value) const { return left + (right - left) * x_scale.fraction(value); }
  double y(double value) const { return bottom + (top - bottom) * y_scale.fraction(value); }

  /// A long run has many steps to a pixel, and a point that falls on the one before it adds nothing.
  std::string point_list(const std::vector<double> &xs, const std::vector<double> &ys,
                         const std::vector<std::size_t> &points) const {
    std::string list;
    std::string previous;
    for (const std::size_t k : points) {
      std::string point = fmt::format("{:.1f},{:.1f} ", x(xs[k]), y(ys[k]));
      if (point != previous)
        list += point;
      previous = std::move(point);
    }
    return list;
  }

  static constexpr double top = 36;
  AxisScale x_scale, y_scale;
  double left, right = 0, bottom;
};

/// The names of the curves below a chart, which flow into as many rows as they need.
class ChartKey {
public:
  explicit ChartKey(const std::vector<std::string> &names) {
    const auto width_of = [](const std::string &text) {
      return 44 + letter_width * static_cast<double>(text.size());
    };
    double total = 0;
    double widest = 0;
    for (const std::string &name : names) {
      const double width = width_of(entries.emplace_back(Entry{input::shortened(name, 46), 0, 0}).text);
      total += width;
      widest = std::max(widest, width);
    }
    // Entries that need several rows stand in columns.
    double x = drawing_width;
    for (Entry &entry : entries) {
      const double width = total > drawing_width ? widest : width_of(entry.text);
      if (x + width > drawing_width + 10) {
        x = 8;
        ++rows;
      }
      entry.x = x;
      entry.row = rows - 1;
      x += width;
    }
  }

  /// The entry with this index, whose first row is at `y`. `symbol` is drawn around the origin.
  std::string entry(std::size_t index, double y, const std::string &symbol) const {
    if (index >= entries.size())
      return "";
    return fmt::format(R"svg(<g class="key" transform="translate({:.0f} {:.0f})">{}{}</g>)svg",
                       entries[index].x + 12, y + key_row_height * entries[index].row, symbol,
                       svg_text(17, 5, entries[index].text, "start"));
  }

  int rows = 0;

private:
  struct Entry {
    std::string text;
    double x;
    int row;
  };
  std::vector<Entry> entries;
};

/// Draws a series with its entry in the key. Every second line is dashed, so that one does not hide another.
std::string curve_with_key(const PlotArea &area, const Series &series, std::size_t index,
                           std::size_t computed,
                           const std::function<std::string(const std::string &)> &key_entry) {
  if (!series.other_edge.empty())
    return area.curve(series, band_style, "") +
           key_entry(fmt::format(R"(<path d="M-12-6h24v12h-24z" {}/>)", band_style));
  const bool is_measured = series.look == Series::Look::measured;
  const std::string colour = is_measured ? "" : curve_colour(index, computed);
  const std::string style = is_measured ? measured_style
                                        : fmt::format(R"(fill="none" stroke="{}" stroke-width="2"{})", colour,
                                                      index % 2 == 1 ? R"( stroke-dasharray="9 4")" : "");
  return area.curve(series, style, colour) + key_entry(fmt::format(R"(<path d="M-12 0h24" {}/>)", style) +
                                                       (is_measured ? measured_symbol(0, 0) : ""));
}

} // namespace

std::string line_chart(const ChartAxis &x, const ChartAxis &y, const std::vector<Series> &series) {
  std::vector<const Series *> shown;
  std::vector<std::string> names;
  std::vector<double> xs;
  std::vector<double> ys;
  std::size_t computed = 0;
  bool has_links = false;
  bool has_lower_bounds = false;
  for (const Series &one : series) {
    const std::vector<std::size_t> points = finite_points(one);
    if (points.empty())
      continue;
    shown.push_back(&one);
    names.push_back(one.name);
    computed += one.look == Series::Look::measured ? 0 : 1;
    has_links = has_links || !one.dots.empty();
    for (const std::size_t k : points) {
      xs.push_back(one.x[k]);
      ys.push_back(one.y[k]);
      if (!one.other_edge.empty())
        ys.push_back(one.other_edge[k]);
      has_lower_bounds = has_lower_bounds || (!one.dots.empty() && one.dots[k].is_lower_bound);
    }
  }
  const auto all_are = [](const std::vector<double> &values, double value) {
    return std::all_of(values.begin(), values.end(), [&](double other) { return other == value; });
  };
  if (all_are(ys, 0) || (all_are(xs, xs.front()) && (xs.size() == shown.size() || all_are(ys, ys.front()))))
    return "";

  names.resize(shown.size() == 1 && computed == 1 ? 0 : names.size());
  const std::size_t named_curves = names.size();
  if (has_lower_bounds)
    names.emplace_back("not reached: at least this");
  const ChartKey key(names);
  // Two rows of the key are taken from the plot, and any more make the drawing higher.
  const int key_top = drawing_height - key_row_height * std::min(key.rows, 2);
  const PlotArea area(x, y, xs, ys, key_top - 52);
  // With many curves, the reader picks one out by pointing at it or its name, or by the tab key.
  const bool has_many = computed > curve_colours.size();

  std::vector<std::string> curves;
  for (std::size_t k = 0; k < shown.size(); ++k) {
    const auto key_entry = [&](const std::string &symbol) {
      return k < named_curves ? key.entry(k, key_top + 10, symbol) : "";
    };
    // A band lies behind the curves.
    curves.insert(shown[k]->other_edge.empty() ? curves.end() : curves.begin(),
                  fmt::format(R"(<g class="series"{}>{}</g>)", has_many ? R"( tabindex="0")" : "",
                              curve_with_key(area, *shown[k], k, computed, key_entry)));
  }
  std::string svg = begin_drawing(y.label + " against " + x.label, drawing_width,
                                  key_top + key_row_height * key.rows, has_links || has_many) +
                    area.grid(x.label, y.label);
  for (const std::string &curve : curves)
    svg += curve;
  for (const Series *one : shown)
    svg += area.markers(*one);
  return svg + key.entry(named_curves, key_top + 10, result_symbol(0, 2, "#555", true)) + "</svg>\n";
}

} // namespace glofrac::output
