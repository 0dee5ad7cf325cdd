#include <glofrac/input/text.h>
#include <glofrac/output/chart.h>
#include <glofrac/output/curves.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/sweep_charts.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

namespace glofrac::output {
namespace {

/// The page shows no more than this, so that it stays readable and quick to write.
constexpr std::size_t most_curves = 100;
constexpr std::size_t most_dots = 1000;
constexpr std::size_t most_swept_axes = 4;
/// The names of the members label an axis if they have no more letters than this in all.
constexpr std::size_t letters_along_axis = 44;

/// A member whose answer is a number.
struct SweptPoint {
  std::size_t index;
  std::vector<std::string> settings;
  const MemberResult *result;
  double value;
};

Series::Dot dot_of(const SweptPoint &point) {
  const MemberResult &result = *point.result;
  return {fmt::format("run-{} ({}): {} {} {}", point.index, fmt::join(point.settings, ", "), result.quantity,
                      result.is_lower_bound ? "\u2265" : "=", readable(point.value)),
          member_link(point.index), result.is_lower_bound};
}

void add_point(Series &series, double x, const SweptPoint &point) {
  series.x.push_back(x);
  series.y.push_back(point.value);
  series.dots.push_back(dot_of(point));
}

/// A life spans decades, whereas a load or K is judged against zero.
ChartAxis answer_axis(const std::string &quantity) {
  return quantity == "life" ? ChartAxis{"life in cycles", ChartAxis::Range::fitted} : ChartAxis{quantity};
}

/// The positions among the plan's paths of those that are set together with the one at `position`.
std::pair<std::size_t, std::size_t> factor_around(const input::SweepPlan &plan, std::size_t position) {
  std::size_t first = 0;
  for (const input::SweepFactor &factor : plan.factors) {
    if (position < first + factor.paths.size())
      return {first, first + factor.paths.size()};
    first += factor.paths.size();
  }
  return {position, position + 1};
}

std::size_t distinct_settings(const std::vector<SweptPoint> &points, std::size_t position) {
  std::set<std::string> settings;
  for (const SweptPoint &point : points)
    settings.insert(point.settings[position]);
  return settings.size();
}

/// Members are joined by a line if they differ only in this parameter. The rows of a table that changes
/// several at once are not.
std::string chart_against(const input::SweepPlan &plan, std::size_t position,
                          std::vector<SweptPoint> points) {
  const auto swept = [&](const SweptPoint &point) { return input::to_number(point.settings[position]); };
  if (!std::all_of(points.begin(), points.end(), swept) || distinct_settings(points, position) < 2)
    return "";
  const auto [first, end] = factor_around(plan, position);
  std::vector<std::size_t> others;
  bool is_joined = true;
  for (std::size_t k = 0; k < plan.paths.size(); ++k)
    if (k != position && distinct_settings(points, k) > 1) {
      is_joined = is_joined && (k < first || k >= end);
      if (k < first || k >= end)
        others.push_back(k);
    }
  const auto name_of = [&](const SweptPoint &point) {
    std::vector<std::string> parts;
    parts.reserve(others.size());
    for (const std::size_t k : others)
      parts.push_back(plan.paths[k].substr(plan.paths[k].rfind('/') + 1) + " = " + point.settings[k]);
    return parts.empty() ? point.result->quantity : fmt::format("{}", fmt::join(parts, ", "));
  };
  std::vector<Series> series;
  std::map<std::string, std::size_t> numbers;
  for (const SweptPoint &point : points)
    if (const std::string name = name_of(point); numbers.try_emplace(name, series.size()).second)
      series.push_back({name, {}, {}, is_joined ? Series::Look::line : Series::Look::dots_only});
  std::stable_sort(points.begin(), points.end(),
                   [&](const auto &a, const auto &b) { return swept(a) < swept(b); });
  for (const SweptPoint &point : points)
    add_point(series[numbers.at(name_of(point))], *swept(point), point);
  return line_chart({plan.paths[position], ChartAxis::Range::fitted},
                    answer_axis(points.front().result->quantity), series);
}

std::string chart_by_member(const input::SweepPlan &plan, const std::vector<SweptPoint> &points) {
  ChartAxis axis = {fmt::format("{}", fmt::join(plan.paths, ", "))};
  std::size_t longest = 0;
  for (const SweptPoint &point : points)
    longest = std::max(
        longest, axis.categories.emplace_back(fmt::format("{}", fmt::join(point.settings, ", "))).size());
  const bool names_fit = (longest + 1) * points.size() <= letters_along_axis;
  const bool numbers_fit = 7 * points.size() <= letters_along_axis;
  if (!names_fit) {
    axis = {"member"};
    for (std::size_t k = 0; k < points.size() && numbers_fit; ++k)
      axis.categories.push_back(fmt::format("run-{}", points[k].index));
  }
  Series series{points.front().result->quantity, {}, {}, Series::Look::dots_only};
  for (const SweptPoint &point : points)
    add_point(series, static_cast<double>(axis.categories.empty() ? point.index : series.x.size()), point);
  return line_chart(axis, answer_axis(series.name), {series});
}

} // namespace

std::string member_link(std::size_t index) {
  return member_folder("", index) / "report.html";
}

std::string answer_charts(const input::SweepPlan &plan, const MemberResults &results) {
  std::map<std::string, std::vector<SweptPoint>> by_quantity;
  std::size_t count = 0;
  for (const auto &[index, result] : results)
    if (const auto value = input::to_number(result.value); value && ++count <= most_dots)
      by_quantity[result.quantity].push_back({index, plan.member(index), &result, *value});
  std::string charts;
  for (const auto &[quantity, points] : by_quantity) {
    std::size_t axes = 0;
    for (std::size_t position = 0; position < plan.paths.size() && axes < most_swept_axes; ++position)
      if (const std::string chart = chart_against(plan, position, points); !chart.empty()) {
        charts += chart;
        ++axes;
      }
    charts += axes == 0 ? chart_by_member(plan, points) : "";
  }
  return html_figures(charts) +
         html_paragraphs(
             {count > most_dots ? fmt::format("Only the first {} results are drawn.", most_dots) : ""},
             "note");
}

std::string member_curves(const Path &directory, const input::SweepPlan &plan, const MemberResults &results,
                          const MeasuredCurve &measured) {
  std::map<std::size_t, History> histories;
  std::map<std::array<std::string, 2>, NamedHistories> by_axes;
  std::string note;
  for (const auto &[index, result] : results) {
    // One step makes no curve, but it is a point to hold against a measured one.
    if (input::to_number(result.steps).value_or(0) < (measured.x.empty() ? 2 : 1))
      continue;
    if (histories.size() == most_curves) {
      note = fmt::format("Only the first {} curves are drawn.", most_curves);
      break;
    }
    const History &history = histories[index] =
        History::read(member_folder(directory, index) / "history.csv");
    if (history.size() > 0)
      by_axes[measured.x.empty() ? result.curve : std::array<std::string, 2>()].emplace_back(
          fmt::format("run-{}: {}", index, fmt::join(plan.member(index), ", ")), &history);
  }
  std::string charts;
  for (const auto &[axes, runs] : by_axes)
    charts += overlaid_curves(runs, axes, measured);
  return html_figures(charts) + html_paragraphs({note}, "note");
}

} // namespace glofrac::output
