#pragma once

#include <glofrac/methods/method.h>
#include <glofrac/output/checkpoint.h>
#include <glofrac/stepping/schedule.h>
#include <glofrac/stepping/step_settings.h>

namespace glofrac {

/// A case that has been read and checked, with its meshes built and nothing solved.
class Case {
public:
  virtual ~Case() = default;

  /// The method refers to the case, and may be started once.
  virtual std::unique_ptr<Method> start() = 0;
  /// Brings the arrays of a checkpoint of this case to today's format. `past` has the rows up to it.
  virtual void migrate(output::Checkpoint &checkpoint, const output::History &past) const = 0;

  int dimension = 2;
  double thickness = 1;
  std::vector<double> steps;
  stepping::StepSettings step_settings;
  /// Whether the body can break but not yield.
  bool collapses_by_cracking = false;
  /// The least Gc of such a body if it has a phase field with fatigue, or else 0.
  double fatigued_toughness = 0;
  std::vector<std::string> notes, warnings;
  /// What a model has taken from its deck, as a .prm file would say it.
  std::string deck_model;
  /// Changes whenever the meshes do.
  double mesh_fingerprint = 0;
  /// The names of the columns that postprocessors add to the history.
  std::vector<std::string> columns;
  /// Changes whenever a named set of the mesh file, a table, a field or a model does. It is 0 if there is
  /// none.
  double sets_fingerprint = 0;
  /// The schedule chooses the steps of a run. `steps` are load factors only if Loading/Control is t.
  std::unique_ptr<const stepping::Schedule> schedule;

  /// Young's modulus times a length of the body, as a yardstick for forces.
  double stiffness = 0;
};

/// Declares all that a Case reads.
void declare_case(input::Parameters &parameters);
/// Throws an input::Error. The parameters inherit what a deck gives, and the case does not refer to them.
std::unique_ptr<Case> read_case(input::Parameters &parameters);

} // namespace glofrac
