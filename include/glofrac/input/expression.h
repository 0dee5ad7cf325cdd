#pragma once

#include <glofrac/input/table.h>

#include <array>

namespace glofrac::input {

/// A muParser formula in x, y, z, the fields of its entry and, for loads, t. Copies share one parser, so they
/// are not thread-safe.
class Expression {
public:
  enum class Variables { space, space_and_load };

  /// Each table is a function of one argument.
  Expression(const Entry &entry, Variables variables, const Tables &tables = {});
  /// A formula in other variables, for evaluate().
  Expression(const Entry &entry, const std::vector<std::string> &variables, const Tables &tables = {});

  /// Throws an Error that names the parameter if the value is NaN or infinite.
  template <class Point> double operator()(const Point &point, double t = 0) const {
    return evaluate_at({point[0], point[1], point.size() > 2 ? point.data()[point.size() - 1] : 0, t});
  }
  /// Takes the values of the variables in their order.
  double evaluate(const std::vector<double> &arguments) const;

  template <class Point> bool holds(const Point &point) const { return (*this)(point) != 0; }

  const Entry &entry() const;
  bool uses(const std::string &variable) const;
  /// A field takes far longer to evaluate than a formula.
  bool uses_fields() const;
  bool varies_in_space() const { return uses("x") || uses("y") || uses("z") || uses_fields(); }
  /// Whether it is the constant 0.
  bool is_zero() const { return !varies_in_space() && !uses("t") && evaluate_at({}) == 0; }

  /// Whether a new function may have this name.
  static bool is_free_name(const std::string &name);

private:
  double evaluate_at(const std::array<double, 4> &arguments) const;

  struct Parser;
  std::shared_ptr<Parser> parser;
};

} // namespace glofrac::input
