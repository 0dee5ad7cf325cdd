#include <glofrac/input/error.h>
#include <glofrac/input/parameters.h>
#include <glofrac/input/prm_reader.h>
#include <glofrac/input/text.h>

#include <boost/algorithm/string/replace.hpp>
#include <deal.II/base/parameter_handler.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>
#include <sstream>

namespace glofrac::input {
namespace {

std::string join_path(const std::string &subsection, const std::string &name) {
  return subsection.empty() ? name : subsection + "/" + name;
}

std::pair<std::string, std::string> split_path(const std::string &path) {
  const std::size_t slash = path.rfind('/');
  if (slash == std::string::npos)
    return {"", trim(path)};
  return {trim(path.substr(0, slash)), trim(path.substr(slash + 1))};
}

/// Keeps a ParameterHandler inside a subsection for as long as it lives.
class Scope {
public:
  Scope(dealii::ParameterHandler &handler, const std::string &subsection)
      : handler(handler), entered(!subsection.empty()) {
    if (entered)
      handler.enter_subsection(subsection);
  }
  ~Scope() {
    if (entered)
      handler.leave_subsection();
  }

private:
  dealii::ParameterHandler &handler;
  bool entered;
};

namespace Patterns = dealii::Patterns;

std::unique_ptr<Patterns::PatternBase> to_handler_pattern(const Pattern &pattern) {
  switch (pattern.kind) {
  case Pattern::Kind::list:
    return Patterns::List(Patterns::Anything(), 0, Patterns::List::max_int_value, ";").clone();
  case Pattern::Kind::number:
    return Patterns::Double(pattern.lowest, pattern.highest).clone();
  case Pattern::Kind::whole:
    return Patterns::Integer(static_cast<int>(pattern.lowest), static_cast<int>(pattern.highest)).clone();
  case Pattern::Kind::flag:
    return Patterns::Bool().clone();
  default:
    return Patterns::Anything().clone();
  }
}

/// A pattern whose check waits until the value is read. ParameterHandler would refuse at once a placeholder
/// that a later line overrides, and also a number such as 2.7D-3.
class CheckedWhenRead final : public Patterns::PatternBase {
public:
  explicit CheckedWhenRead(const Pattern &pattern) : pattern(pattern) {}

