#pragma once

#include <glofrac/input/expression.h>
#include <glofrac/input/parameters.h>

#include <optional>
#include <set>

namespace glofrac::material {

/// The numbers of the regions that a cell lies in, in ascending order.
using Membership = std::vector<int>;

inline bool is_corrected(const input::Parameters &parameters) {
  return parameters["Fracture/Formulation"].text() == "corrected";
}

/// The parameters of Material and Fracture, each of the form "VALUE; REGION: VALUE; ...". Where regions
/// overlap, the last one listed wins. A value is a number or an expression in x, y and z.
class ConstantTable {
public:
  struct Value {
    input::Entry entry;
    /// It is empty if the value is the same everywhere.
    std::optional<input::Expression> formula{};
    /// The position in the list, which is negative for the value outside the regions.
    int rank = -1;
  };
  struct Constant {
    /// It stays empty if the parameter has neither a value nor a default.
    Value base;
    std::map<int, Value> by_region;
    input::Pattern pattern;
    std::string path;
    bool is_set = false;

    const Value &in(const Membership &membership) const;
  };

  ConstantTable(const input::Parameters &parameters, const std::vector<input::Declaration> &declarations,
                const std::vector<std::string> &region_names, double longest_length_scale);

  /// The keys are the names without their subsections.
  std::map<std::string, Constant> constants;
  /// The regions that have a value of their own.
  std::set<int> regions;
  /// Whether the crack model is other than none anywhere.
  bool breaks = false;
  /// Whether Fracture/Formulation is corrected.
  bool corrected;
  /// The largest length scale that the body and its flaws allow, for a law that may choose its own.
  double longest_length_scale;
  /// The constants that are expressions somewhere.
  std::vector<std::string> varying;
  /// The constants that a law has asked for.
  mutable std::set<std::string> used;
};

/// The constants at one place of the body, from which the laws are built. Each has passed its pattern.
class Constants {
public:
  Constants(const ConstantTable &table, Membership regions, const std::array<double, 3> &position,
            double cell_size);

  /// Takes the name without its subsection. The text is empty if there is no value.
  input::Entry operator[](const std::string &name) const;
  /// Refuses a missing value, as every conversion of an entry does.
  double number(const std::string &name) const { return (*this)[name].number(); }
  bool has(const std::string &name) const { return !(*this)[name].empty(); }
  bool body_breaks() const { return table->breaks; }
  bool are_corrected() const { return table->corrected; }
  /// Length scale, for a law to which it is only numerical. If it is left out, the corrected formulation
  /// takes a fifth of Irwin's length E Gc / ft^2, or what the geometry allows.
  double numerical_length_scale(double irwin_length) const {
    return has("Length scale") || !are_corrected() ? number("Length scale")
                                                   : std::min(irwin_length / 5, table->longest_length_scale);
  }
  /// Whether the value comes from a region.
  bool is_regional(const std::string &name) const {
    return table->constants.at(name).in(membership).rank >= 0;
  }
  /// Replaces a value, as the mixture in a coarse cell does.
  void replace(const std::string &name, double value) { computed[name] = value; }
  /// Takes a value away, as where a region has another kind of law than the base.
  void leave_out(const std::string &name) { omitted = name; }
  /// The values of the expressions here. Together with the regions, they tell materials apart.
  std::vector<double> varying_values() const;

  /// The size of the fine cell here. Materials that ask for it are built anew for each size.
  double cell_size() const {
    asked_for_size = true;
    return size;
  }
  bool depend_on_cell_size() const { return asked_for_size; }

private:
  const ConstantTable *table;
  Membership membership;
  double size;
  std::map<std::string, double> computed;
  std::string omitted;
  mutable bool asked_for_size = false;
};

} // namespace glofrac::material
