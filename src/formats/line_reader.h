#pragma once

#include <glofrac/formats/raw_mesh.h>

#include <deque>
#include <filesystem>
#include <string_view>
#include <unordered_map>

namespace glofrac::mesh {

/// The position in an array of each node or element that a file calls by a label.
using Labels = std::unordered_map<long long, int>;

std::string_view without_blanks_around(std::string_view text);

/// The content of a mesh file. `bytes_before` were read from other files of the same mesh.
std::string read_mesh_bytes(const std::filesystem::path &file, std::size_t bytes_before = 0);

/// Walks through the lines of a text, and names the line in every complaint.
class LineReader {
public:
  /// `included_as` is the name under which another file includes this text.
  explicit LineReader(std::string_view text, std::string included_as = "")
      : rest(text), included_as(std::move(included_as)) {}

  /// Moves to the next line that is not blank and does not start with `comment`. False at the end.
  bool next(std::string_view comment);
  /// The same, where the file may not end yet.
  void require_next(std::string_view comment);
  /// The next word between blanks, on this line or a later one. It is empty at the end of the text.
  std::string_view next_word(std::string_view comment);
  /// Makes the next word come from a later line.
  void skip_words() { unread = {}; }
  /// The next `count` bytes after the current line, for binary data.
  std::string_view take_bytes(std::size_t count);

  std::string_view line() const { return current; }
  /// The line with its leading blanks, which count in formats of fixed columns.
  std::string_view whole_line() const { return whole; }
  /// The non-empty pieces of the line, without the blanks around them.
  std::vector<std::string_view> words(std::string_view separators) const;
  long long integer(std::string_view word) const;
  /// An integer that is within the limit for nodes and elements.
  int count(std::string_view word) const;
  double number(std::string_view word) const;
  /// The position of a label that must be known. `kind` is "node" or "element".
  int find(const Labels &labels, long long label, const char *kind) const;
  /// Gives a new label the next position.
  void define(Labels &labels, long long label, const char *kind) const;
  void check_room(std::size_t items) const;

  /// Says "line 7", and the file if it is an included one.
  std::string location() const;
  [[noreturn]] void fail(const std::string &complaint) const;

private:
  std::string_view rest, whole, current, unread;
  std::string included_as;
  long long line_number = 0;
};

/// Walks through the lines of a deck and of the files that it includes, within the limits on both.
class DeckLines {
public:
  DeckLines(const std::filesystem::path &file, std::string text);

  /// As LineReader::next; at the end of an included file it goes on in the file that included it.
  bool next(std::string_view comment);
  /// Makes the lines of another file come next.
  void include(std::string name);
  const LineReader &reader() const { return open_files.back().reader; }

private:
  struct OpenFile {
    std::filesystem::path path;
    LineReader reader;
  };
  std::deque<std::string> texts; ///< kept to the end, because a record may span two files
  std::deque<OpenFile> open_files;
  std::size_t bytes = 0;
};

} // namespace glofrac::mesh