  bool match(const std::string & /*text*/) const override { return true; }
  std::string description(const OutputStyle style) const override {
    return to_handler_pattern(pattern)->description(style);
  }
  std::unique_ptr<PatternBase> clone() const override { return std::make_unique<CheckedWhenRead>(pattern); }

private:
  Pattern pattern;
};

} // namespace

void Pattern::check(const Entry &value) const {
  if (kind == Kind::flag)
    value.boolean();
  else if (kind == Kind::whole)
    value.integer(static_cast<int>(lowest), static_cast<int>(highest));
  else if (kind == Kind::number && lowest == 0 && highest == unbounded)
    excludes_lowest ? value.positive() : value.non_negative();
  else if (kind == Kind::number)
    value.between(lowest, highest);
}

std::string Pattern::description() const {
  if (kind == Kind::text || kind == Kind::list)
    return "";
  const std::string text = to_handler_pattern(*this)->description(Patterns::PatternBase::Machine);
  return excludes_lowest ? boost::replace_all_copy(text, "(inclusive)", "(without 0)") : text;
}

Parameters::Parameters() : handler(std::make_unique<dealii::ParameterHandler>()) {}
Parameters::Parameters(Parameters &&other) noexcept = default;
Parameters::~Parameters() = default;

void Parameters::declare(const Declaration &declaration) {
  const auto &[path, default_value, pattern, help, choices] = declaration;
  const auto [subsection, name] = split_path(path);
  const Scope scope(*handler, subsection);
  if (choices.empty())
    handler->declare_entry(name, default_value, CheckedWhenRead(pattern),
                           trim(help + ' ' + pattern.description()));
  else
    handler->declare_entry(name, default_value,
                           Patterns::Selection(fmt::format("{}", fmt::join(choices, "|"))),
                           fmt::format("{} One of: {}.", help, fmt::join(choices, " | ")));
  slots[canonical(path)] = {subsection, name, declaration};
}

void Parameters::declare(const std::string &path, const std::string &default_value, const std::string &help) {
  declare(path, default_value, Pattern::text(), help);
}

void Parameters::declare_choice(const std::string &path, const std::vector<std::string> &choices,
                                const std::string &help) {
  declare({path, choices.front(), Pattern::text(), help, choices});
}

void Parameters::declare_path(const std::string &path, const std::string &help) {
  declare(path, "", help);
  slots.at(canonical(path)).holds = Slot::one_path;
}

void Parameters::declare_named_paths(const std::string &path, const std::string &help) {
  declare(path, "", Pattern::list(), help);
  slots.at(canonical(path)).holds = Slot::named_paths;
}

void Parameters::declare_file_items(const std::string &path, const std::string &help) {
  declare(path, "", Pattern::list(), help);
  slots.at(canonical(path)).holds = Slot::file_items;
}

void Parameters::expect_regional_paths(const std::string &path) {
  slots.at(canonical(path)).holds = Slot::regional_paths;
}

void Parameters::inherit(const std::vector<Inherited> &values, const std::string &source) {
  inherited_from = source;
  for (auto &[path, slot] : slots)
    slot.inherited.reset();
  for (const Inherited &value : values)
    slots.at(canonical(value.path)).inherited = value;
}

void Parameters::derive_default(const std::string &path,
                                std::function<std::string(const Parameters &)> rule) {
  slots.at(canonical(path)).default_rule = std::move(rule);
}

void Parameters::read(const std::filesystem::path &file) {
  case_file = file.string();
  for (const Statement &statement : read_prm(file))
    apply(statement);
}

void Parameters::assign(const std::string &assignment) {
  const std::string location = fmt::format("--set '{}'", shortened(assignment));
  const std::size_t equals = assignment.find('=');
  const auto [subsection, name] = split_path(assignment.substr(0, equals));
  if (equals == std::string::npos || name.empty())
    throw Error(location + ": write it as 'Subsection/Name=value'.");
  apply({location, "", subsection, name, trim(decode(assignment.substr(equals + 1)))});
}

void Parameters::set(const std::string &path, const std::string &value) {
  const auto [subsection, name] = split_path(path);
  apply({case_file, "", subsection, name, value});
}

void Parameters::apply(const Statement &statement) {
  check_subsection(statement);
  if (statement.name.empty())
    return;
  const auto found = slots.find(join_path(canonical(statement.subsection), canonical(statement.name)));
  if (found == slots.end())
    refuse_name(statement);
  Slot &slot = found->second;
  slot.location = statement.location;

  std::string value = statement.value;
  if (!slot.declared.choices.empty())
    value = unchecked(slot).piece(value).one_of(slot.declared.choices);
  const auto absolute = [&](const std::string &file) {
    return std::filesystem::absolute(statement.folder / file).lexically_normal().string();
  };
  if (slot.holds == Slot::one_path && !value.empty())
    value = absolute(value);
  if (slot.holds == Slot::named_paths || slot.holds == Slot::regional_paths) {
    std::vector<std::string> items = split_paths(value);
    for (std::string &item : items) {
      const std::size_t start = item.find(':') + 1;
      const std::string file = trim(item.substr(start));
      if (!file.empty() &&
          (slot.holds == Slot::named_paths ? start > 0 : !to_number(split(file, ',').front())))
        item = item.substr(0, start) + (start > 0 ? " " : "") +
               boost::replace_all_copy(absolute(file), ";", "\\;");
    }
    value = fmt::format("{}", fmt::join(items, "; "));
  }
  if (const std::string keyword = "file ";
      slot.holds == Slot::file_items && canonical(value).find(keyword) != std::string::npos) {
    std::vector<std::string> items = split_paths(value);
    for (std::string &item : items)
      if (canonical(item).rfind(keyword, 0) == 0)
        item = fmt::format("{}{}", keyword,
                           boost::replace_all_copy(absolute(trim(item.substr(keyword.size()))), ";", "\\;"));
    value = fmt::format("{}", fmt::join(items, "; "));
  }
  const Scope scope(*handler, slot.subsection);
  // Held escaped, so that the printed file reads back the same.
  handler->set(slot.name, boost::replace_all_copy(value, "#", "\\#"));
}

void Parameters::check_subsection(const Statement &statement) const {
  if (statement.subsection.empty())
    return;
  std::set<std::string> subsections;
  for (const auto &[path, slot] : slots) {
    if (canonical(slot.subsection) == canonical(statement.subsection))
      return;
    subsections.insert(slot.subsection);
  }
  subsections.erase("");
  throw Error(fmt::format("{}: \"{}\" is not a subsection.{} The subsections are: {}.", statement.location,
                          statement.subsection,
                          suggestion(statement.subsection, {subsections.begin(), subsections.end()}),
                          fmt::join(subsections, ", ")));
}

void Parameters::refuse_name(const Statement &statement) const {
  const auto describe = [](const std::string &subsection) {
    return subsection.empty() ? "the top level" : "subsection " + subsection;
  };
  std::vector<std::string> siblings;
  std::vector<std::string> homes;
  for (const auto &[path, slot] : slots) {
    if (canonical(slot.subsection) == canonical(statement.subsection))
      siblings.push_back(slot.name);
    else if (canonical(slot.name) == canonical(statement.name))
      homes.push_back(describe(slot.subsection));
  }
  std::string remedy = homes.empty() ? suggestion(statement.name, siblings)
                                     : fmt::format(" It belongs to {}.", fmt::join(homes, " or "));
  if (remedy.empty())
    remedy = " \"glofrac --parameters\" lists them all.";
  throw Error(fmt::format("{}: \"{}\" is not a parameter of {}.{}", statement.location, statement.name,
                          describe(statement.subsection), remedy));
}

Entry Parameters::unchecked(const Slot &slot) const {
  const std::string path = join_path(slot.subsection, slot.name);
  if (slot.location.empty())
    return {slot.inherited ? inherited_from : case_file, path, default_of(slot), fields};
  const Scope scope(*handler, slot.subsection);
  return {slot.location, path, boost::replace_all_copy(handler->get(slot.name), "\\#", "#"), fields};
}

Entry Parameters::operator[](const std::string &path) const {
  const Slot &slot = slots.at(canonical(path));
  Entry entry = unchecked(slot);
  if (slot.inherited && slot.inherited->adds)
    entry = entry.piece(slot.inherited->value + (entry.empty() ? "" : "; ") + entry.text());
  if (!entry.empty() || !slot.declared.default_value.empty())
    slot.declared.pattern.check(entry);
  return entry;
}

std::string Parameters::default_of(const std::string &path) const {
  return default_of(slots.at(canonical(path)));
}

std::string Parameters::default_of(const Slot &slot) const {
  if (slot.inherited && !slot.inherited->adds)
    return slot.inherited->value;
  return slot.default_rule ? slot.default_rule(*this) : slot.declared.default_value;
}

bool Parameters::is_set(const std::string &path) const {
  return !slots.at(canonical(path)).location.empty();
}

bool Parameters::is_changed(const std::string &path) const {
  const Slot &slot = slots.at(canonical(path));
  const std::string value = unchecked(slot).text();
  const std::string usual = slot.inherited ? default_of(slot) : slot.declared.default_value;
  return to_number(value) ? to_number(value) != to_number(usual) : canonical(value) != canonical(usual);
}

std::size_t Parameters::choice_index(const std::string &path) const {
  const std::vector<std::string> &choices = slots.at(canonical(path)).declared.choices;
  return std::find(choices.begin(), choices.end(), (*this)[path].text()) - choices.begin();
}

std::map<std::string, std::string> Parameters::values() const {
  std::map<std::string, std::string> result;
  for (const auto &[path, slot] : slots)
    result[join_path(slot.subsection, slot.name)] = unchecked(slot).text();
  return result;
}

std::string Parameters::print(bool with_help) const {
  using Handler = dealii::ParameterHandler;
  for (const auto &[path, slot] : slots)
    if (slot.location.empty()) {
      const std::string value = default_of(slot);
      const Scope scope(*handler, slot.subsection);
      handler->set(slot.name, value);
    }
  std::ostringstream text;
  handler->print_parameters(text,
                            (with_help ? Handler::PRM : Handler::ShortPRM) | Handler::KeepDeclarationOrder);
  return text.str();
}

} // namespace glofrac::input
