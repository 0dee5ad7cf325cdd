#pragma once

#include <glofrac/local/step_control.h>
#include <glofrac/mesh/forest.h>
#include <glofrac/methods/step_target.h>

namespace glofrac {

/// A way to solve a case step by step.
class Method : public LoadResponse {
public:
  /// Solves from the accepted state to a target, adding to `work`. Returns the load factor. Throws
  /// NotConverged.
  virtual double reach(const StepTarget &target, StepControl &control, Work &work) = 0;
  /// The largest component of the displacement, also while a step is under way.
  virtual double largest_displacement() const = 0;

  /// These three describe the state just solved, so they come before accept().
  virtual Measurement measure() const = 0;
  virtual Snapshot snapshot() const = 0;
  virtual std::vector<std::string> warnings() const = 0;

  virtual void accept() = 0;
  /// Returns to the accepted state, so that snapshot() shows it.
  virtual void roll_back() = 0;
  /// The accepted state. A method that is restored from it goes on exactly like this one.
  virtual State save() const = 0;
  /// Goes back or on to a saved state.
  virtual void restore(const State &state) = 0;
};

/// A method whose patch can be exchanged.
template <int dim> class PatchMethod : public Method {
public:
  /// Goes on with the patch of another forest, which may have other levels. The fine cells lose their state,
  /// so the body must be at rest, or be restored next. The global problem keeps its factor.
  virtual void start_on(mesh::Forest<dim> forest) = 0;
  /// Forgets all accepted steps. `start_on` must follow.
  virtual void come_to_rest() = 0;
};

} // namespace glofrac
