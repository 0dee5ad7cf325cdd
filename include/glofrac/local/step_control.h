#pragma once

#include <glofrac/fields/results.h>

#include <memory>

namespace glofrac {

/// How a body answers to the load factor t within a step, while its phase field is frozen.
class LoadResponse {
public:
  /// What a control reads of the state just solved, for the whole thickness.
  struct Reading {
    double value, elastic_energy, largest_displacement;
  };

  virtual ~LoadResponse() = default;

  /// Solves for the displacement under t at the present iterate, and if asked for the G(d) that it causes.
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
};

/// What governs the load factor within a step. This base leaves it at the target; a path follower moves it.
class StepControl {
public:
  virtual ~StepControl() = default;

  /// The column of the history that it holds at a value. It is empty if t is fixed.
  virtual std::string quantity() const { return {}; }
  /// Called before the first sweep and between the others. It may solve at other load factors with d frozen.
  virtual void adjust() {}
  /// Asked once the sweeps have converged. If it returns false, they go on.
  virtual bool has_arrived() { return true; }
  /// A copy that moves the load of something which stands in for the body, as a window does.
  virtual std::unique_ptr<StepControl> acting_on(LoadResponse & /*response*/) const {
    return std::make_unique<StepControl>();
  }
};

} // namespace glofrac
