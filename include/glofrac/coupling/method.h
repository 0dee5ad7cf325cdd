#pragma once

#include <glofrac/problems/results.h>
#include <glofrac/problems/step_target.h>
#include <glofrac/stepping/step_settings.h>

#include <memory>
#include <stdexcept>

namespace glofrac::input {
class Parameters;
}

namespace glofrac::stepping {
class Schedule;
}

namespace glofrac::coupling {

/// A way to solve a case step by step.
class Method {
public:
  virtual ~Method() = default;

  /// Solves from the accepted state to the load factor t, adding to `work`. Throws NotConverged.
  virtual void solve(double t, problems::Work &work) = 0;
  /// These two describe the state just solved, so they come before accept().
  virtual problems::Measurement measure() const = 0;
  virtual problems::Snapshot snapshot() const = 0;
  virtual void accept() = 0;
  /// Returns to the accepted state, so that snapshot() shows it.
  virtual void roll_back() = 0;

  /// The accepted state. A method that is restored from it goes on exactly like this one.
  virtual problems::State save() const = 0;
  /// Goes back or on to a saved state.
  virtual void restore(const problems::State &state) = 0;
  /// What the user should know about the last step.
  virtual std::vector<std::string> warnings() const { return {}; }

  /// Solves like solve(), for a target that may be given by another quantity than t. Returns t.
  virtual double reach(const problems::StepTarget &target, problems::Work &work) {
    if (target.follows_path())
      throw std::invalid_argument("this method cannot follow a path.");
    solve(target.t, work);
    return target.t;
  }
  /// The largest component of the displacement, also while a step is under way.
  virtual double largest_displacement() const { return 0; }
};

/// A case that has been read and checked, with its meshes built and nothing solved.
class Case {
public:
  virtual ~Case() = default;

  /// The method refers to the case, and may be started once.
  virtual std::unique_ptr<Method> start() = 0;

  int dimension = 2;
  double thickness = 1;
  std::vector<double> steps;
  stepping::StepSettings step_settings;
  /// Whether the body can break but not yield.
  bool collapses_by_cracking = false;
  std::vector<std::string> notes, warnings;
  /// Changes whenever the meshes do.
  double mesh_fingerprint = 0;
  /// The names of the columns that postprocessors add to the history.
  std::vector<std::string> columns{};
  /// Changes whenever a named set of the mesh file does. It is 0 if there is none.
  double sets_fingerprint = 0;
  /// It chooses the steps of a run. `steps` are load factors only if Loading/Control is t.
  std::shared_ptr<const stepping::Schedule> schedule{};

  /// Young's modulus times a length of the body, as a yardstick for forces.
  double stiffness = 0;
};

/// Declares all that a Case reads.
void declare_case(input::Parameters &parameters);
/// Throws an input::Error. It leaves the parameters as they were, and the case does not refer to them.
std::unique_ptr<Case> read_case(input::Parameters &parameters);

} // namespace glofrac::coupling
