#pragma once

#include <glofrac/input/entry.h>

namespace glofrac::material {

/// For each region, whether a cell lies in it.
using Membership = std::vector<bool>;

/// A parameter of the form "VALUE; REGION: VALUE; ...". Where regions overlap, the last one listed wins.
class Constant {
public:
  Constant(const input::Entry &entry, const std::vector<std::string> &regions);

  /// Empty if there is no value.
  const input::Entry &in(const Membership &membership) const;
  /// Whether the value comes from a region.
  bool is_regional(const Membership &membership) const { return &in(membership) != &base; }

private:
  input::Entry base;
  std::vector<std::pair<std::size_t, input::Entry>> regional;
};

} // namespace glofrac::material
