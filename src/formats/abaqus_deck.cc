#include "abaqus_deck.h"

#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace glofrac::mesh {
namespace {

std::string without(char unwanted, std::string text) {
  text.erase(std::remove(text.begin(), text.end(), unwanted), text.end());
  return text;
}

/// Blanks on a keyword line mean nothing, and neither does the case of letters.
std::string squeezed(std::string_view text) {
  return without(' ', input::canonical(text));
}

bool abbreviates(std::string_view typed, std::string_view full, std::size_t least) {
  return typed.size() >= least && full.substr(0, typed.size()) == typed;
}

/// Cuts a line at the commas that are not within quotes.
std::vector<std::string_view> cut_at_commas(std::string_view line) {
  std::vector<std::string_view> fields;
  bool quoted = false;
  for (std::size_t start = 0, end = 0; end <= line.size(); ++end)
    if (end == line.size() || (line[end] == ',' && !quoted)) {
      fields.push_back(without_blanks_around(line.substr(start, end - start)));
      start = end + 1;
    } else if (line[end] == '"') {
      quoted = !quoted;
    }
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
  return fields;
}

std::string keyword_of(std::string_view line) {
  std::string typed = squeezed(line.substr(1, line.find(',') - 1));
  for (const char *full : {"node",        "element",  "elset",   "nset",      "surface",      "system",
                           "include",     "instance", "part",    "parameter", "endpart",      "endinstance",
                           "userelement", "equation", "heading", "rigidbody", "solidsection", "ngen",
                           "nfill",       "ncopy",    "nmap",    "elgen",     "elcopy"})
    if (abbreviates(typed, full, typed.rfind("end", 0) == 0 ? 4 : 3))
      return full;
  return typed;
}

/// By the rules, a comma at the end continues a keyword line. Many decks have one before their data too.
bool continues_keyword(std::string_view line) {
  if (line.front() == '*')
    return false;
  const std::string first = squeezed(line.substr(0, line.find(',')));
  const std::array flags = {"generate", "internal", "unsorted", "unsymm", "linear"};
  return line.find('=') != std::string_view::npos ||
         std::any_of(flags.begin(), flags.end(),
                     [&](const char *flag) { return abbreviates(first, flag, 3); });
}

template <class Parameters>
std::optional<std::string> find_parameter(const Parameters &parameters, std::string_view full_name) {
  // Input, instance and internal are told apart by their third letters.
  for (const auto &[typed, value] : parameters)
    if (abbreviates(typed, full_name, full_name.substr(0, 2) == "in" ? 3 : 1))
      return value;
  return std::nullopt;
}

} // namespace

std::string abaqus_name(std::string_view text) {
  return input::canonical(without('"', std::string(text)));
}

AbaqusDeck::Parameters AbaqusDeck::read_parameters() {
  Parameters result;
  for (std::size_t first = 1;; first = 0) {
    const std::vector<std::string_view> items = cut_at_commas(line().line());
    for (std::size_t k = first; k < items.size(); ++k) {
      const std::size_t equals = std::min(items[k].find('='), items[k].size());
      const std::string_view text =
          without_blanks_around(items[k].substr(std::min(equals + 1, items[k].size())));
      result.emplace_back(squeezed(items[k].substr(0, equals)), without('"', std::string(substituted(text))));
    }
    LineReader ahead = line();
    if (line().line().back() != ',' || !ahead.next("**") || !continues_keyword(ahead.line()))
      return result;
    lines.next("**");
  }
}

bool AbaqusDeck::look_ahead() {
  while (!unused) {
    if (!lines.next("**"))
      return false;
    unused = line().line().front() != '*' || keyword_of(line().line()) != "include";
    if (!unused)
      lines.include(find_parameter(read_parameters(), "input").value_or(""));
  }
  return true;
}

bool AbaqusDeck::next_keyword() {
  replayed.reset();
  while (next_data())
    if (card.name.empty())
      line().fail("has data before any keyword. Export the mesh again.");
  if (!look_ahead())
    return false;
  unused = false;
  const LineReader start = line();
  card = {keyword_of(start.line()),
          input::shortened(input::trim(start.line().substr(0, start.line().find(','))), 40),
          {},
          start};
  if (card.name.empty())
    start.fail("has a star without a keyword. Start a comment with two stars.");
  card.parameters = read_parameters();
  if (card.name == "parameter")
    read_variables();
  return true;
}

AbaqusDeck::Card AbaqusDeck::take_card() {
  Card kept = card;
  while (next_data()) {
    kept.rows.push_back(line());
    line().check_room(kept.rows.size());
  }
  return kept;
}

void AbaqusDeck::replay(Card kept) {
  card = std::move(kept);
  replayed = 0;
}

void AbaqusDeck::allow_only(const std::vector<std::string_view> &full_names) const {
  for (const auto &[typed, value] : card.parameters)
    if (!typed.empty() &&
        std::none_of(full_names.begin(), full_names.end(),
                     [&, &typed = typed](std::string_view full) { return abbreviates(typed, full, 1); }))
      card.start.fail(fmt::format("has {} with the parameter \"{:.40}\", which glofrac cannot honour. Remove "
                                  "it, or model that in the case.",
                                  card.spelt, typed));
}

void AbaqusDeck::read_variables() {
  while (next_data()) {
    const std::vector<std::string> sides =
        input::split(line().line().substr(0, line().line().find('#')), '=');
    if (sides.size() != 2)
      continue;
    const auto other = variables.find(sides[1]);
    variables[sides[0]] = other == variables.end() ? sides[1] : other->second;
  }
}

std::string_view AbaqusDeck::substituted(std::string_view field) const {
  if (field.size() > 2 && field.front() == '<' && field.back() == '>')
    if (const auto found = variables.find(field.substr(1, field.size() - 2)); found != variables.end())
      return found->second;
  return field;
}

std::optional<std::string> AbaqusDeck::parameter(std::string_view full_name) const {
  return find_parameter(card.parameters, full_name);
}

std::string AbaqusDeck::value(std::string_view full_name) const {
  return input::canonical(parameter(full_name).value_or(""));
}

void AbaqusDeck::follow_input() {
  if (const auto file = parameter("input"))
    lines.include(*file);
}

bool AbaqusDeck::next_data() {
  if (replayed)
    return *replayed < card.rows.size() && ++*replayed > 0;
  while (look_ahead() && line().line().front() != '*') {
    unused = false;
    // Commas alone are a translation of zero, or the whole exterior. Elsewhere they are an empty row.
    if (card.name == "instance" || card.name == "surface" ||
        line().line().find_first_not_of(", \t") != std::string_view::npos)
      return true;
  }
  return false;
}

std::vector<std::string_view> AbaqusDeck::fields() const {
  std::vector<std::string_view> result = cut_at_commas(line().line());
  for (std::string_view &field : result)
    field = substituted(field);
  return result;
}

double AbaqusDeck::number(const std::vector<std::string_view> &fields, std::size_t k) const {
  return k < fields.size() && !fields[k].empty() ? line().number(fields[k]) : 0;
}

} // namespace glofrac::mesh
