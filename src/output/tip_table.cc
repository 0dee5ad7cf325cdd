#include <glofrac/input/text.h>
#include <glofrac/output/tip_table.h>

#include <charconv>
#include <fstream>
#include <utility>

namespace glofrac::output {
namespace {

TipLoading tip_of_line(const std::vector<std::string> &names, const std::string &line) {
  const std::vector<std::string> cells = input::split(line, ',');
  const auto value = [&](const char *name) {
    const auto column = static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
    return column < cells.size() ? input::to_number(cells[column]).value_or(NAN) : NAN;
  };
  const auto whole = [&](const char *name, int otherwise) {
    return std::abs(value(name)) < 1e9 ? static_cast<int>(value(name)) : otherwise;
  };
  TipLoading tip;
  tip.number = whole("tip", 0);
  tip.front = whole("front", tip.number);
  tip.along = value("s");
  tip.position = {value("x"), value("y"), value("z")};
  tip.release_rate = value("G");
  tip.intensity = {value("K_I"), value("K_II"), value("K_III")};
  tip.t_stress = value("T");
  tip.kink = value("kink") * M_PI / 180;
  tip.error = value("error");
  return tip;
}

} // namespace

Rows tip_table(const std::vector<TipLoading> &tips) {
  const auto row = [](const TipLoading &tip) -> Rows::value_type {
    return {{"tip", tip.number},
            {"x", tip.position[0]},
            {"y", tip.position[1]},
            {"z", tip.position[2]},
            {"G", tip.release_rate},
            {"K_I", tip.intensity[0]},
            {"K_II", tip.intensity[1]},
            {"K_III", tip.intensity[2]},
            {"front", tip.front},
            {"s", tip.along},
            {"error", tip.error == 0 ? 0 : std::min(1.0, tip.error / tip.front_intensity)},
            {"T", tip.t_stress},
            {"kink", tip.kink * 180 / M_PI}};
  };
  Rows rows = {row({})};
  std::transform(tips.begin(), tips.end(), std::back_inserter(rows), row);
  return rows;
}

StepTips StepTips::read(const Path &directory, int last_step) {
  std::ifstream stream(directory / "tips.csv");
  std::string line;
  std::getline(stream, line);
  const std::vector<std::string> names = input::split(line, ',');
  StepTips tips;
  std::vector<std::string> lines;
  // A line that the end of the file cuts short is not a row.
  while (std::getline(stream, line) && !stream.eof()) {
    int step = 0;
    std::from_chars(line.data(), line.data() + line.size(), step);
    if (step < 1 || step > last_step)
      break;
    if (std::exchange(tips.step, step) != step)
      lines.clear();
    lines.push_back(line);
  }
  for (const std::string &row : lines)
    tips.rows.push_back(tip_of_line(names, row));
  return tips;
}

std::map<int, std::vector<TipLoading>> by_front(const std::vector<TipLoading> &tips) {
  std::map<int, std::vector<TipLoading>> fronts;
  for (const TipLoading &tip : tips)
    fronts[tip.front].push_back(tip);
  for (auto &[number, rows] : fronts)
    std::stable_sort(rows.begin(), rows.end(),
                     [](const auto &a, const auto &b) { return a.along < b.along; });
  return fronts;
}

std::vector<TipLoading> most_loaded(std::vector<TipLoading> tips, std::size_t count) {
  // G decides among the tips that have no K, for fmax turns a NaN into 0.
  const auto load = [](const TipLoading &tip) {
    const auto [opening, sliding, tearing] = tip.intensity;
    return std::pair(std::fmax(opening * opening + sliding * sliding + tearing * tearing, 0),
                     std::fmax(tip.release_rate, 0));
  };
  std::stable_sort(tips.begin(), tips.end(), [&](const auto &a, const auto &b) { return load(a) > load(b); });
  tips.resize(std::min(tips.size(), count));
  std::sort(tips.begin(), tips.end(), [](const auto &a, const auto &b) { return a.number < b.number; });
  return tips;
}

} // namespace glofrac::output
