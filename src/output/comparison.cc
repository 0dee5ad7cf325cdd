#include <glofrac/output/comparison.h>
#include <glofrac/output/curves.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/ledger.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace glofrac::output {
namespace {

/// Two quantities that are both zero agree.
double or_zero(double relative_difference) {
  return std::isnan(relative_difference) ? 0 : relative_difference;
}

std::string alerts_of(const Outcome &outcome) {
  std::vector<std::string> texts = outcome.warnings;
  if (!outcome.failure.empty())
    texts.insert(texts.begin(), outcome.at_limit_load
                                    ? "The run has ended at its limit load, so its steps are not compared."
                                    : "The run failed, so the methods are not compared: " + outcome.failure);
  for (std::string &text : texts)
    text.insert(0, outcome.method + ": ");
  return html_warnings(texts);
}

} // namespace

Comparison::Comparison(const Outcome &global_local, const Outcome &single_scale) {
  const History &ours = global_local.history;
  const History &reference = single_scale.history;
  const std::string force = "force_" + reference.load_axis();
  peak = or_zero(peak_difference(ours[force], reference[force]));
  curve = or_zero(curve_difference(ours[force], reference[force]));
  elastic_energy = or_zero(curve_difference(ours["elastic_energy"], reference["elastic_energy"]));
  fracture_energy = or_zero(ours.last("fracture_energy") / reference.last("fracture_energy") - 1);
  local_dofs = ours.last("local_dofs");
  single_scale_dofs = reference.last("local_dofs");
  speed_up = single_scale.cpu_seconds / global_local.cpu_seconds;
  megabytes = global_local.megabytes.at(0);
  single_scale_megabytes = single_scale.megabytes.at(0);
}

LabelledValues Comparison::table() const {
  return {{"Peak force", fmt::format("{:+.2f}%", 100 * peak)},
          {"Force curve", fmt::format("{:.2f}%", 100 * curve)},
          {"Elastic energy curve", fmt::format("{:.2f}%", 100 * elastic_energy)},
          {"Final fracture energy", fmt::format("{:+.2f}%", 100 * fracture_energy)},
          {"Unknowns at the end", fmt::format("{} of {} ({:.0f}%)", local_dofs, single_scale_dofs,
                                              100 * local_dofs / single_scale_dofs)},
          {"Speed-up in CPU time", fmt::format("{:.1f}", speed_up)},
          {"Private memory", fmt::format("{:.0f} MB against {:.0f} MB", megabytes, single_scale_megabytes)}};
}

std::string Comparison::json() const {
  const nlohmann::ordered_json figures = {{"format_version", summary_format_version},
                                          {"peak_difference", peak},
                                          {"curve_difference", curve},
                                          {"elastic_energy_difference", elastic_energy},
                                          {"fracture_energy_difference", fracture_energy},
                                          {"local_dofs", std::lround(local_dofs)},
                                          {"single_scale_dofs", std::lround(single_scale_dofs)},
                                          {"speed_up", speed_up},
                                          {"peak_megabytes", megabytes},
                                          {"single_scale_peak_megabytes", single_scale_megabytes}};
  return figures.dump(2) + '\n';
}

std::optional<std::string> clear_comparison(const Path &directory) {
  const std::vector<std::string> names = {"report.html", "comparison.svg", "comparison.json"};
  Ledger ledger(directory, Ledger::Job::comparison);
  auto warning = ledger.make_room(names);
  for (const std::string &name : names)
    std::filesystem::remove(directory / name);
  ledger.clear();
  return warning;
}

void write_comparison(const Path &directory, const Outcome &global_local, const Outcome &single_scale) {
  Ledger ledger(directory, Ledger::Job::comparison);
  const Answer ours = Answer::of(directory / global_local.method, global_local);
  const Answer reference = Answer::of(directory / single_scale.method, single_scale);
  const NamedHistories runs = {{global_local.method, &global_local.history},
                               {single_scale.method, &single_scale.history}};
  const std::string response =
      overlaid_curves(runs, (reference.load ? reference : ours).curve, global_local.measured);
  std::string body = html_paragraphs({global_local.method + ": " + ours.sentence,
                                      single_scale.method + ": " + reference.sentence},
                                     "answer") +
                     alerts_of(global_local) + alerts_of(single_scale);
  if (global_local.failure.empty() && single_scale.failure.empty()) {
    const Comparison comparison(global_local, single_scale);
    body += html_table(comparison.table());
    ledger.write("comparison.svg", side_by_side({global_local.picture, single_scale.picture, response}));
    ledger.write("comparison.json", comparison.json());
  }
  const auto both = [&](const std::string &column) {
    return overlaid_curves(runs, {progress_column(single_scale.history, "step"), column}, {});
  };
  body += html_section("results", "Results",
                       html_figures(response + global_local.picture + single_scale.picture +
                                    both("fracture_energy") + both("local_dofs") + both("seconds"))) +
          R"(<p>The full reports: <a href="global-local/report.html">global-local</a>, )"
          R"(<a href="single-scale/report.html">single-scale</a>.</p>)";
  ledger.write("report.html", html_page(global_local.name + ": global-local against single-scale", body));
}

} // namespace glofrac::output
