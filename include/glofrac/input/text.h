#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace glofrac::input {

/// The bytes of a text file as UTF-8 with "\n" line ends. Understands byte-order marks, UTF-16, UTF-32 and
/// Latin-1, and turns the spaces and minus signs of word processors into plain ones.
std::string decode(std::string_view bytes);

std::string trim(std::string_view text);

/// The text for quoting in a message: its start and its end, if it has more than `longest` bytes.
std::string shortened(std::string_view text, std::size_t longest = 200);

/// Lower case with single spaces: the form in which names are compared.
std::string canonical(std::string_view name);

/// The text as one word of a shell command.
std::string shell_word(const std::string &text);

/// The trimmed pieces between separators, empty ones included.
std::vector<std::string> split(std::string_view text, char separator);

/// The trimmed pieces between semicolons, without empty ones. "\;" stands for a semicolon within a piece,
/// since the name of a folder may have one.
std::vector<std::string> split_paths(std::string_view text);

/// The finite number that the whole text spells, in C or Fortran notation.
std::optional<double> to_number(std::string_view text);

/// The candidate that the name is a likely misspelling of.
std::optional<std::string> nearest(std::string_view name, const std::vector<std::string> &candidates);

/// ` Did you mean "X"?`, or nothing if no candidate is near.
std::string suggestion(std::string_view name, const std::vector<std::string> &candidates);

} // namespace glofrac::input
