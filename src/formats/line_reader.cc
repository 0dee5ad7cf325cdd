#include "line_reader.h"

#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>

namespace glofrac::mesh {
namespace {

template <class Number> bool parse(std::string_view word, Number &value) {
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc() && stop == word.data() + word.size();
}

} // namespace

std::string_view without_blanks_around(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r");
  return first == std::string_view::npos ? ""
                                         : text.substr(first, text.find_last_not_of(" \t\r") + 1 - first);
}

std::string read_mesh_bytes(const std::filesystem::path &file, std::size_t bytes_before) {
  const char *const unreadable =
      "cannot be read. Check its path, which is relative to the file that names it.";
  // Only a regular file has a size. Opening anything else, such as a pipe, could wait for ever.
  std::error_code error;
  const auto size = std::filesystem::file_size(file, error);
  if (error)
    throw FormatError(unreadable);
  if (size + bytes_before > input::limits::mesh_file_bytes)
    throw FormatError(fmt::format("brings the mesh past the limit of {} bytes. Use a coarser mesh.",
                                  input::limits::mesh_file_bytes));
  std::string bytes(size, 0);
  if (!std::ifstream(file, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size)))
    throw FormatError(unreadable);
  return bytes;
}

bool LineReader::next(std::string_view comment) {
  unread = "";
  while (!rest.empty()) {
    const std::size_t end = std::min(rest.find('\n'), rest.size());
    whole = rest.substr(0, end);
    current = without_blanks_around(whole);
    rest.remove_prefix(std::min(end + 1, rest.size()));
    ++line_number;
    if (!current.empty() && (comment.empty() || current.substr(0, comment.size()) != comment))
      return true;
  }
  whole = current = "";
  return false;
}

void LineReader::require_next(std::string_view comment) {
  if (!next(comment))
    fail("is the last, but the file promises more. Export the mesh again.");
}

std::string_view LineReader::next_word(std::string_view comment) {
  if (unread.empty() || (!comment.empty() && unread.substr(0, comment.size()) == comment)) {
    next(comment);
    unread = current;
  }
  const std::string_view word = unread.substr(0, unread.find_first_of(" \t"));
  unread = without_blanks_around(unread.substr(word.size()));
  return word;
}

std::string_view LineReader::take_bytes(std::size_t count) {
  if (count > rest.size())
    fail("promises more data than the file has. Export the mesh again.");
  const std::string_view bytes = rest.substr(0, count);
  rest.remove_prefix(count);
  return bytes;
}

std::vector<std::string_view> LineReader::words(std::string_view separators) const {
  std::vector<std::string_view> result;
  for (std::size_t start = 0; start < current.size();) {
    const std::size_t end = std::min(current.find_first_of(separators, start), current.size());
    if (const std::string_view word = without_blanks_around(current.substr(start, end - start));
        !word.empty())
      result.push_back(word);
    start = end + 1;
  }
  return result;
}

long long LineReader::integer(std::string_view word) const {
  long long value = 0;
  if (!parse(word.substr(word.size() > 1 && word[0] == '+' ? 1 : 0), value) || value < 0 ||
      value > 1'000'000'000'000'000)
    fail(fmt::format("has \"{}\" where a count or a label belongs. Correct it, or export the mesh again.",
                     input::shortened(word, 40)));
  return value;
}

double LineReader::number(std::string_view word) const {
  if (double value = 0; parse(word, value) && std::isfinite(value))
    return value;
  const auto value = input::to_number(word);
  if (!value)
    fail(fmt::format("has \"{}\" where a number belongs. Correct it, or export the mesh again.",
                     input::shortened(word, 40)));
  return *value;
}

int LineReader::count(std::string_view word) const {
  const long long value = integer(word);
  check_room(value);
  return static_cast<int>(value);
}

int LineReader::find(const Labels &labels, long long label, const char *kind) const {
  const auto found = labels.find(label);
  if (found == labels.end())
    fail(fmt::format("uses the {} {}, which is not defined above it. Define it, or export the mesh again.",
                     kind, label));
  return found->second;
}

void LineReader::define(Labels &labels, long long label, const char *kind) const {
  if (!labels.emplace(label, labels.size()).second)
    fail(fmt::format("repeats the label {1}. Give each {0} its own.", kind, label));
  check_room(labels.size());
}

void LineReader::check_room(std::size_t items) const {
  if (items > input::limits::mesh_file_items)
    fail(fmt::format("brings the mesh past the limit of {} nodes, elements or members of sets.",
                     input::limits::mesh_file_items));
}

std::string LineReader::location() const {
  return included_as.empty() ? fmt::format("line {}", line_number)
                             : fmt::format("includes \"{}\", whose line {}", included_as, line_number);
}

void LineReader::fail(const std::string &complaint) const {
  throw FormatError(fmt::format("{} {}", location(), complaint));
}

DeckLines::DeckLines(const std::filesystem::path &file, std::string text) : bytes(text.size()) {
  open_files.push_back({file, LineReader(texts.emplace_back(std::move(text)))});
}

bool DeckLines::next(std::string_view comment) {
  while (!open_files.back().reader.next(comment)) {
    if (open_files.size() == 1)
      return false;
    open_files.pop_back();
  }
  return true;
}

void DeckLines::include(std::string name) {
  if (name.empty())
    reader().fail("includes a file without naming it. Give its path.");
  if (texts.size() > input::limits::mesh_includes)
    reader().fail(fmt::format("passes the limit of {} included files. Join some of them.",
                              input::limits::mesh_includes));
  // Decks from Windows part folders by backslashes.
  std::replace(name.begin(), name.end(), '\\', '/');
  // Solvers look in the folder of the job, and preprocessors beside the file that includes.
  std::error_code error;
  std::filesystem::path path = open_files.front().path.parent_path() / name;
  if (!std::filesystem::exists(path, error))
    path = open_files.back().path.parent_path() / name;
  name = input::shortened(name);
  for (const OpenFile &open : open_files)
    if (std::filesystem::equivalent(open.path, path, error))
      reader().fail(fmt::format("includes \"{}\", which thereby includes itself. Remove that line.", name));
  try {
    const std::string content = read_mesh_bytes(path, bytes);
    bytes += content.size();
    texts.push_back(input::decode(content));
  } catch (const FormatError &fault) {
    reader().fail(fmt::format("includes \"{}\", which {}", name, fault.what()));
  }
  open_files.push_back({path, LineReader(texts.back(), name)});
}

} // namespace glofrac::mesh
