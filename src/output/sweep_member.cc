#include <glofrac/input/text.h>
#include <glofrac/output/history.h>
#include <glofrac/output/lock.h>
#include <glofrac/output/sweep_member.h>

#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace glofrac::output {
namespace {

std::string table_number(double value) {
  return fmt::format("{:.12g}", value);
}

/// A probe's columns are its name alone, or its name and a component.
bool is_column_of(const std::string &probe, const std::string &column) {
  if (!boost::istarts_with(column, probe + '_'))
    return boost::iequals(column, probe);
  const std::string component = column.substr(probe.size() + 1);
  return component.find_first_not_of("xyz") == std::string::npos || boost::starts_with(component, "moment");
}

void add_readings(const Path &file, const History::Row &peak_between_rows,
                  const std::vector<std::string> &probes, MemberResult &result) {
  History history = History::read(file);
  history.pass_through(peak_between_rows);
  const std::string axis = history.load_axis();
  if (history.size() == 0 || !history.has("displacement_" + axis))
    return;

  result.readings.emplace_back("displacement_at_peak", table_number(history.at_peak("displacement_" + axis)));

  const std::string start = read_file(file, 1 << 16);
  for (const std::string &column : input::split(start.substr(0, start.find('\n')), ',')) {
    const auto owns = [&](const std::string &probe) { return is_column_of(probe, column); };
    if (history.has(column) && std::any_of(probes.begin(), probes.end(), owns)) {
      result.readings.emplace_back(column, table_number(history.last(column)));
      result.readings.emplace_back(column + "_at_peak", table_number(history.at_peak(column)));
    }
  }
  for (const char *count : {"staggered_iterations", "coupling_iterations", "truncated"})
    if (history.has(count))
      result.readings.emplace_back(count, table_number(history.total(count)));
  if (history.has("local_dofs"))
    result.readings.emplace_back("local_dofs", table_number(history.last("local_dofs")));
  for (const char *column : {"K_max", "G_max"})
    if (history.has(column))
      result.readings.emplace_back(column, table_number(history.largest(column)));
}

/// Returns false if there is no summary that can be read.
bool add_summary(const Path &file, MemberResult &result, History::Row &peak_between_rows) {
  try {
    const auto summary = nlohmann::json::parse(read_file(file));
    const auto number = [&](const char *key) { return table_number(summary.at(key).get<double>()); };
    result.status = summary.value("stopped", false) ? "stopped" : summary.at("status").get<std::string>();
    result.steps = number("steps");
    result.peak_force = number("peak_force");
    result.fracture_energy = number("fracture_energy");
    result.seconds = number("seconds");
    result.reason = summary.at("reason").get<std::string>();
    result.warnings = summary.value("warnings", std::vector<std::string>());
    if (summary.value("life_end", nlohmann::json()).is_string())
      result.readings = {{"life", summary.at("life").is_null() ? "" : number("life")},
                         {"life_end", summary.at("life_end").get<std::string>()}};
    const auto peak = summary.value("peak_between_rows", nlohmann::json());
    for (const auto &column : peak.items())
      peak_between_rows.emplace_back(column.key(), column.value().get<double>());
    return true;
  } catch (const nlohmann::json::exception &) {
    return false;
  }
}

} // namespace

MemberResult MemberResult::read(const Path &folder, bool current, const std::vector<std::string> &probes) {
  MemberResult result;
  const bool locked = Lock::is_held(member_lock_file(folder));
  if (const std::string error = read_file(folder / member_error_file); !error.empty()) {
    result.status = "failed";
    result.reason = input::trim(error);
  } else if (History::Row peak; current && add_summary(folder / "summary.json", result, peak)) {
    add_readings(folder / "history.csv", peak, probes, result);
  } else if (current && !locked) {
    result.status = "stopped";
    result.reason = "the run was killed before it could write its summary.";
  }
  if (locked && result.status != "done") {
    result = {};
    result.status = "running";
  }
  return result;
}

} // namespace glofrac::output
