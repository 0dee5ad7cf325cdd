#include <glofrac/input/text.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/page.h>
#include <glofrac/output/sweep_charts.h>
#include <glofrac/output/sweep_page.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

namespace glofrac::output {
namespace {

constexpr std::size_t most_member_rows = 1000;

std::string answer_in_words(const MemberResult &result) {
  const std::optional<double> value = input::to_number(result.value);
  if (!value)
    return result.value.empty() ? "" : "unlimited";
  return (result.is_lower_bound ? "\u2265 " : "") + readable(*value);
}

/// One sentence for each quantity that members have answered with.
std::vector<std::string> ranges_in_words(const MemberResults &results) {
  const auto size = [](const MemberResult *result) {
    return input::to_number(result->value).value_or(INFINITY);
  };
  std::map<std::string, std::vector<const MemberResult *>> by_quantity;
  for (const auto &[index, result] : results)
    if (!result.value.empty())
      by_quantity[result.quantity].push_back(&result);
  std::vector<std::string> sentences;
  for (auto &[quantity, members] : by_quantity) {
    // A bound is no result, and stands in the range only if there is nothing else.
    std::vector<const MemberResult *> reached;
    std::copy_if(members.begin(), members.end(), std::back_inserter(reached),
                 [](const MemberResult *result) { return !result->is_lower_bound; });
    const std::size_t unreached = members.size() - reached.size();
    const char *goal = quantity == "life"         ? "the end of the life"
                       : quantity == "t at onset" ? "the onset of a crack"
                                                  : "a peak";
    if (reached.empty()) {
      sentences.push_back(fmt::format("No member has reached {}.", goal));
      continue;
    }
    const auto [least, most] = std::minmax_element(
        reached.begin(), reached.end(), [&](const auto *a, const auto *b) { return size(a) < size(b); });
    const std::string from = answer_in_words(**least);
    const std::string to = answer_in_words(**most);
    sentences.push_back(
        fmt::format("The {} {}.{}",
                    quantity == "life"    ? "life in cycles"
                    : quantity == "K_max" ? "largest K"
                                          : quantity,
                    from == to ? "is " + from : fmt::format("lies between {} and {}", from, to),
                    unreached == 0 ? ""
                                   : fmt::format(" {} more member{} not reached {}.", unreached,
                                                 unreached == 1 ? " has" : "s have", goal)));
  }
  return sentences.empty() ? std::vector<std::string>{"No member has a result yet."} : sentences;
}

const std::string &state_of(const MemberResult &result) {
  return result.is_result() && result.status != "done" ? result.ending : result.status;
}

LabelledValues member_counts(const input::SweepPlan &plan, const MemberResults &results) {
  std::map<std::string, std::size_t> counts = {{"pending", plan.size() - results.size()}};
  std::size_t warned = 0;
  for (const auto &[index, result] : results) {
    ++counts[state_of(result)];
    warned += result.warnings.empty() ? 0 : 1;
  }
  std::vector<std::string> parts;
  for (const auto &[state, count] : counts)
    if (count > 0)
      parts.push_back(fmt::format("{}: {}", state, count));
  return {{"Members", fmt::format("{} ({})", plan.size(), fmt::join(parts, ", "))},
          {"With warnings", warned == 0 ? "none" : fmt::format("{}, as the table shows", warned)}};
}

/// The table of the members, which leaves out the columns that say nothing of this sweep.
class MemberTable {
public:
  MemberTable(const input::SweepPlan &plan, const MemberResults &results) : plan(plan), results(results) {
    std::set<std::string> telling;
    for (const auto &[index, result] : results) {
      if (!result.value.empty())
        quantities.insert(result.quantity);
      const bool has_peak = result.quantity == "peak force";
      for (const auto &[column, value] : result.readings)
        if (input::to_number(value) != 0.0 && column != result.quantity &&
            (has_peak || !boost::ends_with(column, "_at_peak")))
          telling.insert(column);
    }
    for (const std::string &column : reading_columns(results))
      if (telling.count(column) > 0)
        readings.push_back(column);
  }

