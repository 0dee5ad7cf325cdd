#include <glofrac/input/entry.h>
#include <glofrac/input/error.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <fmt/ranges.h>

namespace glofrac::input {

Entry Entry::piece(const std::string &text) const {
  return {location, name, trim(text), known_fields};
}

FieldVariables Entry::named_fields() const {
  FieldVariables named;
  const std::string text = known_fields ? canonical(content) : "";
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end =
        std::min(text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_", start), text.size());
    if (const auto field = known_fields->find(text.substr(start, end - start)); field != known_fields->end())
      named.insert(*field);
    start = end + 1;
  }
  return named;
}

std::vector<std::string> Entry::field_names() const {
  std::vector<std::string> names;
  if (known_fields)
    for (const auto &[field, value] : *known_fields)
      names.push_back(field);
  return names;
}

double Entry::number() const {
  if (const auto value = to_number(content))
    return *value;
  if (empty())
    fail("has no value. Give it a number.");
  std::string pointed = content;
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  if (to_number(pointed))
    fail(fmt::format("has a decimal comma in \"{}\". Write {}.", content, pointed));
  fail(fmt::format("is \"{}\", which is not a finite number. Write one like 0.3 or 2.7e-3.", content));
}

double Entry::positive() const {
  const double value = number();
  if (value <= 0)
    fail(fmt::format("is {}. It must be greater than 0.", content));
  return value;
}

double Entry::non_negative() const {
  const double value = number();
  if (value < 0)
    fail(fmt::format("is {}. It must not be negative.", content));
  return value;
}

double Entry::between(double lowest, double highest) const {
  const double value = number();
  if (value < lowest || value > highest)
    fail(fmt::format("is {}, beyond its limits. It must be from {} to {}.", content, lowest, highest));
  return value;
}

int Entry::integer(int lowest, int highest) const {
  const double value = between(lowest, highest);
  if (value != std::floor(value))
    fail(fmt::format("is {}. It must be a whole number.", content));
  return static_cast<int>(value);
}

std::string Entry::one_of(const std::vector<std::string> &choices) const {
  for (const std::string &choice : choices)
    if (canonical(choice) == canonical(content))
      return choice;
  fail(fmt::format("cannot be \"{}\". Choose one of: {}.{}", content, fmt::join(choices, ", "),
                   suggestion(content, choices)));
}

bool Entry::boolean() const {
  const std::string word = canonical(content);
  if (word == "true" || word == "yes" || word == "on")
    return true;
  if (word == "false" || word == "no" || word == "off")
    return false;
  fail(fmt::format("is \"{}\". It must be true or false.", content));
}

std::vector<Entry> Entry::items() const {
  std::vector<Entry> result;
  for (const std::string &item : split(content, ';'))
    if (!item.empty())
      result.push_back(piece(item));
  return result;
}

std::vector<Entry> Entry::items(int limit) const {
  std::vector<Entry> result = items();
  if (result.size() > static_cast<std::size_t>(limit))
    fail(fmt::format("has {} items; the limit is {}.", result.size(), limit));
  return result;
}

std::vector<Entry> Entry::fields(const std::string &form) const {
  std::vector<Entry> result;
  for (const std::string &field : split(content, ','))
    result.push_back(piece(field));
  const std::size_t expected = split(form, ',').size();
  if (result.size() != expected)
    fail(fmt::format(R"(has "{}" where {} values are needed. Write "{}"{}.)", content, expected, form,
                     result.size() > expected ? ", without a decimal comma" : ""));
  return result;
}

std::pair<std::string, Entry> Entry::named(const std::string &form) const {
  const std::size_t colon = content.find(':');
  if (colon == std::string::npos || colon == 0)
    fail(fmt::format(R"(has the item "{}". Write "{}", with ";" between items.)", content, form));
  return {canonical(content.substr(0, colon)), piece(content.substr(colon + 1))};
}

void Entry::fail(const std::string &complaint) const {
  // A huge value would bury the cause and the remedy, whether it is quoted whole or in part.
  std::string message = complaint;
  const std::string brief = shortened(content);
  if (const std::size_t quote = message.find(content); brief != content && quote != std::string::npos)
    message.replace(quote, content.size(), brief);
  throw Error(fmt::format("{}: {} {}", shortened(location, 400), name, shortened(message, 4000)));
}

} // namespace glofrac::input
