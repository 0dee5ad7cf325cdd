#include <glofrac/output/chart.h>
#include <glofrac/output/curves.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/energy_balance.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::output {
namespace {

constexpr std::size_t most_probes = 40;

/// Testing machines count along the load, whereas the history counts along the axes. Returns whether the
/// measured values have to change their sign, because they are positive where the computed ones are negative.
bool needs_mirroring(const std::vector<double> &measured, const std::vector<double> &computed) {
  const auto [least, most] = std::minmax_element(measured.begin(), measured.end());
  const auto [lowest, highest] = std::minmax_element(computed.begin(), computed.end());
  return !computed.empty() && -*least <= 0.1 * *most && *highest < -0.1 * *lowest;
}

Series measured_series(const MeasuredCurve &measured, const std::vector<double> &x,
                       const std::vector<double> &y) {
  Series test{"measured", measured.x, measured.force, Series::Look::measured, measured.upper_force};
  const auto mirror = [&](std::vector<double> &values) {
    std::transform(values.begin(), values.end(), values.begin(), std::negate<>());
    test.name = "measured, mirrored";
  };
  if (needs_mirroring(test.x, x))
    mirror(test.x);
  if (needs_mirroring(test.y, y)) {
    mirror(test.y);
    mirror(test.other_edge);
  }
  return test;
}

/// K is 0 in a row that has no tip, which is no value.
std::vector<double> plotted_column(const History &history, const std::string &column) {
  std::vector<double> values = history[column];
  if (column == "K_max" || column == "G_max")
    std::replace(values.begin(), values.end(), 0.0, std::nan(""));
  return values;
}

bool is_constant(const History &history, const std::string &column) {
  const auto [least, most] = std::minmax_element(history[column].begin(), history[column].end());
  return *most - *least <= 1e-5 * history.largest(column);
}

std::string column_chart(const History &history, const std::string &abscissa, const std::string &ordinate) {
  if (is_constant(history, abscissa) || is_constant(history, ordinate))
    return "";
  return line_chart({abscissa}, {ordinate},
                    {{ordinate, history[abscissa], plotted_column(history, ordinate)}});
}

/// Whether the main curve is that of a load which is no column of the history, and so not Answer::curve.
bool shows_derived_load(const Outcome &outcome, const Answer &answer) {
  return answer.kind == Answer::Kind::load && !outcome.history.has(answer.load->name) &&
         outcome.measured.x.empty();
}

/// A component that is zero but for rounding is left out. Its fellows differ only in what follows "_".
std::vector<std::string> probes_that_matter(const Outcome &outcome) {
  const History &history = outcome.history;
  const auto family = [](const std::string &column) {
    return column.substr(0, std::min(column.rfind("_moment"), column.rfind('_')));
  };
  std::map<std::string, double> largest_of_family;
  for (const std::string &column : outcome.probes)
    largest_of_family[family(column)] = std::max(largest_of_family[family(column)], history.largest(column));
  std::vector<std::string> columns;
  for (const std::string &column : outcome.probes)
    if (history.largest(column) > 1e-6 * largest_of_family[family(column)])
      columns.push_back(column);
  return columns;
}

} // namespace

std::string overlaid_curves(const NamedHistories &runs, std::array<std::string, 2> columns,
                            const MeasuredCurve &measured, const std::vector<int> &marked_steps) {
  const History &last = *runs.back().second;
  if (!measured.x.empty())
    columns = {measured.abscissa.empty() ? "displacement_" + last.load_axis() : measured.abscissa,
               "force_" + last.load_axis()};
  const auto &[abscissa, ordinate] = columns;
  std::vector<Series> series;
  for (const auto &[name, history] : runs)
    series.push_back({name, (*history)[abscissa], plotted_column(*history, ordinate)});
  series.front().marked_steps = marked_steps;
  if (!measured.x.empty())
    series.push_back(measured_series(measured, last[abscissa], last[ordinate]));
  return line_chart({abscissa}, {ordinate}, series);
}

std::string main_curve(const Outcome &outcome, const Answer &answer, const std::vector<int> &marked_steps) {
  const History &history = outcome.history;
  if (!shows_derived_load(outcome, answer))
    return overlaid_curves({{outcome.method, &history}}, answer.curve, outcome.measured, marked_steps);
  // Under path control t goes back and forth with the load, and their curve would be one straight line.
  const std::vector<double> &t = history["t"];
  std::string abscissa = outcome.traits.applied_load && !std::is_sorted(t.begin(), t.end()) ? "step" : "t";
  if (history.largest("crack_volume") > 0)
    abscissa = "crack_volume";
  Series curve{outcome.method, history[abscissa], answer.load->values};
  if (const auto &rotation = outcome.traits.rotation) {
    abscissa = rotation->name;
    curve.x = rotation->along(t);
  }
  curve.marked_steps = marked_steps;
  return line_chart({abscissa}, {answer.load->name}, {curve});
}

std::string further_curves(const Outcome &outcome, const Answer &answer) {
  const History &history = outcome.history;
  const Load &load = *answer.load;
  const std::string progress = progress_column(history, "t");
  const bool has_own_axes = !outcome.measured.x.empty() || shows_derived_load(outcome, answer);
  const auto unless_shown = [&](const std::string &abscissa, const std::string &ordinate) {
    return !has_own_axes && answer.curve == std::array{abscissa, ordinate}
               ? ""
               : column_chart(history, abscissa, ordinate);
  };
  std::string charts;
  if (answer.kind != Answer::Kind::load)
    charts += unless_shown(answer.curve[0], answer.curve[1]);
  if (answer.kind == Answer::Kind::life)
    charts += column_chart(history, "cycles", "K_max") + column_chart(history, "crack_size", "K_max");
  else if (history.largest("new_crack_size") > 0)
    charts += column_chart(history, progress, "crack_size");

  const std::vector<std::string> components = force_components(history);
  std::vector<Series> forces;
  forces.reserve(components.size());
  for (const std::string &column : components)
    forces.push_back({column, history[progress], history[column]});
  if (forces.size() > 1)
    charts += line_chart({progress}, {fmt::format("{}", fmt::join(components, ", "))}, forces);
  else
    charts += unless_shown(progress, forces.empty() ? "elastic_energy" : components.front());
  if (answer.kind == Answer::Kind::life && load.is_force() && !history.displacement_is_noise())
    charts += column_chart(history, progress, "displacement_" + history.load_axis());

  std::vector<std::string> probes = probes_that_matter(outcome);
  const std::size_t n_probes = probes.size();
  probes.resize(std::min(n_probes, most_probes));
  LabelledValues readings;
  for (const std::string &column : probes)
    if (is_constant(history, column))
      readings.emplace_back(column, readable(history.last(column)));
    else if (progress == "cycles")
      charts += column_chart(history, progress, column);
    else if (column != load.name)
      charts += line_chart({column}, {load.name}, {{load.name, history[column], load.values}});
  if (!history.has("life_end"))
    charts += EnergyBalance(outcome).chart();
  return html_figures(charts) + html_table(readings) +
         html_paragraphs(
             {n_probes > most_probes
                  ? fmt::format("{} more columns of probes are in history.csv.", n_probes - most_probes)
                  : ""},
             "note");
}

} // namespace glofrac::output
