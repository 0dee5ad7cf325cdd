#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace glofrac::input {

/// Functions of the position, which an expression in x, y and z may use as further variables.
using FieldVariables = std::map<std::string, std::function<double(const std::array<double, 3> &)>>;

/// The text of a parameter, or of a piece of it, with where it was typed. Each conversion either gives a
/// valid value or throws an Error that names file, line, parameter and remedy.
class Entry {
public:
  Entry() = default;
  Entry(std::string location, std::string name, std::string text,
        std::shared_ptr<const FieldVariables> variables = nullptr)
      : location(std::move(location)), name(std::move(name)), content(std::move(text)),
        known_fields(std::move(variables)) {}

  const std::string &text() const { return content; }
  bool empty() const { return content.empty(); }
  /// Other text from the same place.
  Entry piece(const std::string &text) const;

  /// The fields that its text names.
  FieldVariables named_fields() const;
  /// The names of all that it may use.
  std::vector<std::string> field_names() const;

  double number() const;
  double positive() const;
  double non_negative() const;
  double between(double lowest, double highest) const;
  int integer(int lowest, int highest) const;
  bool boolean() const;
  /// The word among `choices` that the text spells, in any case.
  std::string one_of(const std::vector<std::string> &choices) const;

  /// The items between semicolons.
  std::vector<Entry> items() const;
  /// The same, and refuses more than so many.
  std::vector<Entry> items(int limit) const;
  /// Exactly as many comma-separated fields as `form` shows, for example "x, y, radius".
  std::vector<Entry> fields(const std::string &form) const;
  /// An item "NAME: VALUE" as its canonical name and its value.
  std::pair<std::string, Entry> named(const std::string &form) const;

  /// The complaint continues a sentence that begins with the parameter's name.
  [[noreturn]] void fail(const std::string &complaint) const;

private:
  std::string location, name, content;
  std::shared_ptr<const FieldVariables> known_fields;
};

} // namespace glofrac::input
