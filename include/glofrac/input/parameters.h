#pragma once

#include <glofrac/input/pattern.h>

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>

namespace dealii {
class ParameterHandler;
}

namespace glofrac::input {

struct Statement;

/// A value that a case takes from a deck.
struct Inherited {
  std::string path, value;
  /// Whether its items come before those of the case. Otherwise it is the default.
  bool adds = false;
};

/// The declared parameters of a case, held in a ParameterHandler, with the line that set each.
/// A parameter is addressed as "Subsection/Name", or "Name" at the top level.
class Parameters {
public:
  Parameters();
  Parameters(Parameters &&other) noexcept;
  ~Parameters();

  void declare(const Declaration &declaration);
  void declare_all(const std::vector<Declaration> &declarations) {
    for (const Declaration &declaration : declarations)
      declare(declaration);
  }
  void declare(const std::string &path, const std::string &default_value, const Pattern &pattern,
               const std::string &help) {
    declare({path, default_value, pattern, help});
  }
  /// Declares a parameter that takes any text.
  void declare(const std::string &path, const std::string &default_value, const std::string &help);
  /// The first choice is the default.
  void declare_choice(const std::string &path, const std::vector<std::string> &choices,
                      const std::string &help);
  /// A file or folder; it is made absolute as it is read.
  void declare_path(const std::string &path, const std::string &help);
  /// A list of items "NAME: FILE", whose files are made absolute too.
  void declare_named_paths(const std::string &path, const std::string &help);
  /// A list in which an item "file NAME" has its file made absolute.
  void declare_file_items(const std::string &path, const std::string &help);
  /// Makes the files in a list "FILE; REGION: FILE; ..." absolute. An item that begins with a number and a
  /// comma is no file.
  void expect_regional_paths(const std::string &path);
  /// Makes a parameter's default follow from other parameters, for as long as it is not set.
  void derive_default(const std::string &path, std::function<std::string(const Parameters &)> rule);

  void read(const std::filesystem::path &file);
  /// Names the case in messages, if no file is read.
  void name_case(const std::string &name) { case_file = name; }
  /// Replaces all inherited values. `source` names their file in messages.
  void inherit(const std::vector<Inherited> &values, const std::string &source);
  /// Makes these fields variables in all expressions.
  void offer(FieldVariables variables) { fields = std::make_shared<FieldVariables>(std::move(variables)); }
  /// Applies "Subsection/Name=value" from the command line.
  void assign(const std::string &assignment);
  /// Gives a value that the program has chosen.
  void set(const std::string &path, const std::string &value);

  /// Throws an Error if the value does not fit its pattern. An empty one fits if the default is empty.
  Entry operator[](const std::string &path) const;
  /// The value of a parameter whose pattern is a whole number.
  int whole(const std::string &path) const { return static_cast<int>((*this)[path].number()); }
  /// The value that the parameter would have if it were not set.
  std::string default_of(const std::string &path) const;
  /// False if the parameter still has its default.
  bool is_set(const std::string &path) const;
  /// Whether its value is another than the declared default. A file that repeats the defaults changes none.
  bool is_changed(const std::string &path) const;
  /// The enumerator that has the position of the chosen word among the declared choices.
  template <class Enum> Enum choice(const std::string &path) const {
    return static_cast<Enum>(choice_index(path));
  }

  /// All values by path. This and `print` leave out the items that a deck adds, since it would add them
  /// again.
  std::map<std::string, std::string> values() const;
  /// All values as a .prm file.
  std::string print(bool with_help) const;

private:
  struct Slot {
    std::string subsection, name;
    Declaration declared;
    enum { no_path, one_path, named_paths, regional_paths, file_items } holds = no_path;
    /// Where the value was set. It is empty while the default holds.
    std::string location{};
    std::function<std::string(const Parameters &)> default_rule{};
    std::optional<Inherited> inherited{};
  };

  Entry unchecked(const Slot &slot) const;
  std::string default_of(const Slot &slot) const;
  void apply(const Statement &statement);
  void check_subsection(const Statement &statement) const;
  [[noreturn]] void refuse_name(const Statement &statement) const;
  std::size_t choice_index(const std::string &path) const;

  std::unique_ptr<dealii::ParameterHandler> handler;
  /// The keys are the canonical paths.
  std::map<std::string, Slot> slots;
  std::string case_file = "defaults";
  std::string inherited_from;
  std::shared_ptr<const FieldVariables> fields;
};

} // namespace glofrac::input
