#include <glofrac/input/expression.h>
#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace glofrac::input {
namespace {

/// muParser would take a lone "=" as an assignment, which is always true or always false.
bool has_assignment(const std::string &text) {
  for (std::size_t i = 1; i + 1 < text.size(); ++i)
    if (text[i] == '=' && text[i + 1] != '=' &&
        std::string_view("=<>!").find(text[i - 1]) == std::string_view::npos)
      return true;
  return false;
}

/// muParser would read 0 < x < 0.5 as (0 < x) < 0.5, which holds where x is not positive.
bool has_chained_comparison(const std::string &text) {
  const auto among = [](char letter, std::string_view letters) {
    return letters.find(letter) != std::string_view::npos;
  };
  std::vector<int> comparisons = {0}; // in the current operand of each open parenthesis
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '(')
      comparisons.push_back(0);
    else if (text[i] == ')' && comparisons.size() > 1)
      comparisons.pop_back();
    else if (among(text[i], "&|?:,"))
      comparisons.back() = 0;
    else if (among(text[i], "<>=!") && (i == 0 || !among(text[i - 1], "<>=!")) && ++comparisons.back() > 1)
      return true;
  }
  return false;
}

bool is_in_name(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

/// 2.7d-3 becomes 2.7e-3, and a name such as load2d stays.
std::string with_c_exponents(std::string text) {
  bool in_name = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool after_digit =
        i > 0 && (std::isdigit(static_cast<unsigned char>(text[i - 1])) != 0 || text[i - 1] == '.');
    if (text[i] == 'd' && after_digit && !in_name)
      text[i] = 'e';
    else
      in_name = is_in_name(text[i]) && (in_name || std::isdigit(static_cast<unsigned char>(text[i])) == 0);
  }
  return text;
}

/// Defines what users of deal.II's FunctionParser expect beyond muParser's own functions.
void define_extras(mu::Parser &formula) {
  formula.DefineConst("pi", M_PI);
  formula.DefineFun(
      "if", +[](double condition, double a, double b) { return condition != 0 ? a : b; });
  formula.DefineFun(
      "pow", +[](double base, double exponent) { return std::pow(base, exponent); });
  formula.DefineFun(
      "floor", +[](double value) { return std::floor(value); });
  formula.DefineFun(
      "ceil", +[](double value) { return std::ceil(value); });
  formula.DefineFun(
      "erf", +[](double value) { return std::erf(value); });
  formula.DefineFun(
      "erfc", +[](double value) { return std::erfc(value); });
}

double look_up(void *table, double argument) {
  return (**static_cast<std::shared_ptr<const Table> *>(table))(argument);
}

/// Advice for a word that is followed by a parenthesis, but names no function.
std::string unknown_function(const std::string &text, const mu::ParserError &error, const Tables &tables) {
  const std::string &token = error.GetToken();
  const std::string word(token.begin(), std::find_if_not(token.begin(), token.end(), is_in_name));
  if (error.GetCode() != mu::ecUNASSIGNABLE_TOKEN || word.empty() ||
      text.find(word + '(') == std::string::npos)
    return "";
  std::vector<std::string> names;
  for (const auto &[name, table] : tables)
    names.push_back(name);
  return fmt::format(R"( "{}" is neither a function nor a table of Loading/Tables.{})", shortened(word),
                     suggestion(word, names));
}

} // namespace

struct Expression::Parser {
  double value();

  Entry entry;
  mu::Parser formula;
  Tables tables;
  std::vector<std::string> variables;
  /// There are at least four, since a point and t are passed even to a formula that has no t.
  std::vector<double> arguments;
  std::set<std::string> used;
  FieldVariables fields;
  /// It has the order of `fields`.
  std::vector<double> field_values;
};

Expression::Expression(const Entry &entry, Variables variables, const Tables &tables)
    : Expression(entry,
                 variables == Variables::space ? std::vector<std::string>{"x", "y", "z"}
                                               : std::vector<std::string>{"x", "y", "z", "t"},
                 tables) {}

