#include <glofrac/output/answer.h>
#include <glofrac/output/ledger.h>
#include <glofrac/output/life.h>
#include <glofrac/output/summary.h>

#include <nlohmann/json.hpp>

#include <cmath>

namespace glofrac::output {
namespace {

using Json = nlohmann::ordered_json;

} // namespace

bool Fingerprint::matches(const Fingerprint &other) const {
  const auto same = [](double a, double b) { return std::abs(a - b) <= 1e-12 * std::abs(a); };
  return same(mesh, other.mesh) && same(sets, other.sets);
}

void write_summary(const Path &directory, const Outcome &outcome) {
  const History &history = outcome.history;
  Json summary = {{"format_version", summary_format_version},
                  {"version", GLOFRAC_VERSION},
                  {"status", outcome.failure.empty() ? "done" : "failed"},
                  {"reason", outcome.failure},
                  {"stopped", outcome.stopped},
                  {"method", outcome.method},
                  {"steps", history.size()},
                  {"peak_force", history.peak_force()},
                  {"load_axis", history.load_axis()},
                  {"fracture_energy", history.last("fracture_energy")},
                  {"local_dofs", std::lround(history.last("local_dofs"))},
                  {"seconds", outcome.seconds},
                  {"cpu_seconds", outcome.cpu_seconds},
                  {"peak_megabytes", outcome.megabytes.at(0)},
                  {"rank_megabytes", outcome.megabytes},
                  {"phase_seconds", outcome.profile}};
  for (const char *column : {"staggered_iterations", "coupling_iterations", "newton_iterations",
                             "phase_field_solves", "global_factorizations", "step_cuts", "linear_iterations"})
    summary[column] = std::llround(history.total(column));
  summary["truncated_steps"] = std::llround(history.total("truncated"));
  summary["peak_search_sweeps"] = outcome.peak_search_sweeps;
  summary["mesh_fingerprint"] = outcome.fingerprint.mesh;
  summary["sets_fingerprint"] = outcome.fingerprint.sets;
  summary["peak_t"] = history.at_peak("t");
  summary["peak_between_rows"] =
      history.peak_between_rows() != nullptr ? Json(*history.peak_between_rows()) : Json();
  summary["peak_reached"] = outcome.peak_reached();
  const std::optional<double> onset = history.onset_t();
  summary["onset_t"] = onset ? Json(*onset) : Json();
  for (const char *column : {"K_max", "G_max"})
    summary[column] = history.largest(column);
  if (const std::optional<Life> life = Life::of(outcome); history.has("life_end")) {
    summary["life"] = life && life->end != "arrested" ? Json(life->cycles) : Json();
    summary["life_end"] = life ? Json(life->end) : Json();
  }
  const Answer answer = Answer::of(directory, outcome);
  summary["answer"] = {
      {"quantity", answer.quantity}, {"value", answer.value},   {"lower_bound", answer.is_lower_bound},
      {"ending", answer.ending},     {"text", answer.sentence}, {"curve", answer.curve}};
  summary["warnings"] = outcome.warnings;
  Ledger(directory, Ledger::Job::run)
      .write("summary.json", summary.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}

bool finished_on_mesh(const Path &directory, const Fingerprint &fingerprint) {
  try {
    const Json summary = Json::parse(read_file(directory / "summary.json"));
    const Fingerprint stored{summary.at("mesh_fingerprint"),
                             summary.value("sets_fingerprint", fingerprint.sets)};
    return summary.at("status") == "done" && stored.matches(fingerprint);
  } catch (const Json::exception &) {
    return false;
  }
}

} // namespace glofrac::output
