#pragma once

#include <glofrac/input/entry.h>

#include <array>
#include <memory>

namespace glofrac::input {

/// A muParser formula in x, y, z and, for loads, t. Copies share one parser, so they are not thread-safe.
class Expression {
public:
  enum class Variables { space, space_and_load };

  Expression(const Entry &entry, Variables variables);

  /// Throws an Error that names the parameter if the value is NaN or infinite.
  template <class Point> double operator()(const Point &point, double t = 0) const {
    return evaluate({point[0], point[1], point.size() > 2 ? point.data()[point.size() - 1] : 0, t});
  }

  template <class Point> bool holds(const Point &point) const { return (*this)(point) != 0; }

  const Entry &entry() const;

private:
  double evaluate(const std::array<double, 4> &arguments) const;

  struct Parser;
  std::shared_ptr<Parser> parser;
};

} // namespace glofrac::input
