#include <glofrac/input/text.h>
#include <glofrac/mesh/raw_mesh.h>

#include <fmt/core.h>

#include <charconv>
#include <cmath>

namespace glofrac::mesh {
namespace {

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t");
  return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

template <class Number> bool parse(std::string_view word, Number &value) {
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc() && stop == word.data() + word.size();
}

} // namespace

bool LineReader::next(std::string_view comment) {
  while (!rest.empty()) {
    const std::size_t end = std::min(rest.find('\n'), rest.size());
    current = trimmed(rest.substr(0, end));
    rest.remove_prefix(std::min(end + 1, rest.size()));
    ++line_number;
    if (!current.empty() && current.substr(0, comment.size()) != comment)
      return true;
  }
  current = "";
  return false;
}

std::vector<std::string_view> LineReader::words(std::string_view separators) const {
  std::vector<std::string_view> result;
  for (std::size_t start = 0; start < current.size();) {
    const std::size_t end = std::min(current.find_first_of(separators, start), current.size());
    if (const std::string_view word = trimmed(current.substr(start, end - start)); !word.empty())
      result.push_back(word);
    start = end + 1;
  }
  return result;
}

long long LineReader::integer(std::string_view word) const {
  long long value = 0;
  if (!parse(word, value) || value < 0 || value > 1'000'000'000'000'000)
    fail(fmt::format("has \"{}\" where a count or a label belongs.", word.substr(0, 40)));
  return value;
}

double LineReader::number(std::string_view word) const {
  if (double value = 0; parse(word, value) && std::isfinite(value))
    return value;
  const auto value = input::to_number(word);
  if (!value)
    fail(fmt::format("has \"{}\" where a coordinate belongs.", word.substr(0, 40)));
  return *value;
}

void LineReader::fail(const std::string &complaint) const {
  throw FormatError(fmt::format("line {} {}", line_number, complaint));
}

} // namespace glofrac::mesh
