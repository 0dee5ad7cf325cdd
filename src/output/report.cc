#include <glofrac/output/drawing.h>
#include <glofrac/output/report.h>

#include <fmt/core.h>

#include <algorithm>

namespace glofrac::output {
namespace {

using Table = std::vector<std::pair<std::string, std::string>>;

std::string page(const std::string &title, const std::string &body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{0}</title>
<style>
body {{ font: 15px sans-serif; color: #222; background: #fff; max-width: 1000px; margin: 2em auto; padding: 0 1em }}
svg {{ max-width: 100%; height: auto }}
th {{ text-align: left; font-weight: normal; color: #555; padding-right: 2em }}
pre {{ background: #f4f4f4; padding: 1em; overflow-x: auto }}
.warning {{ border-left: 4px solid #d55e00; background: #fdf1e7; padding: .5em 1em }}
</style></head><body>
<h1>{0}</h1>
{1}<p>glofrac {2}</p></body></html>
)",
                     escape(title), body, GLOFRAC_VERSION);
}

std::string to_html(const Table &table) {
  std::string html = "<table>";
  for (const auto &[label, value] : table)
    html += fmt::format("<tr><th>{}</th><td>{}</td></tr>", escape(label), escape(value));
  return html + "</table>\n";
}

std::string paragraphs(const std::vector<std::string> &texts, const char *style) {
  std::string html;
  for (const std::string &text : texts)
    html += fmt::format("<p class=\"{}\">{}</p>\n", style, escape(text));
  return html;
}

std::string alerts(const Outcome &outcome) {
  return (outcome.failure.empty() ? "" : paragraphs({"The run failed: " + outcome.failure}, "warning")) +
         paragraphs(outcome.warnings, "warning");
}

/// Against the displacement of the measured place, or against t if that place is held still.
std::string force_chart(const std::vector<const Outcome *> &runs) {
  const std::string axis = runs.back()->history.load_axis();
  const std::vector<double> &moved = runs.back()->history["displacement_" + axis];
  const bool still = std::all_of(moved.begin(), moved.end(), [](double value) { return value == 0; });
  const std::string abscissa = still ? "t" : "displacement_" + axis;
  std::vector<Series> series;
  series.reserve(runs.size());
  for (const Outcome *run : runs)
    series.push_back({run->method, run->history[abscissa], run->history["force_" + axis]});
  return line_chart(abscissa, "force_" + axis, series);
}

/// Columns that are zero throughout are left out.
std::string step_chart(const History &history, const std::string &label, const Table &columns) {
  std::vector<Series> series;
  for (const auto &[name, column] : columns)
    if (history.total(column) != 0)
      series.push_back({name, history["step"], history[column]});
  return line_chart("step", label, series);
}

} // namespace

void write_report(const Path &directory, const Outcome &outcome) {
  const History &history = outcome.history;
  std::string body = alerts(outcome);
  body += to_html({{"Status", outcome.failure.empty() ? "done" : "failed"},
                   {"Method", outcome.method},
                   {"Steps", std::to_string(history.size())},
                   {"Peak force", fmt::format("{:.6g}", history.peak_force())},
                   {"Sweeps", fmt::format("{}", history.total("staggered_iterations"))},
                   {"Time", fmt::format("{:.1f} s", outcome.seconds)}});
  body += "<h2>Results</h2>\n" + force_chart({&outcome}) + outcome.picture;
  body += step_chart(
      history, "energy",
      {{"elastic", "elastic_energy"}, {"fracture", "fracture_energy"}, {"plastic", "plastic_energy"}});
  body += step_chart(history, "iterations",
                     {{"staggered", "staggered_iterations"}, {"coupling", "coupling_iterations"}});
  body += step_chart(history, "unknowns", {{"fine", "local_dofs"}});
  body += "<h2>Model</h2>\n" + paragraphs(outcome.notes, "note");
  body += "<h2>Parameters</h2>\n<pre>" + escape(outcome.parameters) + "</pre>\n";
  write_file(directory / "report.html", page(outcome.name, body));
}

void write_comparison(const Path &directory, const Outcome &global_local, const Outcome &single_scale) {
  const Comparison comparison(global_local, single_scale);
  const std::string forces = force_chart({&global_local, &single_scale});
  const auto both = [&](const std::string &column) {
    return line_chart("step", column,
                      {{global_local.method, global_local.history["step"], global_local.history[column]},
                       {single_scale.method, single_scale.history["step"], single_scale.history[column]}});
  };
  const std::string body = alerts(global_local) + alerts(single_scale) + to_html(comparison.table()) +
                           "<h2>Results</h2>\n" + forces + both("fracture_energy") + global_local.picture +
                           single_scale.picture + both("local_dofs") + both("seconds") +
                           R"(<p>The full reports: <a href="global-local/report.html">global-local</a>, )"
                           R"(<a href="single-scale/report.html">single-scale</a>.</p>)";
  write_file(directory / "report.html",
             page(global_local.name + ": global-local against single-scale", body));
  write_file(directory / "comparison.svg",
             side_by_side({global_local.picture, single_scale.picture, forces}));
  write_file(directory / "comparison.json", comparison.json());
}

void write_sweep_report(const Path &directory, const std::string &name,
                        const std::vector<std::vector<std::string>> &rows,
                        const std::vector<Outcome> &members) {
  std::vector<const Outcome *> runs;
  for (const Outcome &member : members)
    if (member.history.size() > 0)
      runs.push_back(&member);
  std::string body = (runs.empty() ? "" : force_chart(runs)) + "<table>";
  for (const std::vector<std::string> &row : rows) {
    body += "<tr>";
    for (const std::string &cell : row)
      body += fmt::format("<{0}>{1}</{0}>", &row == rows.data() ? "th" : "td", escape(cell));
    body += "</tr>\n";
  }
  write_file(directory / "report.html", page(name + ": sweep", body + "</table>\n"));
}

} // namespace glofrac::output