  std::string header() const {
    std::vector<std::string> names = {"member"};
    names.insert(names.end(), plan.paths.begin(), plan.paths.end());
    names.insert(names.end(), quantities.begin(), quantities.end());
    names.insert(names.end(), {"status", "steps", "seconds"});
    names.insert(names.end(), readings.begin(), readings.end());
    std::string html = "<tr>";
    for (const std::string &name : names)
      html += "<th scope=\"col\">" +
              boost::replace_all_copy(boost::replace_all_copy(escape(name), "_", "_<wbr>"), "/", "/<wbr>") +
              "</th>";
    return html + "</tr>\n";
  }

  /// A member's reason and warnings get a line of their own, so that the table stays narrow.
  std::string row(std::size_t index) const {
    const MemberResult &result = result_of_member(results, index);
    std::vector<std::string> cells = plan.member(index);
    for (const std::string &quantity : quantities)
      cells.push_back(quantity != result.quantity
                          ? ""
                          : answer_in_words(result) + (result.is_lower_bound ? "\nnot reached" : ""));
    cells.insert(cells.end(), {state_of(result), result.steps, rounded(result.seconds, 2)});
    for (const std::string &value : result.readings_in(readings))
      cells.push_back(rounded(value, 5));

    // Only a member that has begun its steps has a report.
    std::string html =
        result.steps.empty()
            ? fmt::format("<tr><th scope=\"row\">run-{}</th>", index)
            : fmt::format(R"(<tr><th scope="row"><a href="{}">run-{}</a></th>)", member_link(index), index);
    for (const std::string &cell : cells)
      html += "<td>" + escape(input::shortened(cell, 60)) + "</td>";
    const std::string remarks = html_paragraphs({result.is_result() ? "" : result.reason}, "warning") +
                                html_paragraphs(result.warnings, "warning");
    if (!remarks.empty())
      html += fmt::format(R"(</tr><tr><td colspan="{}" class="remarks">{}</td>)", cells.size() + 1, remarks);
    return html + "</tr>\n";
  }

private:
  static std::string rounded(const std::string &cell, int digits) {
    const std::optional<double> number = input::to_number(cell);
    return number ? readable(*number, digits) : cell;
  }

  const input::SweepPlan &plan;
  const MemberResults &results;
  std::set<std::string> quantities;
  std::vector<std::string> readings;
};

std::string member_table(const input::SweepPlan &plan, const MemberResults &results) {
  // Members that need attention have the first claim to a row.
  std::set<std::size_t> shown;
  for (const auto &[index, result] : results)
    if ((!result.is_result() || !result.warnings.empty()) && shown.size() < most_member_rows)
      shown.insert(index);
  for (std::size_t index = 0; index < plan.size() && shown.size() < most_member_rows; ++index)
    shown.insert(index);

  const MemberTable table(plan, results);
  std::string rows = table.header();
  for (const std::size_t index : shown)
    rows += table.row(index);
  return html_grid("members", "The members", rows) +
         html_paragraphs({shown.size() == plan.size()
                              ? ""
                              : fmt::format("These are {} of the {} members. sweep.csv has all.",
                                            shown.size(), plan.size())},
                         "note");
}

} // namespace

std::string sweep_page(const Path &directory, const std::string &name, const input::SweepPlan &plan,
                       const MemberResults &results, const MeasuredCurve &measured) {
  return html_page(name + ": sweep",
                   "<section id=\"answer\">" + html_paragraphs(ranges_in_words(results), "answer") +
                       html_table(member_counts(plan, results)) + html_paragraphs(plan.notes, "note") +
                       answer_charts(plan, results) + "</section>\n" +
                       html_section("curves", "Curves", member_curves(directory, plan, results, measured)) +
                       html_section("members", "Members", member_table(plan, results)));
}

} // namespace glofrac::output