Expression::Expression(const Entry &entry, const std::vector<std::string> &variables, const Tables &tables)
    : parser(std::make_shared<Parser>()) {
  parser->entry = entry;
  parser->tables = tables;
  parser->variables = variables;
  parser->arguments.resize(std::max<std::size_t>(variables.size(), 4));
  if (entry.text().size() > limits::expression_characters)
    entry.fail(fmt::format(R"(has the expression "{}" of {} characters; the limit is {}. Shorten it.)",
                           entry.text(), entry.text().size(), limits::expression_characters));
  if (has_assignment(entry.text()))
    entry.fail(fmt::format(R"(has "=" in "{}". Write "==" to compare.)", entry.text()));
  const bool is_in_space = variables.size() > 2 && variables[2] == "z";
  if (is_in_space)
    parser->fields = entry.named_fields();
  parser->field_values.resize(parser->fields.size());
  // muParser wants the parenthesis right after the name of a function.
  const std::string text = boost::replace_all_copy(with_c_exponents(canonical(entry.text())), " (", "(");
  try {
    mu::Parser &formula = parser->formula;
    for (std::size_t k = 0; k < variables.size(); ++k)
      formula.DefineVar(canonical(variables[k]), &parser->arguments[k]);
    double *field_value = parser->field_values.data();
    for (const auto &[name, field] : parser->fields)
      formula.DefineVar(name, field_value++);
    define_extras(formula);
    for (auto &[name, table] : parser->tables)
      formula.DefineFunUserData(name, look_up, &table, false);
    formula.SetExpr(text);
    formula.Eval();
    for (const auto &[name, address] : formula.GetUsedVar())
      parser->used.insert(name);
  } catch (const mu::ParserError &error) {
    std::vector<std::string> names = is_in_space ? entry.field_names() : std::vector<std::string>();
    names.insert(names.begin(), variables.begin(), variables.end());
    entry.fail(
        fmt::format("cannot read the expression \"{}\": {}{} Use numbers, {}, operators such as + * ^ < "
                    "&& ||, and functions such as exp().",
                    entry.text(), shortened(error.GetMsg()), unknown_function(text, error, tables),
                    fmt::join(names, ", ")));
  }
  if (has_chained_comparison(entry.text()))
    entry.fail(fmt::format(R"(chains comparisons in "{}". Join them with &&, as in "0 < x && x < 0.5".)",
                           entry.text()));
  if (parser->formula.GetNumResults() != 1)
    entry.fail(fmt::format(R"(has a comma in "{}". Write a decimal comma as a point, and part items by ";".)",
                           entry.text()));
}

const Entry &Expression::entry() const {
  return parser->entry;
}

bool Expression::uses(const std::string &variable) const {
  return parser->used.count(canonical(variable)) > 0;
}

bool Expression::uses_fields() const {
  return !parser->fields.empty();
}

bool Expression::is_free_name(const std::string &name) {
  mu::Parser formula;
  define_extras(formula);
  return !name.empty() && std::isalpha(static_cast<unsigned char>(name.front())) != 0 &&
         name.size() < mu::MaxLenIdentifier && std::all_of(name.begin(), name.end(), is_in_name) &&
         (name.size() > 1 || name.find_first_of("xyzt") == std::string::npos) &&
         formula.GetFunDef().count(name) + formula.GetConst().count(name) == 0;
}

double Expression::evaluate(const std::vector<double> &arguments) const {
  std::copy_n(arguments.begin(), std::min(arguments.size(), parser->variables.size()),
              parser->arguments.begin());
  return parser->value();
}

double Expression::evaluate_at(const std::array<double, 4> &arguments) const {
  std::copy(arguments.begin(), arguments.end(), parser->arguments.begin());
  return parser->value();
}

double Expression::Parser::value() {
  auto field_value = field_values.begin();
  for (const auto &[name, field] : fields)
    *field_value++ = field({arguments[0], arguments[1], arguments[2]});
  const double result = formula.Eval();
  if (std::isfinite(result))
    return result;
  std::vector<std::string> where;
  for (std::size_t k = 0; k < variables.size(); ++k)
    if (variables.size() <= 4 || used.count(canonical(variables[k])) > 0)
      where.push_back(fmt::format("{} = {:g}", variables[k], arguments[k]));
  entry.fail(
      fmt::format("has the expression \"{}\", which gives {} at {}. It must be finite wherever it is used.",
                  entry.text(), std::isnan(result) ? "NaN" : "infinity", fmt::join(where, ", ")));
}

} // namespace glofrac::input
