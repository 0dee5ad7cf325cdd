#include <glofrac/input/error.h>
#include <glofrac/input/parameters.h>
#include <glofrac/input/prm_reader.h>
#include <glofrac/input/text.h>

#include <boost/algorithm/string/replace.hpp>
#include <deal.II/base/parameter_handler.h>
#include <fmt/format.h>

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

} // namespace

Parameters::Parameters() : handler(std::make_unique<dealii::ParameterHandler>()) {}
Parameters::Parameters(Parameters &&other) noexcept = default;
Parameters::~Parameters() = default;

Parameters::Declaration &Parameters::add(const std::string &path, const std::string &default_value,
                                         const std::string &help, const std::vector<std::string> &choices) {
  const auto [subsection, name] = split_path(path);
  const Scope scope(*handler, subsection);
  if (choices.empty())
    handler->declare_entry(name, default_value, dealii::Patterns::Anything(), help);
  else
    handler->declare_entry(name, default_value,
                           dealii::Patterns::Selection(fmt::format("{}", fmt::join(choices, "|"))),
                           fmt::format("{} One of: {}.", help, fmt::join(choices, " | ")));
  return declarations[canonical(path)] = {subsection, name, choices, false, ""};
}

void Parameters::declare(const std::string &path, const std::string &default_value, const std::string &help) {
  add(path, default_value, help, {});
}

void Parameters::declare_choice(const std::string &path, const std::vector<std::string> &choices,
                                const std::string &help) {
  add(path, choices.front(), help, choices);
}

void Parameters::declare_path(const std::string &path, const std::string &help) {
  add(path, "", help, {}).is_path = true;
}

void Parameters::read(const std::filesystem::path &file) {
  case_file = file.string();
  for (const Statement &statement : read_prm(file))
    apply(statement);
}

void Parameters::assign(const std::string &assignment) {
  const std::string location = fmt::format("--set '{}'", assignment);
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
  const auto found = declarations.find(join_path(canonical(statement.subsection), canonical(statement.name)));
  if (found == declarations.end())
    refuse_name(statement);
  Declaration &declaration = found->second;
  declaration.location = statement.location;

  std::string value = statement.value;
  if (const auto &choices = declaration.choices; !choices.empty()) {
    const auto chosen = std::find_if(choices.begin(), choices.end(), [&](const std::string &choice) {
      return canonical(choice) == canonical(value);
    });
    if (chosen == choices.end())
      (*this)[found->first].fail(fmt::format("cannot be \"{}\". Choose one of: {}.{}", value,
                                             fmt::join(choices, ", "), suggestion(value, choices)));
    value = *chosen;
  }
  if (declaration.is_path && !value.empty())
    value = std::filesystem::absolute(statement.folder / value).lexically_normal().string();
  const Scope scope(*handler, declaration.subsection);
  // Held escaped, so that the printed file reads back the same.
  handler->set(declaration.name, boost::replace_all_copy(value, "#", "\\#"));
}

void Parameters::check_subsection(const Statement &statement) const {
  if (statement.subsection.empty())
    return;
  std::set<std::string> subsections;
  for (const auto &[path, declaration] : declarations) {
    if (canonical(declaration.subsection) == canonical(statement.subsection))
      return;
    subsections.insert(declaration.subsection);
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
  for (const auto &[path, declaration] : declarations) {
    if (canonical(declaration.subsection) == canonical(statement.subsection))
      siblings.push_back(declaration.name);
    else if (canonical(declaration.name) == canonical(statement.name))
      homes.push_back(describe(declaration.subsection));
  }
  std::string remedy = homes.empty() ? suggestion(statement.name, siblings)
                                     : fmt::format(" It belongs to {}.", fmt::join(homes, " or "));
  if (remedy.empty())
    remedy = " \"glofrac --parameters\" lists them all.";
  throw Error(fmt::format("{}: \"{}\" is not a parameter of {}.{}", statement.location, statement.name,
                          describe(statement.subsection), remedy));
}

Entry Parameters::operator[](const std::string &path) const {
  const Declaration &declaration = declarations.at(canonical(path));
  const Scope scope(*handler, declaration.subsection);
  return {declaration.location.empty() ? case_file : declaration.location,
          join_path(declaration.subsection, declaration.name),
          boost::replace_all_copy(handler->get(declaration.name), "\\#", "#")};
}

bool Parameters::is_set(const std::string &path) const {
  return !declarations.at(canonical(path)).location.empty();
}

std::size_t Parameters::choice_index(const std::string &path) const {
  const std::vector<std::string> &choices = declarations.at(canonical(path)).choices;
  return std::find(choices.begin(), choices.end(), (*this)[path].text()) - choices.begin();
}

std::map<std::string, std::string> Parameters::values() const {
  std::map<std::string, std::string> result;
  for (const auto &[path, declaration] : declarations)
    result[join_path(declaration.subsection, declaration.name)] = (*this)[path].text();
  return result;
}

std::string Parameters::print(bool with_help) const {
  using Handler = dealii::ParameterHandler;
  std::ostringstream text;
  handler->print_parameters(text,
                            (with_help ? Handler::PRM : Handler::ShortPRM) | Handler::KeepDeclarationOrder);
  return text.str();
}

} // namespace glofrac::input
