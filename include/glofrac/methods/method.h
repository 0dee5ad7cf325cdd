#pragma once

#include <glofrac/fields/results.h>
#include <glofrac/mesh/forest.h>
#include <glofrac/methods/step_target.h>

namespace glofrac {

/// What governs the load factor within a step. This base leaves it at the target; a path follower moves it.
class StepControl {
public:
  virtual ~StepControl() = default;

  virtual bool moves_load() const { return false; }
  /// Called before the first sweep and between the others. It may solve at other load factors with d frozen.
  virtual void adjust() {}
  /// Asked once the sweeps have converged. If it returns false, they go on.
  virtual bool has_arrived() { return true; }
};

/// A way to solve a case step by step.
class Method {
public:
  /// What a control reads of the state just solved, for the whole thickness.
  struct Reading {
    double value, elastic_energy, largest_displacement;
  };

  virtual ~Method() = default;

  /// Solves from the accepted state to a target, adding to `work`. Returns the load factor. Throws
  /// NotConverged.
  virtual double reach(const StepTarget &target, StepControl &control, Work &work) = 0;
  /// Within a step, solves for the displacement under t at the present iterate, and if asked for the G(d)
  /// that it causes.
  virtual void solve_frozen(double t, bool with_phase_field, Work &work) = 0;
  /// The value of a column of the history that a step may control.
  virtual Reading read(const std::string &quantity) const = 0;
  /// Like `solve_frozen` at the present t and then `read`, but the error of the displacement falls only as
  /// far as in a sweep.
  virtual Reading estimate(const std::string &quantity, Work &work) = 0;
  /// Multiplies the solution as it is by the ratio of t to the present load factor. Returns false, and does
  /// nothing, unless the response at a frozen d is proportional to t.
  virtual bool scale_to(double t) = 0;
  /// The relative error that `solve_frozen` leaves in a displacement.
  virtual double accuracy() const = 0;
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
};

} // namespace glofrac
