#include <glofrac/growth/growth_law.h>
#include <glofrac/input/csv.h>

#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <regex>

namespace glofrac::growth {
namespace {

/// The load ratio that heads a column, as in "0.1" or "R = 0.1".
std::optional<double> ratio_in(std::string name) {
  static const std::regex ratio(R"((?:.*\br ?[=_]? ?)?([-+]?[0-9.,]+(?:e[-+]?[0-9]+)?)\)?)");
  std::smatch match;
  name = input::canonical(name);
  if (name.size() > 100 || !std::regex_match(name, match, ratio))
    return std::nullopt;
  std::string number = match.str(1);
  std::replace(number.begin(), number.end(), ',', '.');
  return input::to_number(number);
}

/// Measured rates. They are linear in log dK and log da/dN, and dK is linear in R between the columns.
class RateTable final : public GrowthLaw {
public:
  explicit RateTable(const LawInput &input) : GrowthLaw(input.constants) {
    const input::Entry &file = input.table;
    if (file.empty())
      file.fail("is empty, but Law is table. Give the path of a CSV file.");
    input::NumberColumns table = input::read_number_columns(file, 2);
    input.notes.insert(input.notes.end(), table.notes.begin(), table.notes.end());
    read(file, std::move(table));
  }

private:
  void read(const input::Entry &file, input::NumberColumns table) {
    const std::size_t count = table.rows.front().size();
    const bool has_ratios = table.names.size() == count &&
                            std::all_of(table.names.begin() + 1, table.names.end(),
                                        [](const auto &name) { return ratio_in(name).has_value(); });
    if (count > 2 && !has_ratios)
      file.fail(fmt::format("names {}, which has {} columns. Give two, with the range of K and the rate, or "
                            "else head all but the first with "
                            "their load ratios, as in \"rate, 0, 0.5\".",
                            file.text(), count));
    const std::string first_name = table.names.empty() ? "" : input::canonical(table.names.front());
    const std::size_t rate_column =
        has_ratios || first_name.find("rate") != std::string::npos || first_name.rfind("da", 0) == 0 ? 0 : 1;
    if (table.rows.size() < 2)
      file.fail(fmt::format("names {}, which has only one row of numbers. Give at least two.", file.text()));
    if (table.rows.back()[rate_column] < table.rows.front()[rate_column]) {
      std::reverse(table.rows.begin(), table.rows.end());
      std::reverse(table.lines.begin(), table.lines.end());
    }

    for (std::size_t row = 0; row < table.rows.size(); ++row)
      for (std::size_t column = 0; column < count; ++column) {
        const double value = table.rows[row][column];
        if (value <= (row == 0 ? 0 : table.rows[row - 1][column]))
          file.fail(fmt::format("names {}, which does not rise: line {} has {:g} in column {}, after {:g}. "
                                "The rates and the ranges of K must "
                                "be positive, and rise together.",
                                file.text(), table.lines[row], value, column + 1,
                                row == 0 ? 0 : table.rows[row - 1][column]));
        if (column == rate_column)
          log_rates.push_back(std::log(value));
        else
          ranges[has_ratios ? *ratio_in(table.names[column]) : 0].push_back(value);
      }
    if (ranges.size() + 1 != count || ranges.rbegin()->first >= 1)
      file.fail(fmt::format("names {}, whose header must have each load ratio once, and all below 1.",
                            file.text()));
  }

  bool counts_compression() const override { return ranges.begin()->first < 0; }

  double stable_rate(const Cycle &cycle) const override {
    // Below its least ratio, a table with compression gains nothing from more of it.
    const double range = std::min(cycle.range(), cycle.highest * (1 - std::min(ranges.begin()->first, 0.0)));
    const auto above = ranges.lower_bound(std::min(cycle.ratio(), ranges.rbegin()->first));
    const auto below = above == ranges.begin() ? above : std::prev(above);
    const double weight =
        above == below ? 0 : std::min(1.0, (cycle.ratio() - below->first) / (above->first - below->first));
    const auto range_at = [&](std::size_t row) {
      return (1 - weight) * below->second[row] + weight * above->second[row];
    };
    if (range < range_at(0))
      return 0;
    for (std::size_t row = 1; row < log_rates.size(); ++row)
      if (range <= range_at(row))
        return std::exp(log_rates[row - 1] + (log_rates[row] - log_rates[row - 1]) *
                                                 std::log(range / range_at(row - 1)) /
                                                 std::log(range_at(row) / range_at(row - 1)));
    return std::numeric_limits<double>::infinity();
  }

  std::vector<double> log_rates;
  /// For each load ratio, the range of K at each rate.
  std::map<double, std::vector<double>> ranges;
};

const bool table_registered = GrowthLawPlugin::add<RateTable>("table", "table takes a Table.");

} // namespace
} // namespace glofrac::growth
