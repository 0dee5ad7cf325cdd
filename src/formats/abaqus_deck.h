#pragma once

#include "line_reader.h"

#include <optional>

namespace glofrac::mesh {

/// The keyword and data lines of an Abaqus deck, by the format's rules of syntax. It follows *Include and
/// puts in the values of *Parameter, so that its user sees neither.
class AbaqusDeck {
public:
  using Parameters = std::vector<std::pair<std::string, std::string>>;
  /// A keyword with its data lines, kept to be read later.
  struct Card {
    std::string name, spelt;
    Parameters parameters;
    LineReader start{""};
    std::vector<LineReader> rows{};
  };

  AbaqusDeck(const std::filesystem::path &file, std::string text) : lines(file, std::move(text)) {}

  /// Takes the keyword with the rest of its data.
  Card take_card();
  /// Makes a card the present keyword, until the next one is asked for.
  void replay(Card kept);
  /// Refuses a parameter that is none of these.
  void allow_only(const std::vector<std::string_view> &full_names) const;

  /// Passes over any data lines to the next keyword. False at the end.
  bool next_keyword();
  /// The keyword in lower case without its star and blanks. One that concerns the mesh is spelt out.
  const std::string &keyword() const { return card.name; }
  /// The keyword as the deck spells it, for messages.
  const std::string &spelling() const { return card.spelt; }
  /// The value of a parameter, which the deck may abbreviate. That of a mere flag is empty.
  std::optional<std::string> parameter(std::string_view full_name) const;
  /// The same in the form in which names are compared, and empty if the parameter is absent.
  std::string value(std::string_view full_name) const;
  /// Makes the data come from the file that `input=` names, if there is one.
  void follow_input();

  /// Moves to the keyword's next data line. False if it has no more.
  bool next_data();
  /// The fields of the data line. Empty ones keep their place, except at the end.
  std::vector<std::string_view> fields() const;
  /// The number in a field. One that is empty or left out is zero.
  double number(const std::vector<std::string_view> &fields, std::size_t k) const;

  const LineReader &line() const {
    return !replayed ? lines.reader() : *replayed == 0 ? card.start : card.rows[*replayed - 1];
  }
  const LineReader &keyword_line() const { return card.start; }

private:
  /// Makes the current line one that has not been used yet. False at the end.
  bool look_ahead();
  Parameters read_parameters();
  void read_variables();
  std::string_view substituted(std::string_view field) const;

  DeckLines lines;
  bool unused = false; ///< whether the current line has only been looked at
  Card card;
  /// How many rows of a replayed card have been read.
  std::optional<std::size_t> replayed;
  std::map<std::string, std::string, std::less<>> variables;
};

/// A name without its quotes, in the form in which names are compared.
std::string abaqus_name(std::string_view text);

} // namespace glofrac::mesh
