#include <glofrac/growth/load_block.h>
#include <glofrac/input/csv.h>

#include <fmt/format.h>

#include <algorithm>

namespace glofrac::growth {
namespace {

/// A spectrum with more distinct cycles than this has them gathered in classes of this fraction of its range.
constexpr std::size_t most_distinct_swings = 4000;
constexpr double class_width = 1.0 / 128;

std::vector<double> read_spectrum(const input::Entry &file, std::vector<std::string> &notes) {
  const input::NumberColumns table = input::read_number_columns(file, 1);
  notes.insert(notes.end(), table.notes.begin(), table.notes.end());
  const auto does_not_rise = [](const auto &row, const auto &next) { return next.front() <= row.front(); };
  const std::size_t count = table.rows.front().size();
  if (count > 2 || (count == 2 && std::adjacent_find(table.rows.begin(), table.rows.end(), does_not_rise) !=
                                      table.rows.end()))
    file.fail(fmt::format(
        "names {}, which has {} numbers in a row. Give one turning point in each, alone or after its time.",
        file.text(), count));
  if (count == 2)
    notes.push_back(file.text() + ": the first column was passed over as an index or a time.");
  std::vector<double> sequence(table.rows.size());
  std::transform(table.rows.begin(), table.rows.end(), sequence.begin(),
                 [](const auto &row) { return row.back(); });
  return sequence;
}

/// Gathers the swings whose ends agree to within `width`. Each class has the means of its members.
std::vector<LoadBlock::Swing> gathered(const std::vector<LoadBlock::Swing> &swings, double width) {
  std::map<std::pair<double, double>, LoadBlock::Swing> classes;
  for (const LoadBlock::Swing &swing : swings) {
    LoadBlock::Swing &own = classes
                                .try_emplace({std::round(swing.low / width), std::round(swing.high / width)},
                                             LoadBlock::Swing{0, 0, 0})
                                .first->second;
    ++own.count;
    own.low += (swing.low - own.low) / own.count;
    own.high += (swing.high - own.high) / own.count;
  }
  std::vector<LoadBlock::Swing> result;
  result.reserve(classes.size());
  for (const auto &[ends, swing] : classes)
    result.push_back(swing);
  return result;
}

} // namespace

std::vector<LoadBlock::Swing> rainflow(const std::vector<double> &sequence) {
  // From the highest peak round to itself, every range closes a loop.
  const std::size_t start = std::max_element(sequence.begin(), sequence.end()) - sequence.begin();
  std::vector<std::pair<double, std::size_t>> open;
  std::map<std::size_t, LoadBlock::Swing> by_peak;
  for (std::size_t k = 0; k <= sequence.size(); ++k) {
    const double value = sequence[(start + k) % sequence.size()];
    if (!open.empty() && value == open.back().first)
      continue;
    // A point on the way to the next one is no turning point.
    if (open.size() > 1 && (value > open.back().first) == (open.back().first > open.end()[-2].first))
      open.pop_back();
    open.emplace_back(value, k);
    while (open.size() > 2 &&
           std::abs(value - open.end()[-2].first) >= std::abs(open.end()[-2].first - open.end()[-3].first)) {
      const auto [low, high] = std::minmax(open.end()[-3], open.end()[-2]);
      by_peak[high.second] = {low.first, high.first};
      open.erase(open.end() - 3, open.end() - 1);
    }
  }
  std::vector<LoadBlock::Swing> swings;
  swings.reserve(by_peak.size());
  for (const auto &[peak, swing] : by_peak)
    swings.push_back(swing);
  return swings;
}

LoadBlock::LoadBlock(const input::Parameters &parameters, std::vector<std::string> &notes) {
  const input::Entry file = parameters["Loading/Spectrum"];
  const input::Entry ratio = parameters["Loading/Load ratio"];
  const std::vector<double> sequence =
      file.empty() ? std::vector{1.0, ratio.number()} : read_spectrum(file, notes);
  swings = rainflow(sequence);
  if (swings.empty() && file.empty())
    ratio.fail("is 1, so the load does not cycle. It must be from -1 to below 1.");
  if (swings.empty())
    file.fail(fmt::format("names {}, whose load never changes. Give its peaks and valleys, one in each line.",
                          file.text()));
  lowest = *std::min_element(sequence.begin(), sequence.end());
  highest = *std::max_element(sequence.begin(), sequence.end());
  distinct = gathered(swings, 1e-9 * (highest - lowest));
  if (distinct.size() > most_distinct_swings) {
    distinct = gathered(swings, class_width * (highest - lowest));
    // The largest cycle decides when the crack runs, so it keeps its own ends.
    distinct.push_back({lowest, highest, 1e-9});
  }
}

} // namespace glofrac::growth
