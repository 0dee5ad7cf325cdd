#include <glofrac/output/drawing.h>
#include <glofrac/output/ledger.h>
#include <glofrac/output/life.h>
#include <glofrac/output/page.h>
#include <glofrac/output/report.h>
#include <glofrac/output/viewer.h>

#include <fmt/format.h>

namespace glofrac::output {
namespace {

constexpr int most_probe_charts = 40;

/// Columns that are zero throughout are left out.
std::vector<Series> against_step(const History &history, const LabelledValues &columns) {
  std::vector<Series> series;
  for (const auto &[name, column] : columns)
    if (history.largest(column) != 0)
      series.push_back({name, history["step"], history[column]});
  return series;
}

std::string chart_of(const History &history, const std::string &abscissa, const std::string &ordinate) {
  return line_chart(abscissa, ordinate, {{ordinate, history[abscissa], history[ordinate]}});
}

/// The force against t, the load against each probe, and the size of the cracks.
std::string response_charts(const Outcome &outcome) {
  const History &history = outcome.history;
  const std::string load = history.force_is_noise() ? "t" : "force_" + history.load_axis();
  std::string charts;
  if (load != "t" && !history.displacement_is_noise())
    charts += chart_of(history, "t", load);
  if (history.largest("crack_size") > 0)
    charts += chart_of(history, "t", "crack_size");
  // A component that is zero but for rounding is left out. Its fellows differ only in what follows "_".
  const auto family = [](const std::string &column) { return column.substr(0, column.rfind('_')); };
  std::map<std::string, double> largest_of_family;
  for (const std::string &column : outcome.probes)
    largest_of_family[family(column)] = std::max(largest_of_family[family(column)], history.largest(column));
  int count = 0;
  for (const std::string &column : outcome.probes)
    if (history.largest(column) > 1e-6 * largest_of_family[family(column)] && ++count <= most_probe_charts)
      charts += chart_of(history, column, load);
  if (count > most_probe_charts)
    charts += html_paragraphs(
        {fmt::format("{} more columns of probes are in history.csv.", count - most_probe_charts)}, "note");
  return charts;
}

/// The work of the loads beside the energies that it has gone into. Cracks that exist from the start have
/// cost no work, so the balance starts at the first step.
std::string energy_balance(const History &history) {
  std::vector<Series> series = against_step(
      history,
      {{"elastic", "elastic_energy"}, {"fracture", "fracture_energy"}, {"plastic", "plastic_energy"}});
  const std::vector<double> &work = history["external_work"];
  if (history.largest("external_work") == 0)
    return line_chart("step", "energy", series);
  std::vector<double> sum(history.size());
  for (const Series &energy : series)
    std::transform(sum.begin(), sum.end(), energy.y.begin(), sum.begin(), std::plus<>());
  const bool seeded = history["max_phase_field"].front() > 0.999 && history.has("new_crack_size") &&
                      history["new_crack_size"].front() == 0;
  const double at_rest = seeded ? sum.front() - work.front() : 0;
  for (double &value : sum)
    value -= at_rest;
  series.push_back({"sum", history["step"], sum});
  series.push_back({"work", history["step"], work});
  const std::string text = fmt::format(
      "The loads have done the work {:.5g}, and the body has stored or dissipated {:.5g}, which differs by "
      "{:.1f}% of the largest work. Energy goes missing where a crack jumps, and into viscosity.",
      work.back(), sum.back(), 100 * (sum.back() - work.back()) / history.largest("external_work"));
  return line_chart("step", "energy", series) + html_paragraphs({text}, "note");
}

std::string curve_and_crack(const Path &directory, const Outcome &outcome) {
  const History &history = outcome.history;
  const PictureSeries::Stored pictures = PictureSeries::read(directory, static_cast<int>(history.size()));
  std::vector<int> steps;
  for (const auto &[step, picture] : pictures.by_step)
    if (step > 0)
      steps.push_back(step);
  return crack_viewer(force_chart({{outcome.method, &history}}, outcome.measured, steps), pictures, history,
                      outcome.picture);
}

std::string peak_in_words(const Outcome &outcome) {
  const History &history = outcome.history;
  if (history.size() == 0 || history.force_is_noise())
    return "none: the measured place carries no force";
  return fmt::format("{:.6g} at t = {:.6g}{}{}", history.peak_force(), history.at_peak("t"),
                     history.peak_between_rows() != nullptr ? ", between two steps" : "",
                     outcome.peak_reached() ? "" : ", but the body may carry more");
}

const char *status_in_words(const Outcome &outcome) {
  if (outcome.failure.empty())
    return "done";
  return outcome.stopped ? "stopped" : "failed";
}

std::string load_results(const Path &directory, const Outcome &outcome) {
  const History &history = outcome.history;
  std::string body =
      html_table({{"Status", status_in_words(outcome)},
                  {"Method", outcome.method},
                  {"Steps", std::to_string(history.size())},
                  {"Peak force", peak_in_words(outcome)},
                  {"Crack onset", history.onset_t() ? fmt::format("t = {:.6g}", *history.onset_t()) : "none"},
                  {"Sweeps", fmt::format("{}", history.total("staggered_iterations"))},
                  {"Time", fmt::format("{:.1f} s", outcome.seconds)}});
  body += "<h2>Results</h2>\n" + curve_and_crack(directory, outcome);
  body += response_charts(outcome);
  body += "<h2>Energy balance</h2>\n" + energy_balance(history) + "<h2>Cost</h2>\n";
  body += line_chart(
      "step", "iterations",
      against_step(history, {{"staggered", "staggered_iterations"}, {"coupling", "coupling_iterations"}}));
  return body + line_chart("step", "unknowns", against_step(history, {{"fine", "local_dofs"}}));
}

/// The same under a growth law.
std::string growth_results(const Outcome &outcome) {
  const History &history = outcome.history;
  const auto span = [&](const char *column) {
    return fmt::format("from {:.5g} to {:.5g}", history[column].front(), history.last(column));
  };
  return html_table({{"Status", status_in_words(outcome)},
                     {"Method", outcome.method},
                     {"Crack size", span("crack_size")},
                     {"Largest K", span("K_max")},
                     {"Rows", std::to_string(history.size())},
                     {"Time", fmt::format("{:.1f} s", outcome.seconds)}}) +
         "<h2>Results</h2>\n" + (history.last("cycles") > 0 ? life_charts(history) : "") +
         outcome.front_picture + outcome.picture;
}

} // namespace

void write_report(const Path &directory, const Outcome &outcome) {
  const History &history = outcome.history;
  std::string body;
  if (!outcome.failure.empty())
    body = html_paragraphs(
        {(outcome.stopped ? "The run is unfinished: " : "The run failed: ") + outcome.failure}, "warning");
  if (const std::optional<Life> life = Life::of(outcome))
    body += fmt::format("<p id=\"life\"><strong>{}</strong></p>\n", escape(life->in_words()));
  body += html_paragraphs(outcome.warnings, "warning");
  body += history.has("life_end") ? growth_results(outcome) : load_results(directory, outcome);
  body += "<h2>Model</h2>\n" + html_paragraphs(outcome.notes, "note");
  body += "<h2>Parameters</h2>\n<pre>" + escape(outcome.parameters) + "</pre>\n";
  Ledger(directory, Ledger::Job::run).write("report.html", html_page(outcome.name, body));
}

} // namespace glofrac::output
