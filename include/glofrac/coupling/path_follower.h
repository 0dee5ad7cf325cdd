#pragma once

#include <glofrac/problems/step_target.h>

#include <functional>
#include <optional>

namespace glofrac::coupling {

/// Finds the load factor of a step that is controlled by another quantity.
///
/// A sweep maps the iterate d to the displacement, and that to G(d). Before each sweep, t is chosen so that
/// the quantity has its value with this d. So t is a function of d, and the sweeps remain a fixed-point
/// iteration in d alone, which is stable through a snap-back. With d frozen the body is stable, and only
/// loads change: no matrix has to be factorized again.
class PathFollower {
public:
  /// The state of the body at one load factor.
  struct Reading {
    double value, elastic_energy, largest_displacement;
  };
  struct Body {
    /// Solves for the displacement under t with the present iterate, and for G(d) if the quantity needs that.
    std::function<void(double t)> solve;
    std::function<Reading()> read;
  };

  /// `accuracy` is the relative error of a displacement, and `tolerance` that of the sweeps.
  PathFollower(problems::StepTarget wanted, Body body, double body_size, double tolerance, double accuracy);

  /// Moves t towards the target. Throws an input::Error if the load cannot move the quantity at all, and
  /// NotConverged if it no longer can.
  void adjust();
  /// Whether the quantity has its value. Throws NotConverged if that has been denied too often.
  bool has_arrived();

  /// Whether the quantity is that of G(d), and not of the displacement.
  static bool controls_energy(const problems::StepTarget &target) {
    return target.quantity == "fracture_energy";
  }

private:
  void search();
  Reading move_to(double next);
  /// Finds a first load factor, at which the body stores less than the energy to be dissipated.
  void find_scale();

  problems::StepTarget target;
  Body body;
  double body_size, accuracy;
  /// The miss that a search need not reduce.
  double small_miss;
  double t;
  /// The derivative of the quantity by t, as last seen. It is 0 until then.
  double slope = 0;
  int rounds = 0;
  /// Where the quantity has first had its value, with the phase field that the step began with.
  struct Start {
    double t, displacement;
  };
  std::optional<Start> first_met;
};

} // namespace glofrac::coupling
