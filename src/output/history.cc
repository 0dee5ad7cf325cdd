#include <glofrac/input/text.h>
#include <glofrac/output/history.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <numeric>

namespace glofrac::output {
namespace {

/// The solvers leave errors below this fraction of a typical value.
constexpr double noise_fraction = 1e-5;
constexpr std::array<const char *, 3> force_names = {"force_x", "force_y", "force_z"};
/// In a checkpoint, the name of a force and that of a column follow this prefix.
const std::string passed_prefix = "history/passed/";
const std::string onset_array = "history/onset";

double largest_magnitude(const std::vector<double> &values) {
  return std::accumulate(values.begin(), values.end(), 0.0,
                         [](double largest, double value) { return std::max(largest, std::abs(value)); });
}

} // namespace

History::Row History::make_row(int step, double t, int dimension, double thickness,
                               const Measurement &measurement, const Work &work, double seconds) {
  Row row = {{"step", step}, {"t", t}};
  for (int axis = 0; axis < dimension; ++axis)
    row.emplace_back(std::string("displacement_") + "xyz"[axis], measurement.displacement(axis));
  for (int axis = 0; axis < dimension; ++axis)
    row.emplace_back(std::string("force_") + "xyz"[axis], thickness * measurement.force.at(axis));
  row.insert(row.end(), {{"elastic_energy", thickness * measurement.elastic_energy},
                         {"fracture_energy", thickness * measurement.fracture_energy},
                         {"plastic_energy", thickness * measurement.plastic_energy},
                         {"max_phase_field", measurement.max_phase_field},
                         {"staggered_iterations", work.staggered_iterations},
                         {"coupling_iterations", work.coupling_iterations},
                         {"newton_iterations", work.newton_iterations},
                         {"phase_field_solves", work.phase_field_solves},
                         {"global_factorizations", work.global_factorizations},
                         {"step_cuts", work.step_cuts},
                         {"truncated", work.truncated ? 1 : 0},
                         {"local_dofs", measurement.local_dofs},
                         {"local_domains", measurement.local_domains},
                         {"seconds", seconds},
                         {"linear_iterations", work.linear_iterations},
                         {"complement_error", measurement.complement_error}});
  for (const auto &[name, value] : measurement.columns)
    row.emplace_back(name, measurement.totals.count(name) > 0 ? measurement.totals.at(name) : value);
  return row;
}

History::Row History::layout(int dimension, const std::vector<std::string> &added) {
  Row row = make_row(0, 0, dimension, 1, {}, {}, 0);
  for (const std::string &column : added)
    row.emplace_back(column, 0);
  return row;
}

History History::read(const Path &file, std::size_t most_rows) {
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  const std::vector<std::string> names = input::split(input::decode(line), ',');
  History history;
  // A line that the end of the file cuts short is not a row.
  while (history.size() < most_rows && std::getline(stream, line) && !stream.eof()) {
    Row row;
    for (const std::string &cell : input::split(line, ','))
      if (const auto value = cell == "nan" ? std::nan("") : input::to_number(cell);
          value && row.size() < names.size())
        row.emplace_back(names[row.size()], *value);
    if (row.size() != names.size())
      break;
    history.append(row);
  }
  return history;
}

void History::append(const Row &row) {
  ++rows;
  for (const auto &[name, value] : row) {
    auto &[values, peak] = columns[name];
    values.resize(rows);
    values.back() = value;
    if (std::abs(value) > std::abs(values[peak]))
      peak = rows - 1;
  }
}

void History::complete(const Row &layout) {
  for (const auto &[name, value] : layout)
    if (rows > 0)
      columns[name].values.resize(rows);
}

void History::pass_through(const Row &state) {
  std::vector<std::string> records;
  for (const auto &[name, value] : state)
    if (std::count(force_names.begin(), force_names.end(), name) > 0 && std::abs(value) > extreme(name))
      records.push_back(name);
  for (const std::string &name : records)
    passed_states[name] = {state.begin(), state.end()};
}

void History::note_onset(double t) {
  if (onset_t())
    return;
  const auto times = columns.find("t");
  noted_onset = largest("t") > std::abs(t) ? times->second.values[times->second.peak_row] : t;
}

void History::save_passed_states(State &state) const {
  for (const auto &[force, passed] : passed_states)
    for (const auto &[name, value] : passed)
      state[fmt::format("{}{}/{}", passed_prefix, force, name)] = {value};
  if (noted_onset)
    state[onset_array] = {*noted_onset};
}

void History::restore_passed_states(const State &state) {
  for (const auto &[name, values] : state)
    if (const std::size_t slash = name.rfind('/'); name.rfind(passed_prefix, 0) == 0)
      passed_states[name.substr(passed_prefix.size(), slash - passed_prefix.size())][name.substr(slash + 1)] =
          values.at(0);
    else if (name == onset_array)
      noted_onset = values.at(0);
}

double History::extreme(const std::string &name) const {
  double result = largest(name);
  for (const auto &[force, passed] : passed_states)
    if (const auto value = passed.find(name); value != passed.end())
      result = std::max(result, std::abs(value->second));
  return result;
}

const std::vector<double> &History::operator[](const std::string &name) const {
  static const std::vector<double> none;
  return has(name) ? columns.at(name).values : none;
}

double History::last(const std::string &name) const {
  return (*this)[name].empty() ? 0 : (*this)[name].back();
}

double History::total(const std::string &name) const {
  return std::accumulate((*this)[name].begin(), (*this)[name].end(), 0.0);
}

double History::largest(const std::string &name) const {
  return has(name) ? std::abs((*this)[name][columns.at(name).peak_row]) : 0;
}

std::string History::load_axis() const {
  // A place that slides freely has a force of rounding size along its way, and yet that does the most work.
  const double least_force =
      noise_fraction * std::max({extreme("force_x"), extreme("force_y"), extreme("force_z")});
  std::pair<double, double> best = {0, 0};
  std::string result = "y";
  for (const std::string axis : {"x", "y", "z"}) {
    const double force = extreme("force_" + axis);
    if (const std::pair score(force * extreme("displacement_" + axis), force);
        force > least_force && score > best) {
      best = score;
      result = axis;
    }
  }
  return result;
}

double History::peak_force() const {
  return extreme("force_" + load_axis());
}

const std::map<std::string, double> *History::peak_between_rows() const {
  const std::string force = "force_" + load_axis();
  // The last row of a run that ends at its limit load has been passed too, and a file has only 14 digits of
  // it.
  return extreme(force) > (1 + 1e-12) * largest(force) ? &passed_states.at(force) : nullptr;
}

double History::at_peak(const std::string &name) const {
  if (const auto *passed = peak_between_rows())
    return passed->count(name) > 0 ? passed->at(name) : 0;
  return (*this)[name].empty() ? 0 : (*this)[name][peak_row()];
}

std::size_t History::peak_row() const {
  const auto force = columns.find("force_" + load_axis());
  return force == columns.end() ? 0 : force->second.peak_row;
}

bool History::passed_peak() const {
  if (force_is_noise())
    return false;
  const std::string force = "force_" + load_axis();
  const std::string moved = displacement_is_noise() ? "t" : "displacement_" + load_axis();
  const double peak = at_peak(force);
  const double moved_at_peak = at_peak(moved);
  const double dissipated_at_peak = at_peak("fracture_energy");
  // A state between two rows has the number of the later one, and steps are counted from 1.
  const std::size_t first =
      peak_between_rows() != nullptr ? std::lround(at_peak("step")) - 1 : peak_row() + 1;
  for (std::size_t row = first; row < rows; ++row)
    if (const double fraction = (*this)[force][row] / peak;
        fraction < 1 - 1e-4 && fraction > -0.5 &&
        ((*this)[moved][row] / moved_at_peak > 1 ||
         (*this)["fracture_energy"][row] > 1.01 * dissipated_at_peak))
      return true;
  return false;
}

/// A body of stiffness k that stores the energy U carries forces of about sqrt(k U).
double History::force_noise(double elastic_energy) const {
  return noise_fraction * std::sqrt(stiffness * elastic_energy);
}

bool History::force_is_noise() const {
  // A body that expands freely stores no energy, and rounding gives it forces in proportion to its
  // displacement.
  const double moved =
      std::max({largest("displacement_x"), largest("displacement_y"), largest("displacement_z")});
  return peak_force() <= force_noise(largest("elastic_energy")) + 1e-11 * stiffness * moved;
}

bool History::displacement_is_noise() const {
  const double expected = stiffness > 0 ? std::sqrt(largest("elastic_energy") / stiffness) : 0;
  return largest("displacement_" + load_axis()) <= noise_fraction * expected;
}

std::optional<double> History::onset_t() const {
  if (noted_onset)
    return noted_onset;
  // Rows that have been read from a file have only this column to go by.
  const std::vector<double> &t = (*this)["t"];
  const std::vector<double> &grown = (*this)["new_crack_size"];
  const auto first = std::find_if(grown.begin(), grown.end(), [](double size) { return size > 0; });
  if (first == grown.end())
    return std::nullopt;
  return *std::max_element(t.begin(), t.begin() + (first - grown.begin()) + 1,
                           [](double a, double b) { return std::abs(a) < std::abs(b); });
}

std::string History::header(const Row &layout) {
  std::string text;
  for (const auto &[name, value] : layout)
    text += name + ',';
  text.back() = '\n';
  return text;
}

std::string History::line(const Row &layout, std::size_t row) const {
  std::string text;
  for (const auto &[name, value] : layout)
    text += fmt::format("{:.14g},", row < (*this)[name].size() ? (*this)[name][row] : 0);
  text.back() = '\n';
  return text;
}

double peak_difference(const std::vector<double> &f, const std::vector<double> &g) {
  return largest_magnitude(f) / largest_magnitude(g) - 1;
}

double curve_difference(const std::vector<double> &f, const std::vector<double> &g) {
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < std::min(f.size(), g.size()); ++i) {
    difference += std::min({std::abs(f[i] - g[i > 0 ? i - 1 : i]), std::abs(f[i] - g[i]),
                            std::abs(f[i] - g[std::min(i + 1, g.size() - 1)])});
    size += std::abs(g[i]);
  }
  return difference / size;
}

} // namespace glofrac::output
