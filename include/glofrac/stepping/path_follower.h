#pragma once

#include <glofrac/methods/method.h>
#include <glofrac/stepping/step_settings.h>

#include <optional>

namespace glofrac::stepping {

/// Finds the load factor of a step that is controlled by another quantity.
///
/// A sweep maps the iterate d to the displacement, and that to G(d). Before each sweep, t is chosen so that
/// the quantity has its value with this d. So t is a function of d, and the sweeps remain a fixed-point
/// iteration in d alone, which is stable through a snap-back. With d frozen the body is stable, and only
/// loads change: no matrix has to be factorized again.
class PathFollower final : public StepControl {
public:
  PathFollower(StepTarget wanted, LoadResponse &response, const StepSettings &settings, Work &work);

  std::string quantity() const override { return target.quantity; }
  std::unique_ptr<StepControl> acting_on(LoadResponse &response) const override {
    auto copy = std::make_unique<PathFollower>(*this);
    copy->body = &response;
    return copy;
  }

  /// Moves t towards the target. Throws an input::Error if the load cannot move the quantity at all, and
  /// NotConverged if it no longer can.
  void adjust() override;
  /// Whether the quantity has its value. Throws NotConverged if that has been denied too often.
  bool has_arrived() override;

private:
  /// Meets the target by scaling a rough solution, which suffices while the sweeps still change d. Returns
  /// false if the response is not proportional to t, or the target is far.
  bool scale();
  void search();
  /// Throws if the load has run away.
  void check(const LoadResponse::Reading &reading) const;
  LoadResponse::Reading move_to(double next);
  /// Finds a first load factor, at which the body stores less than the energy to be dissipated.
  void find_scale();

  StepTarget target;
  LoadResponse *body;
  Work &work;
  double body_size, accuracy;
  /// The miss that a search need not reduce.
  double small_miss;
  double t;
  /// The derivative of the quantity by t, as last seen. It is 0 until then.
  double slope = 0;
  int rounds = 0;
  bool is_proportional = true;
  bool has_missed = false;
  /// Where the quantity has first had its value, with the phase field that the step began with.
  struct Start {
    double t, displacement;
  };
  std::optional<Start> first_met;
};

/// Solves a step under the control that its target asks for, and returns the load factor. Throws
/// NotConverged.
double reach(Method &method, const StepTarget &target, const StepSettings &settings, Work &work);

} // namespace glofrac::stepping
