#include <glofrac/output/chart.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/page.h>
#include <glofrac/output/tip_section.h>

#include <fmt/format.h>

namespace glofrac::output {
namespace {

constexpr std::size_t most_tip_rows = 200;
constexpr std::size_t most_front_charts = 12;
constexpr std::array mode_names = {"K_I", "K_II", "K_III"};

std::string front_chart(int number, const std::vector<TipLoading> &rows) {
  std::vector<Series> modes(mode_names.size());
  Series release;
  release.name = "G";
  for (const TipLoading &tip : rows) {
    release.x.push_back(tip.along);
    release.y.push_back(tip.release_rate);
  }
  for (std::size_t mode = 0; mode < modes.size(); ++mode) {
    modes[mode].name = mode_names.at(mode);
    modes[mode].x = release.x;
    for (const TipLoading &tip : rows)
      modes[mode].y.push_back(tip.intensity.at(mode));
  }
  const ChartAxis along = {fmt::format("s, from tip {} to tip {}", rows.front().number, rows.back().number)};
  const std::string chart = line_chart(along, {fmt::format("K along front {}", number)}, modes);
  return chart.empty() ? line_chart(along, {fmt::format("G along front {}", number)}, {release}) : chart;
}

/// One column of the table.
struct TipColumn {
  const char *name;
  std::function<double(const TipLoading &)> value;
  bool is_shown = true;
  /// Each value is rounded to about so many digits of the column's or of `scale`'s largest, which hides
  /// noise.
  int digits = 4;
  double scale = 0;
};

std::string rounded_cell(double value, int digits, double largest) {
  if (std::isnan(value))
    return "\u2013";
  if (largest == 0)
    return "0";
  const int decimals = digits - 1 - static_cast<int>(std::floor(std::log10(largest)));
  const double rounded = std::round(value * std::pow(10, decimals)) / std::pow(10, decimals) + 0.0;
  return decimals > 7 || decimals < -5 ? readable(rounded, digits)
                                       : fmt::format("{:.{}f}", rounded, std::max(decimals, 0));
}

std::string table_of_tips(const std::vector<TipLoading> &tips, bool has_fronts) {
  double largest_k = 0;
  double reach = 0;
  bool is_solid = has_fronts;
  for (const TipLoading &tip : tips) {
    for (std::size_t k = 0; k < 3; ++k) {
      largest_k = std::fmax(largest_k, std::abs(tip.intensity.at(k)));
      reach = std::fmax(reach, std::abs(tip.position.at(k)));
    }
    is_solid = is_solid || tip.position[2] != 0;
  }
  const auto mode = [&](std::size_t k) {
    return TipColumn{mode_names.at(k), [k](const TipLoading &tip) { return tip.intensity.at(k); },
                     k < 2 || is_solid, 4, largest_k};
  };
  const auto coordinate = [&](std::size_t k, const char *name) {
    return TipColumn{name, [k](const TipLoading &tip) { return tip.position.at(k); }, k < 2 || is_solid, 5,
                     reach};
  };
  std::vector<TipColumn> columns = {
      mode(0),
      mode(1),
      mode(2),
      {"error, %", [](const TipLoading &tip) { return 100 * tip.error; }, true, 3, 1},
      {"G", [](const TipLoading &tip) { return tip.release_rate; }},
      {"T", [](const TipLoading &tip) { return tip.t_stress; }, true, 3},
      {"kink, \u00B0", [](const TipLoading &tip) { return tip.kink * 180 / M_PI; }, true, 3, 90},
      {"front", [](const TipLoading &tip) { return tip.front; }, has_fronts, 1},
      {"s", [](const TipLoading &tip) { return tip.along; }, has_fronts, 4, 1},
      coordinate(0, "x"),
      coordinate(1, "y"),
      coordinate(2, "z")};
  columns.erase(std::remove_if(columns.begin(), columns.end(),
                               [](const TipColumn &column) { return !column.is_shown; }),
                columns.end());

  std::string html = R"(<tr><th scope="col">tip</th>)";
  for (TipColumn &column : columns) {
    html += fmt::format(R"(<th scope="col">{}</th>)", column.name);
    for (const TipLoading &tip : tips)
      column.scale = std::fmax(column.scale, std::abs(column.value(tip)));
  }
  const int worst = most_loaded(tips, 1).front().number;
  for (const TipLoading &tip : tips) {
    html += fmt::format("</tr>\n<tr{}><th scope=\"row\">{}</th>",
                        tip.number == worst ? R"( class="largest")" : "", tip.number);
    for (const TipColumn &column : columns)
      html += "<td>" +
              (column.digits == 1 ? readable(column.value(tip))
                                  : rounded_cell(column.value(tip), column.digits, column.scale)) +
              "</td>";
  }
  return html_grid("tips", "K of each tip", html + "</tr>\n");
}

} // namespace

std::string tip_section(const std::vector<TipLoading> &tips, const std::string &when) {
  if (tips.empty())
    return "";
  std::string charts;
  std::size_t n_fronts = 0;
  for (const auto &[number, rows] : by_front(tips))
    if (rows.size() > 1 && ++n_fronts <= most_front_charts)
      charts += front_chart(number, rows);

  std::vector<std::string> notes = {when +
                                    (tips.size() > 1 ? " The tip with the largest K is in bold." : "")};
  if (n_fronts > most_front_charts)
    notes.push_back(fmt::format("The first {} of the {} fronts are drawn.", most_front_charts, n_fronts));
  if (tips.size() > most_tip_rows)
    notes.push_back(fmt::format("These are the {} of the {} tips with the largest K. tips.csv has all.",
                                most_tip_rows, tips.size()));
  return html_section("intensities", "Stress intensity factors",
                      html_paragraphs(notes, "note") + "<div class=\"beside\">" + html_figures(charts) +
                          table_of_tips(most_loaded(tips, most_tip_rows), n_fronts > 0) + "</div>\n");
}

} // namespace glofrac::output
