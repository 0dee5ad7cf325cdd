#include "calculix.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <sstream>

namespace glofrac::tests {
namespace {

void run_calculix(const std::string &name, const std::string &deck) {
  const Path file = write(name + ".inp", deck);
  if (std::system(fmt::format("cd '{0}' && ccx {1} > {1}.log", file.parent_path().string(), name).c_str()) !=
      0)
    throw std::runtime_error(output::read_file(scratch(name + ".log")));
}

/// The elements in one box of a block. Each node is given by its three coordinates there, in halves.
std::vector<std::string> pattern_of(const std::string &type) {
  const std::string square = "000 200 220 020";
  const std::string cube = square + " 002 202 222 022";
  if (type == "CPE3")
    return {"000 200 220", "000 220 020"};
  if (type == "C3D4")
    return {"000 200 220 222", "000 220 020 222", "000 020 022 222",
            "000 022 002 222", "000 002 202 222", "000 202 200 222"};
  if (type[3] == '8' && type[1] != '3')
    return {square + " 100 210 120 010"};
  if (type.rfind("C3D20", 0) == 0)
    return {cube + " 100 210 120 010 102 212 122 012 001 201 221 021"};
  return {type[1] == '3' ? cube : square};
}

} // namespace

bool has_calculix() {
  return std::system("command -v ccx > /dev/null") == 0;
}

int CalculixModel::node(const Position &position) {
  Position rounded{};
  for (std::size_t axis = 0; axis < 3; ++axis)
    rounded[axis] = std::round(1e9 * position[axis]) / 1e9;
  return labels.try_emplace(rounded, labels.size() + 1).first->second;
}

void CalculixModel::add_element(const std::string &type, const std::string &set,
                                const std::vector<Position> &positions) {
  std::string &lines = elements[{set, type}] += std::to_string(++n_elements);
  for (std::size_t k = 0; k < positions.size(); ++k)
    lines += fmt::format(",{}{}", k == 15 ? "\n" : "", node(positions[k]));
  lines += '\n';
}

void CalculixModel::add_block(const std::string &type, const Position &low, const Position &high,
                              const std::array<int, 3> &counts,
                              const std::function<std::string(const Position &)> &set_of) {
  for (int box = 0; box < counts[0] * counts[1] * counts[2]; ++box) {
    const std::array index = {box % counts[0], box / counts[0] % counts[1], box / counts[0] / counts[1]};
    const auto at = [&](const std::string &halves) {
      Position position{};
      for (std::size_t axis = 0; axis < 3; ++axis)
        position[axis] =
            low[axis] + (high[axis] - low[axis]) * (index[axis] + (halves[axis] - '0') / 2.0) / counts[axis];
      return map(position);
    };
    for (const std::string &pattern : pattern_of(type)) {
      std::vector<Position> positions;
      for (std::size_t first = 0; first < pattern.size(); first += 4)
        positions.push_back(at(pattern.substr(first, 3)));
      add_element(type, set_of(at("111")), positions);
    }
  }
}

void CalculixModel::add_node_set(const std::string &name,
                                 const std::function<bool(const Position &)> &holds) {
  keywords += fmt::format("*NSET,NSET={}\n", name);
  for (const auto &[position, label] : labels)
    if (holds(position))
      keywords += fmt::format("{}\n", label);
}

std::string CalculixModel::text(bool with_zone) const {
  std::string lines = "*NODE,NSET=NALL\n";
  for (const auto &[position, label] : labels)
    lines += fmt::format("{},{}\n", label, fmt::join(position, ","));
  std::map<std::string, std::string> sections;
  for (const auto &[key, members] : elements) {
    const auto &[set, type] = key;
    if (set == "ZONE" && !with_zone)
      continue;
    lines += fmt::format("*ELEMENT,TYPE={},ELSET={}\n{}", type, set, members);
    if (type[0] == 'C' && keywords.find("ELSET=" + set + ",MATERIAL") == std::string::npos)
      sections[set] = fmt::format("*SOLID SECTION,ELSET={},MATERIAL={}\n{}", set,
                                  set == "ZONE" ? "STEEL" : "SOFT", dim == 2 ? "2.\n" : "");
  }
  lines += "*MATERIAL,NAME=STEEL\n*ELASTIC\n210.,0.3\n*DENSITY\n1.\n*EXPANSION\n0.001\n"
           "*MATERIAL,NAME=SOFT\n*ELASTIC\n140.,0.2\n*DENSITY\n1.\n*EXPANSION\n0.002\n";
  for (const auto &[set, section] : sections)
    lines += section;
  return lines + keywords;
}

Settings CalculixModel::exported(const std::string &name, bool with_zone, const std::string &supports) const {
  run_calculix(name, text(with_zone) + supports + "*STEP\n*FREQUENCY,SOLVER=MATRIXSTORAGE\n*END STEP\n");
  return {fmt::format("Dimension={}", dim),
          "Geometry/Shape=file",
          "Geometry/Mesh file=" + write(name + ".inp", text(true)).string(),
          dim == 2 ? "Geometry/Thickness=2" : "Geometry/Thickness=1",
          "Geometry/Places=",
          "Loading/Steps=1 x 1",
          "Global problem/Matrix=" + scratch(name + ".sti").string(),
          "Global problem/Zone=zone"};
}

Path CalculixModel::with_step(const std::string &loads) const {
  return write("model.inp", text(true) + "*STEP\n*STATIC\n" + loads + "*END STEP\n");
}

std::map<Position, Position> CalculixModel::solved(const std::string &loads) const {
  run_calculix("static",
               output::read_file(with_step(loads + "*NODE PRINT,NSET=NALL,GLOBAL=YES\nU\n*EL FILE\nS\n")));
  std::map<int, Position> printed;
  std::istringstream lines(output::read_file(scratch("static.dat")));
  for (std::string line; std::getline(lines, line);) {
    int label = 0;
    if (Position u{}; std::istringstream(line) >> label >> u[0] >> u[1] >> u[2])
      printed[label] = u;
  }
  std::map<Position, Position> result;
  for (const auto &[position, label] : labels)
    result[position] = printed.at(label);
  return result;
}

double distance_from(const std::map<Position, Position> &expected, int dim, const Settings &settings,
                     const Path &case_file) {
  std::vector<std::string> probes;
  probes.reserve(expected.size());
  for (const auto &[position, u] : expected)
    probes.push_back(fmt::format("p{}: displacement at {}", probes.size(),
                                 fmt::join(position.begin(), position.begin() + dim, ", ")));
  const Result run =
      solve(case_file, settings + Settings{fmt::format("Output/Probes={}", fmt::join(probes, "; "))});
  double distance = 0;
  double largest = 0;
  int probe = 0;
  for (const auto &[position, u] : expected) {
    for (int axis = 0; axis < dim; ++axis) {
      distance = std::max(distance, std::abs(run.last(fmt::format("p{}_{}", probe, "xyz"[axis])) - u[axis]));
      largest = std::max(largest, std::abs(u[axis]));
    }
    ++probe;
  }
  return distance / largest;
}

} // namespace glofrac::tests
