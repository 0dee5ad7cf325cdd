#include <glofrac/output/summary.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>

namespace glofrac::output {
namespace {

using Json = nlohmann::ordered_json;

std::string to_text(const Json &json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

double last(const History &history, const std::string &column) {
  return history[column].empty() ? 0 : history[column].back();
}

/// Two quantities that are both zero agree.
double or_zero(double relative_difference) {
  return std::isnan(relative_difference) ? 0 : relative_difference;
}

} // namespace

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

void write_summary(const Path &directory, const Outcome &outcome) {
  const History &history = outcome.history;
  Json summary = {{"format_version", summary_format_version},
                  {"version", GLOFRAC_VERSION},
                  {"status", outcome.failure.empty() ? "done" : "failed"},
                  {"reason", outcome.failure},
                  {"method", outcome.method},
                  {"steps", history.size()},
                  {"peak_force", history.peak_force()},
                  {"load_axis", history.load_axis()},
                  {"fracture_energy", last(history, "fracture_energy")},
                  {"local_dofs", std::lround(last(history, "local_dofs"))},
                  {"seconds", outcome.seconds},
                  {"cpu_seconds", outcome.cpu_seconds},
                  {"peak_megabytes", peak_megabytes()},
                  {"rank_megabytes", outcome.megabytes},
                  {"phase_seconds", outcome.profile}};
  for (const char *column : {"staggered_iterations", "coupling_iterations", "newton_iterations",
                             "phase_field_solves", "global_factorizations", "step_cuts", "linear_iterations"})
    summary[column] = std::llround(history.total(column));
  summary["truncated_steps"] = std::llround(history.total("truncated"));
  summary["mesh_fingerprint"] = outcome.mesh_fingerprint;
  summary["warnings"] = outcome.warnings;
  write_file(directory / "summary.json", to_text(summary));
}

bool same_mesh(double a, double b) {
  return std::abs(a - b) <= 1e-12 * std::abs(a);
}

bool finished_on_mesh(const Path &directory, double mesh_fingerprint) {
  try {
    const Json summary = Json::parse(read_file(directory / "summary.json"));
    return summary.at("status") == "done" && same_mesh(summary.at("mesh_fingerprint"), mesh_fingerprint);
  } catch (const Json::exception &) {
    return false;
  }
}

Comparison::Comparison(const Outcome &global_local, const Outcome &single_scale) {
  const History &ours = global_local.history;
  const History &reference = single_scale.history;
  const std::string force = "force_" + reference.load_axis();
  peak = or_zero(peak_difference(ours[force], reference[force]));
  curve = or_zero(curve_difference(ours[force], reference[force]));
  elastic_energy = or_zero(curve_difference(ours["elastic_energy"], reference["elastic_energy"]));
  fracture_energy = or_zero(last(ours, "fracture_energy") / last(reference, "fracture_energy") - 1);
  local_dofs = last(ours, "local_dofs");
  single_scale_dofs = last(reference, "local_dofs");
  speed_up = single_scale.cpu_seconds / global_local.cpu_seconds;
}

std::vector<std::pair<std::string, std::string>> Comparison::table() const {
  return {{"Peak force", fmt::format("{:+.2f}%", 100 * peak)},
          {"Force curve", fmt::format("{:.2f}%", 100 * curve)},
          {"Elastic energy curve", fmt::format("{:.2f}%", 100 * elastic_energy)},
          {"Final fracture energy", fmt::format("{:+.2f}%", 100 * fracture_energy)},
          {"Unknowns at the end", fmt::format("{} of {} ({:.0f}%)", local_dofs, single_scale_dofs,
                                              100 * local_dofs / single_scale_dofs)},
          {"Speed-up in CPU time", fmt::format("{:.1f}", speed_up)}};
}

std::string Comparison::json() const {
  return to_text({{"format_version", summary_format_version},
                  {"peak_difference", peak},
                  {"curve_difference", curve},
                  {"elastic_energy_difference", elastic_energy},
                  {"fracture_energy_difference", fracture_energy},
                  {"local_dofs", std::lround(local_dofs)},
                  {"single_scale_dofs", std::lround(single_scale_dofs)},
                  {"speed_up", speed_up}});
}

} // namespace glofrac::output
