#include <glofrac/input/text.h>
#include <glofrac/output/history.h>
#include <glofrac/output/lock.h>
#include <glofrac/output/sweep_member.h>

#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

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

/// The summary of an earlier release has no answer, so that is its life or its peak force.
nlohmann::json answer_of_earlier_release(const nlohmann::json &summary, const std::string &status) {
  const std::string axis = summary.value("load_axis", "y");
  const bool has_peak = summary.value("peak_reached", true);
  if (summary.value("life_end", nlohmann::json()).is_string())
    return {{"quantity", "life"},
            {"value", summary.at("life")},
            {"lower_bound", summary.at("life_end") == "cycles"},
            {"ending", status},
            {"curve", nlohmann::json::array({"cycles", "crack_size"})}};
  const bool at_limit = boost::starts_with(summary.at("reason").get<std::string>(), "the limit load");
  return {{"quantity", "peak force"},
          {"value", summary.at("peak_force")},
          {"lower_bound", !has_peak},
          {"ending", at_limit ? "limit load" : status},
          {"curve", nlohmann::json::array({"displacement_" + axis, "force_" + axis})}};
}

void add_answer(const nlohmann::json &answer, MemberResult &result) {
  result.quantity = answer.at("quantity").get<std::string>();
  // JSON has no infinity.
  if (answer.at("value").is_number())
    result.value = table_number(answer.at("value").get<double>());
  else if (result.quantity == "life")
    result.value = "inf";
  result.is_lower_bound = answer.at("lower_bound").get<bool>();
  result.ending = answer.at("ending").get<std::string>();
  result.curve = answer.at("curve").get<std::array<std::string, 2>>();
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
    add_answer(summary.contains("answer") ? summary.at("answer")
                                          : answer_of_earlier_release(summary, result.status),
               result);
    if (summary.contains("peak_reached"))
      result.peak_reached = summary.at("peak_reached").get<bool>() ? "true" : "false";
    const auto peak = summary.value("peak_between_rows", nlohmann::json());
    for (const auto &column : peak.items())
      if (column.value().is_number())
        peak_between_rows.emplace_back(column.key(), column.value().get<double>());
    return true;
  } catch (const nlohmann::json::exception &) {
    return false;
  }
}

} // namespace

bool is_member_folder(const Path &folder) {
  std::error_code error;
  return std::filesystem::exists(member_lock_file(folder), error) &&
         std::filesystem::exists(folder / ".." / ".glofrac" / "started", error);
}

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

std::vector<std::string> MemberResult::readings_in(const std::vector<std::string> &columns) const {
  std::map<std::string, std::string> by_name(readings.begin(), readings.end());
  std::vector<std::string> values(columns.size());
  std::transform(columns.begin(), columns.end(), values.begin(),
                 [&](const std::string &column) { return by_name[column]; });
  return values;
}

const MemberResult &result_of_member(const MemberResults &results, std::size_t index) {
  static const MemberResult pending;
  const auto found = results.find(index);
  return found == results.end() ? pending : found->second;
}

std::vector<std::string> reading_columns(const MemberResults &results) {
  std::vector<std::string> columns = {"displacement_at_peak"};
  std::set<std::string> known(columns.begin(), columns.end());
  for (const auto &[index, result] : results)
    for (const auto &[column, value] : result.readings)
      if (known.insert(column).second)
        columns.push_back(column);
  return columns;
}

} // namespace glofrac::output
