#pragma once

#include "decks.h"

#include <array>
#include <functional>
#include <map>

namespace glofrac::tests {

/// A model for CalculiX, whose nodes are numbered as they are first asked for.
class CalculixModel {
public:
  /// It has the materials STEEL, with E = 210, nu = 0.3 and an expansion of 0.001, and SOFT.
  explicit CalculixModel(int dim) : dim(dim) {}

  int node(const Position &position);
  /// Fills the box between two corners with solids of a type such as CPE4, CPE3, C3D8, C3D20 or C3D4. Plane
  /// ones are 2 thick. `set_of` names the element set at a centre, and only that called ZONE is of steel.
  void add_block(const std::string &type, const Position &low, const Position &high,
                 const std::array<int, 3> &counts,
                 const std::function<std::string(const Position &)> &set_of);
  void add_element(const std::string &type, const std::string &set, const std::vector<Position> &positions);
  void add_node_set(const std::string &name, const std::function<bool(const Position &)> &holds);
  /// Adds keywords as they are. They may give a set a section of its own.
  void add(const std::string &lines) { keywords += lines; }

  /// Writes NAME.inp, and has CalculiX export NAME.sti. Returns the settings that use both. `supports` are
  /// left in the exported model.
  Settings exported(const std::string &name, bool with_zone = true, const std::string &supports = "") const;
  /// Writes the model with a static step that has these supports and loads.
  Path with_step(const std::string &loads) const;
  /// Has CalculiX solve a static step with these supports and loads, and returns the nodes' displacements.
  std::map<Position, Position> solved(const std::string &loads) const;

  int dim;
  /// Moves the nodes that are added from now on.
  std::function<Position(Position)> map = [](Position position) { return position; };

private:
  std::string text(bool with_zone) const;

  std::map<Position, int> labels;
  /// The keys are a set and a type.
  std::map<std::pair<std::string, std::string>, std::string> elements;
  int n_elements = 0;
  std::string keywords;
};

/// Whether CalculiX is installed.
bool has_calculix();

/// Runs a case with a probe at every node, and returns the largest distance from the expected displacements,
/// over the largest of those.
double distance_from(const std::map<Position, Position> &expected, int dim, const Settings &settings,
                     const Path &case_file = square());

} // namespace glofrac::tests
